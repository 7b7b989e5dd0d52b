"""What drives a risk, down to the report or the location. Nothing here names a flight or an operator."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from crmspec.assessments import ASSESSMENTS
from crmspec.local_risk import LocalRisk
from crmspec.resolve.meanings import matches
from crmspec.resolve.rules.events import EVENTS
from crmspec.resolve.term import Name
from crmspec.results.contract import ResultsRecord, TermRecord, number_in
from crmspec.results.contributions import contributions, is_derived

# A single report is named if it makes this share of the risk.
_TELLING = 0.2
# Parts with these words in their titles are mixtures, and explain nothing.
_NO_CAUSE = ("equivalent", "other separations")

_Terms = dict[str, TermRecord]


def drivers(name: str, deciding: LocalRisk, results: ResultsRecord) -> dict[str, object]:
    """Shares are of the deciding risk: that of the worst location, or the region's mean."""
    verdict, risk = results["assessments"][name], ASSESSMENTS[name].risk
    is_region = "follows" in verdict
    regional = verdict["region"]["weights"] if is_region else {}
    weights = {at: weight["share"] for at, weight in regional.items()} or {deciding.location: 1.0}
    terms = {at: results["locations"][at]["terms"] for at in weights}
    found: dict[str, object] = dict.fromkeys(("cause", "event", "location"))
    found["is_stated"] = not any(is_derived(terms[at], risk) for at in weights)
    if not deciding.risk:
        return found
    scales = {at: weight / deciding.risk for at, weight in weights.items()}
    causes: dict[str, float] = defaultdict(float)
    for at, scale in scales.items():
        for cause, part in contributions(name, terms[at]).items():
            causes[cause] += scale * part
    cause = max(causes, key=causes.__getitem__, default="")
    if cause and not any(words in cause for words in _NO_CAUSE):
        is_only = sum(share > 0 for share in causes.values()) == 1 and causes[cause] > 1 - 1e-9
        found |= {"cause": cause, "cause_share": causes[cause], "is_only_cause": is_only}
    if len(weights) > 1:
        shares = {at: scale * number_in(terms[at], risk) for at, scale in scales.items()}
        found |= {"location": max(shares, key=shares.__getitem__), "location_share": max(shares.values())}
    return found | {"event": _largest_report(risk, terms, scales, is_region)}


def _events_in(risk: str, terms: _Terms) -> Iterator[Name]:
    """Those whose risks are summed into `risk`. An event that a stated risk overrules is not."""
    if matches(f"{EVENTS}.risk", risk):
        yield Name(risk).parent
    elif is_derived(terms, risk):
        for addend in terms[risk]["inputs"]:
            if addend.endswith("risk"):
                yield from _events_in(addend, terms)


def _largest_report(
    risk: str, terms: Mapping[str, _Terms], scales: Mapping[str, float], is_region: bool
) -> dict[str, object] | None:
    """One report may be events of several kinds, under one name. It is described by the largest."""
    reports: dict[tuple[str, str], dict[Name, float]] = defaultdict(dict)
    for at, scale in scales.items():
        for event in _events_in(risk, terms[at]):
            report = event.last if event / "reports" in terms[at] else event
            reports[at, report][event] = scale * number_in(terms[at], event / "risk")
    shares = {report: sum(events.values()) for report, events in reports.items()}
    if max(shares.values(), default=0) < _TELLING:
        return None
    at, report = max(shares, key=shares.__getitem__)
    event = max(reports[at, report], key=reports[at, report].__getitem__)
    fields = {Name(name).last: term["value"] for name, term in terms[at].items() if name.startswith(f"{event}.")}
    count = number_in(terms[at], event / "count") if "count" in fields else 1.0
    year, _, month = str(fields.get("month", "")).partition("-")
    return {
        "share": shares[at, report],
        "is_reported": "reports" in fields,
        "kind": event.parent.last,
        "count": count,
        "minutes": 60 * count * number_in(terms[at], event / "duration") if "duration" in fields else None,
        "direction": fields.get("direction"),
        "location": at if is_region else None,
        "year": year,
        "month": int(month) if month.isdigit() else None,
    }
