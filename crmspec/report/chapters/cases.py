"""The cases side by side."""

from collections.abc import Iterator

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, listing
from crmspec.report.risk_view import location_and_tls, targets_differ
from crmspec.report.term_tables import shown
from crmspec.report.theme import Theme
from crmspec.resolve.meanings import meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.contract import Verdict, every_case
from crmspec.results.results import Results
from crmspec.results.verdicts import deciding_risk, projected_risks


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    resolution = results.resolution
    everything = [(case or "Base case", record["assessments"]) for case, record in every_case(results.data).items()]
    names = [name for name in ASSESSMENTS if any(name in verdicts for _, verdicts in everything)]
    if not results.data["cases"]:
        return None
    name_tls = {
        name: targets_differ(verdicts[name] for _, verdicts in everything if name in verdicts) for name in names
    }
    titles = resolution.scenario.merged.children("cases")
    return {
        "titles": [ASSESSMENTS[name].title for name in names],
        "rows": [
            (case, [_cell(verdicts.get(name), name_tls[name]) for name in names]) for case, verdicts in everything
        ],
        "changes": [
            (
                case,
                titles[case].value("title", ""),
                listing(dict.fromkeys(_changes(resolution.base, resolution.cases[case])), 12),
            )
            for case in results.data["cases"]
        ],
    }


def _cell(verdict: Verdict | None, name_tls: bool) -> dict[str, object]:
    if verdict is None or (worst := deciding_risk(verdict)) is None:
        return {
            "met": None,
            "status": "not assessed",
            "risk": "",
            "later": f"lacks {listing(verdict['missing'], 3)}" if verdict else "",
        }
    first = next((risk for risk in projected_risks(verdict) if risk.is_over), None)
    later = ""
    if not worst.is_over and first:
        later = f"over from {first.year}" + f" at {first.location}" * (first.location != worst.location)
    risk = against(worst.risk, worst.tls)[0] + f" ({location_and_tls(worst)})" * name_tls
    return {"met": verdict["met"], "status": verdict["status"], "risk": risk, "later": later}


def _givens(resolved: ResolvedLocation | None) -> dict[str, Term]:
    leaves = resolved.graph.leaves.items() if resolved else ()
    return {name: term for name, term in leaves if isinstance(term, Term) and term.given}


def _changes(base: dict[str, ResolvedLocation], case: dict[str, ResolvedLocation]) -> Iterator[str]:
    yield from (f"the location {location} left out" for location in base if location not in case)
    for location, resolved in case.items():
        before, after = _givens(base.get(location)), _givens(resolved)
        for name, term in after.items():
            if name not in before or before[name].given is not term.given:
                yield f"{name} = {shown(term)} {meaning(name).unit}".strip()
        yield from (f"{name} removed" for name in before if name not in after)
