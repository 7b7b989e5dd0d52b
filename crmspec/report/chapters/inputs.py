"""The appendix of input files and of how to check the report."""

from crmspec.report.theme import Theme
from crmspec.results.results import Results
from crmspec.results.tables import gathered_tables


def context(results: Results, theme: Theme) -> dict[str, object]:
    scenario = results.resolution.scenario
    withheld = frozenset() if scenario.setting("report.attach_data") else scenario.confidential
    return {
        "files": [(name, entry["sha256"], name not in withheld) for name, entry in results.data["inputs"].items()],
        "tables": [
            (title, f"{table['rows']:,}" if table["columns"] else "", ", ".join(table["columns"]), table["not_read"])
            for title, table in gathered_tables(results.data)
        ],
    }
