"""The cases side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from crmspec.assessments import ASSESSMENTS
from crmspec.report.risk_view import PrintedRisk, printed_risk, targets_differ
from crmspec.report.term_tables import shown
from crmspec.report.theme import Theme
from crmspec.resolve.meanings import meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.term import Term
from crmspec.results.contract import Verdict, every_case
from crmspec.results.results import Results
from crmspec.results.verdicts import deciding_risk, projected_risks


@dataclass(frozen=True)
class _Cell:
    """`over_at` is empty where the first location to exceed its TLS is the one that is worst now."""

    status: str
    risk: PrintedRisk | None = None
    missing: Sequence[str] = ()
    over_from: int | None = None
    over_at: str = ""
    location: str = ""


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    resolution = results.resolution
    everything = [(case, record["assessments"]) for case, record in every_case(results.data).items()]
    names = [name for name in ASSESSMENTS if any(name in verdicts for _, verdicts in everything)]
    if not results.data["cases"]:
        return None
    name_tls = {
        name: targets_differ(verdicts[name] for _, verdicts in everything if name in verdicts) for name in names
    }
    titles = resolution.scenario.merged.children("cases")
    return {
        "titles": [ASSESSMENTS[name].title for name in names],
        "terms": [ASSESSMENTS[name].risk for name in names],
        "rows": [
            (case, [_cell(verdicts.get(name), name_tls[name]) for name in names]) for case, verdicts in everything
        ],
        "changes": [
            (
                case,
                titles[case].value("title", ""),
                list(dict.fromkeys(_changes(resolution.base, resolution.cases[case]))),
            )
            for case in results.data["cases"]
        ],
    }


def _cell(verdict: Verdict | None, name_tls: bool) -> _Cell:
    if verdict is None or (worst := deciding_risk(verdict)) is None:
        return _Cell("not assessed", missing=verdict["missing"] if verdict else ())
    cell = _Cell(verdict["status"], printed_risk(worst, name_tls), location=worst.location)
    first = next((risk for risk in projected_risks(verdict) if risk.is_over), None)
    if worst.is_over or not first:
        return cell
    return replace(cell, over_from=first.year, over_at=first.location if first.location != worst.location else "")


def _givens(resolved: ResolvedLocation | None) -> dict[str, Term]:
    leaves = resolved.graph.leaves.items() if resolved else ()
    return {name: term for name, term in leaves if isinstance(term, Term) and term.given}


def _changes(base: dict[str, ResolvedLocation], case: dict[str, ResolvedLocation]) -> Iterator[tuple[str, str, str]]:
    """The kind of each change, what it changes, and any new value."""
    yield from (("left_out", location, "") for location in base if location not in case)
    for location, resolved in case.items():
        before, after = _givens(base.get(location)), _givens(resolved)
        for name, term in after.items():
            if name not in before or before[name].given is not term.given:
                yield "set", name, f"{shown(term)} {meaning(name).unit}".strip()
        yield from (("removed", name, "") for name in before if name not in after)
