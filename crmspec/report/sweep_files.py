"""A sweep as a table for a spreadsheet, and as a chart."""

from pathlib import Path

from crmspec.analysis.sweep import Sweep
from crmspec.atomic import replace_files
from crmspec.data.tables import csv_bytes
from crmspec.errors import InputError
from crmspec.report.analysis_charts import sweep_svg
from crmspec.report.theme import Theme
from crmspec.scenario.scenario import Scenario


def write_sweep(sweep: Sweep, scenario: Scenario, folder: Path) -> list[Path]:
    rows = sweep["rows"]
    columns: dict[str, list[object]] = {
        sweep["term"] + (f" ({sweep['unit']})" if sweep["unit"] else ""): [row["value"] for row in rows]
    }
    for name in rows[0]["assessments"]:
        for key in ("risk", "tls", "met", "location"):
            columns[f"{name} {key}"] = [row["assessments"][name][key] for row in rows]
    # Last, so that the columns of release 0.1 keep their places.
    columns |= {
        f"{name} status": [row["assessments"][name]["status"] for row in rows] for name in rows[0]["assessments"]
    }
    files = {"sweep.csv": csv_bytes(columns), "sweep.svg": sweep_svg(Theme.of(scenario), sweep)}
    inputs = {file.path.resolve() for file in scenario.files.values()}
    if taken := next((folder / name for name in files if (folder / name).resolve() in inputs), None):
        raise InputError(f"{taken} is an input of this scenario. Choose another folder with --out.")
    replace_files(folder, files)
    return [folder / name for name in files]
