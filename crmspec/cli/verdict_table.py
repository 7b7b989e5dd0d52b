"""What `run` prints."""

from collections.abc import Iterator
from typing import Any

from crmspec.cli.target_table import derived_targets
from crmspec.cli.terminal import table
from crmspec.cli.uncertainty_table import uncertainty_table
from crmspec.formatting import against, e_notation, listing, margin, number
from crmspec.resolve.verdicts import ASSESSMENTS

_WORDS = {True: "met", False: "NOT MET", None: "not assessed"}


def run_summary(data: dict[str, Any]) -> str:
    """The verdicts come last, where they stay in sight."""
    parts = [
        data["title"],
        _comparisons(data["compare"]),
        derived_targets(data),
        _cases(data),
        uncertainty_table(data),
        _verdicts(data),
    ]
    return "\n\n".join(part for part in parts if part)


def _verdict_cells(name: str, verdict: dict[str, Any]) -> list[str]:
    risk, tls = verdict["risk"], verdict["tls"]
    if risk is None:
        return [ASSESSMENTS[name].title, _WORDS[None], "-", e_notation(tls, trim=True) if tls else "-", "-", "-", "-"]
    last_year = f"none to {max(verdict['by_year'])}" if verdict["by_year"] else "-"
    cells = [_WORDS[verdict["met"]], *against(risk, tls, e_notation), margin(risk, tls), verdict["location"]]
    return [ASSESSMENTS[name].title, *cells, str(verdict["first_year_over"] or last_year)]


def _verdicts(data: dict[str, Any]) -> str:
    if not data["assessments"]:
        return ""
    header = ["Assessment", "Verdict", "Risk", "TLS", "Margin", "Worst location", "First year over"]
    rows = [_verdict_cells(name, verdict) for name, verdict in data["assessments"].items()]
    return "\n".join([table(header, rows), "Risks are fatal accidents per flight hour.", *_gaps(data)])


def _gaps(data: dict[str, Any]) -> Iterator[str]:
    for name, verdict in data["assessments"].items():
        if verdict["missing"]:
            places = [location for location, own in verdict["by_location"].items() if own["missing"]]
            where = f" at {listing(places)}" if len(data["locations"]) > 1 else ""
            yield f"{ASSESSMENTS[name].title} risk is not assessed{where}. Missing: {listing(verdict['missing'])}."
        if outside := [location for location in data["locations"] if location not in verdict["by_location"]]:
            yield f"{ASSESSMENTS[name].title} risk is not asked for at {listing(outside)}."
    for case, own in data["cases"].items():
        known = {name for verdict in data["assessments"].values() for name in verdict["missing"]}
        if missing := dict.fromkeys(
            n for verdict in own["assessments"].values() for n in verdict["missing"] if n not in known
        ):
            yield f"The case {case} lacks {listing(missing)}."
    total = data["assessments"].get("vertical_total")
    if total and total["risk"] is None:
        for term, title, worst in (
            ("operational.risk", "Operational risk alone", max),
            ("vertical.operational_allowance", "Allowance left for operational risk", min),
        ):
            if worst is min and data["assessments"]["vertical_technical"]["missing"]:
                continue
            if values := [own["terms"][term]["value"] for own in data["locations"].values() if term in own["terms"]]:
                yield f"{title}: {e_notation(worst(values))}."


def _cases(data: dict[str, Any]) -> str:
    """Only what a case changes."""
    rows = [
        [case, *cells[:3], cells[4], cells[6]]
        for case, own in data["cases"].items()
        for name, verdict in own["assessments"].items()
        if verdict != data["assessments"].get(name) and (cells := _verdict_cells(name, verdict))
    ]
    return table(["Case", "Assessment", "Verdict", "Risk", "Margin", "First year over"], rows) if rows else ""


def _comparisons(rows: list[dict[str, Any]]) -> str:
    def cells(row: dict[str, Any]) -> list[str]:
        label = row["name"] or " ".join(str(row[key]) for key in ("term", "location", "case", "year") if row[key])
        figures = ["-" if value is None else number(value, 5, e_notation) for value in (row["value"], row["computed"])]
        difference = "-" if row["difference"] is None else f"{round(row['difference'] * 100, 2) + 0:+.2f} %"
        return [
            label,
            *figures,
            row["unit"],
            difference,
            {True: "agrees", False: "DIFFERS", None: "not assessed"}[row["agrees"]],
        ]

    return table(["Comparison", "Theirs", "Ours", "Unit", "Difference", ""], list(map(cells, rows))) if rows else ""
