"""What `run` prints."""

from collections.abc import Iterator

from crmspec.assessments import ASSESSMENTS
from crmspec.cli.target_table import derived_targets
from crmspec.cli.terminal import table
from crmspec.cli.uncertainty_table import uncertainty_table
from crmspec.formatting import against, e_notation, listing, margin, number
from crmspec.local_risk import REGION, where, worst
from crmspec.resolve.parameters import missing_help
from crmspec.results.caveats import open_caveats
from crmspec.results.contract import ComparisonRecord, ResultsRecord, Verdict
from crmspec.results.notes import not_own
from crmspec.results.partial_totals import least_allowance, operational_risk_alone
from crmspec.results.verdicts import STATUS_WORDS, first_over, recorded_risks, upper_risk

_HEADER = ["Assessment", "Verdict", "Risk", "TLS", "Margin", "Worst location", "First year over"]


def run_summary(results: ResultsRecord) -> str:
    """The verdicts come last, where they stay in sight."""
    blocks = [
        results["title"],
        _comparisons(results["compare"]),
        derived_targets(results),
        _cases(results),
        uncertainty_table(results),
        "\n".join(parameter_lines(results)),
        "\n".join(caveat_lines(results)),
        _other_view(results),
        _verdicts(results),
    ]
    return "\n\n".join(block for block in blocks if block)


def _verdict_cells(name: str, verdict: Verdict) -> list[str]:
    risk, tls = verdict["risk"], verdict["tls"]
    if risk is None or tls is None:
        return [ASSESSMENTS[name].title, "not assessed", "-", e_notation(tls, trim=True) if tls else "-", "-", "-", "-"]
    last_year = f"none to {max(verdict['by_year'])}" if verdict["by_year"] else "-"
    cells = [
        STATUS_WORDS[verdict["status"]],
        *against(risk, tls, e_notation),
        margin(risk, tls),
        verdict["location"] or "-",
    ]
    return [ASSESSMENTS[name].title, *cells, first_over(verdict) or last_year]


def _other_view(results: ResultsRecord) -> str:
    """What the verdict does not follow: the region, or else the worst location."""
    rows = []
    for name, verdict in results["assessments"].items():
        if "region" in verdict:
            at = worst(recorded_risks(verdict)).location if "follows" in verdict else REGION
            other = verdict["by_location"][at] if "follows" in verdict else verdict["region"]
            assert other["risk"] is not None and other["tls"] is not None
            figures = against(other["risk"], other["tls"], e_notation)
            rows.append([ASSESSMENTS[name].title, where(at), *figures, STATUS_WORDS[other["status"]]])
    return table(["For comparison", "Where", "Risk", "TLS", "Status"], rows) if rows else ""


def parameter_lines(results: ResultsRecord) -> list[str]:
    """What is not the airspace's own, and help with what an assessment that was asked for lacks."""
    asked = (verdict for verdict in results["assessments"].values() if verdict["requested"])
    missing = missing_help(name for verdict in asked for name in verdict["missing"])
    return [*not_own(results["locations"].values(), most=6), *(["Missing inputs:", *missing] if missing else [])]


def caveat_lines(results: ResultsRecord) -> Iterator[str]:
    for caveat in results["caveats"]:
        scope = f" ({listing(caveat['locations'], 4)})" if len(caveat["locations"]) < len(results["locations"]) else ""
        if caveat["accepted"] is None:
            yield f"Caveat {caveat['id']}{scope}: {caveat['message']}"
        else:
            yield f"Accepted caveat {caveat['id']}{scope}: {caveat['reason']} Reason: {caveat['accepted']}"


def _doubts(results: ResultsRecord) -> Iterator[str]:
    doubted = {name: verdict for name, verdict in results["assessments"].items() if verdict["status"] == "not shown"}
    for name, verdict in doubted.items():
        why = "an open caveat has no factor"
        if upper := upper_risk(verdict):
            scope = f" {where(upper.location)}" if len(verdict["by_location"]) > 1 else ""
            risk, tls = against(upper.risk, upper.tls, e_notation)
            why = f"with the open caveats at their worst it could be {risk}{scope}, against a TLS of {tls}"
        yield f"{ASSESSMENTS[name].title} risk is not shown to meet its TLS: {why}."
    if doubted:
        example = open_caveats(results, next(iter(doubted)))[0]["id"]
        yield f"Settle each caveat above, or accept it in the scenario: accept: {{{example}: your reason}}"


def _verdicts(results: ResultsRecord) -> str:
    if not results["assessments"]:
        return ""
    rows = [_verdict_cells(name, verdict) for name, verdict in results["assessments"].items()]
    return "\n".join(
        [table(_HEADER, rows), "Risks are fatal accidents per flight hour.", *_doubts(results), *_gaps(results)]
    )


def _gaps(results: ResultsRecord) -> Iterator[str]:
    for name, verdict in results["assessments"].items():
        if verdict["missing"]:
            gaps = [location for location, local in verdict["by_location"].items() if local["missing"]]
            scope = f" at {listing(gaps)}" if len(results["locations"]) > 1 else ""
            yield f"{ASSESSMENTS[name].title} risk is not assessed{scope}. Missing: {listing(verdict['missing'])}."
        if outside := [location for location in results["locations"] if location not in verdict["by_location"]]:
            yield f"{ASSESSMENTS[name].title} risk is not asked for at {listing(outside)}."
    for case, record in results["cases"].items():
        known = {name for verdict in results["assessments"].values() for name in verdict["missing"]}
        if missing := dict.fromkeys(
            n for verdict in record["assessments"].values() for n in verdict["missing"] if n not in known
        ):
            yield f"The case {case} lacks {listing(missing)}."
    if operational := operational_risk_alone(results):
        yield f"Operational risk alone: {e_notation(operational.risk)}."
    if (allowance := least_allowance(results)) is not None:
        yield f"Allowance left for operational risk: {e_notation(allowance)}."


def _cases(results: ResultsRecord) -> str:
    """Only what a case changes."""
    rows = [
        [case, *cells]
        for case, record in results["cases"].items()
        for name, verdict in record["assessments"].items()
        if verdict != results["assessments"].get(name) and (cells := _verdict_cells(name, verdict))
    ]
    return table(["Case", *_HEADER], rows) if rows else ""


def _comparisons(rows: list[ComparisonRecord]) -> str:
    def cells(row: ComparisonRecord) -> list[str]:
        label = row["name"] or " ".join(
            map(str, filter(None, (row["term"], row["location"], row["case"], row["year"])))
        )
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
