"""From a resolved scenario to the content of results.json."""

from crmspec.assessments import ASSESSMENTS, SECTIONS
from crmspec.errors import InputError, Position, Problem
from crmspec.formatting import listing
from crmspec.resolve.parameters import missing_help
from crmspec.resolve.resolution import Resolution, ResolvedLocation
from crmspec.resolve.term import Absent, Term
from crmspec.results import notes
from crmspec.results.caveats import caveat_records, caveat_warnings
from crmspec.results.comparisons import compare
from crmspec.results.contract import CaseRecord, ComparisonRecord, ResultsRecord, UnusedRecord
from crmspec.results.region import region_warnings, weights_used
from crmspec.results.regional_tables.build import tables
from crmspec.results.terms import location_record
from crmspec.results.verdicts import verdicts
from crmspec.version import FORMAT, METHOD_REVISION, __version__

# A run is worth making if it finds one of these.
_FINDINGS = (*(assessment.risk for assessment in ASSESSMENTS.values()), "operational.risk")


def results_data(resolution: Resolution) -> ResultsRecord:
    _require_a_finding(resolution)
    scenario = resolution.scenario
    comparisons = compare(resolution)
    unused = notes.unused(resolution, [*comparisons.used, *weights_used(resolution)])
    base = _case_data(resolution.base)
    return {
        "format": FORMAT,
        "version": __version__,
        "method_revision": METHOD_REVISION,
        "title": scenario.title,
        "scenario": scenario.path.name,
        "set": list(scenario.changes),
        "inputs": {name: {"sha256": file.sha256} for name, file in scenario.files.items()},
        "assessments": base["assessments"],
        "caveats": base["caveats"],
        "locations": base["locations"],
        "cases": {case: _case_data(locations) for case, locations in resolution.cases.items() if case is not None},
        "compare": comparisons.rows,
        "defaults": notes.defaults(resolution),
        "unused": unused,
        "assumptions": [*notes.not_own(base["locations"].values()), *notes.messages(resolution, "assumptions")],
        "warnings": [
            *dict.fromkeys(map(str, scenario.warnings)),
            *notes.messages(resolution, "warnings"),
            *caveat_warnings(resolution),
            *region_warnings(resolution),
            *(_unused_warning(entry) for entry in unused),
            *notes.idle_changes(resolution),
            *(_disagreement(row) for row in comparisons.rows if not row["agrees"]),
        ],
        "tables": tables(resolution.base, base),
    }


def _case_data(locations: dict[str, ResolvedLocation]) -> CaseRecord:
    return {
        "assessments": verdicts(locations),
        "caveats": caveat_records(locations),
        "locations": {name: location_record(resolved) for name, resolved in locations.items()},
    }


def _unused_warning(entry: UnusedRecord) -> str:
    message = "is unused: no result depends on it. Remove it, or look for what overrides it."
    return str(Problem(message, Position(entry["file"], entry["line"]), entry["term"]))


def _disagreement(row: ComparisonRecord) -> str:
    where = f" at {row['location']}" if row["location"] else ""
    outcome = "could not be computed to compare with" if row["agrees"] is None else "is outside its tolerance of"
    return f"{row['term']}{where} {outcome} the figure from {row['source']}."


def _require_a_finding(resolution: Resolution) -> None:
    locations = resolution.everywhere()
    if any(resolved.graph.has("tls_derivation") for resolved in locations):
        return
    outcomes = [
        (resolved, resolved.used[name]) for resolved in locations for name in _FINDINGS if name in resolved.used
    ]
    if any(isinstance(outcome, Term) for _, outcome in outcomes):
        return
    top = Position(resolution.scenario.path.name, 1, 1)
    lacking = [
        (resolved, outcome)
        for resolved, outcome in outcomes
        if isinstance(outcome, Absent) and resolved.case is None and outcome.name != "vertical.total_risk"
        if resolved.graph.has(outcome.name.partition(".")[0])
    ]
    problems = [
        Problem(
            f"cannot be assessed, and no other risk can be. Add {listing(outcome.missing, most=20)}.",
            resolved.graph.position(outcome.name) or top,
            outcome.name,
        )
        for resolved, outcome in lacking
    ]
    empty = Problem(f"there is nothing to assess. Add a {', '.join(SECTIONS)} or tls_derivation section.", top)
    # An empty sample is a likely cause, and only its source can say so.
    causes = [
        message for resolved in locations for counted in resolved.counted.values() for message in counted.warnings
    ]
    missing = (name for _, outcome in lacking for name in outcome.missing)
    raise InputError(*(problems or [empty]), *missing_help(missing), *causes)
