"""What each revision of the method corrected, so that `verify` excuses those figures and no others."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from crmspec import version
from crmspec.results.contract import TermRecord, Value


@dataclass(frozen=True)
class Correction:
    summary: str
    # The terms whose own values it changed, where `*` stands for anything. Those derived from them follow.
    terms: tuple[str, ...] = ()
    # The data sources of which any counted term may have changed.
    sources: tuple[str, ...] = ()


# The revision that brought caveats, and with them the verdict "not shown".
FIRST_WITH_CAVEATS = 2
# By the revision that made them. A test holds that every revision after the first is here.
CORRECTIONS: dict[int, list[Correction]] = {
    2: [
        Correction("a TLS is met only if it stays so with every open caveat at its worst"),
        Correction(
            "pairs counted at a gate span the distance flown in its window at the traffic's own speed",
            ("*.same.occupancy", "*.opposite.occupancy"),
        ),
        Correction(
            "flights of a traffic sample meet wherever their paths coincide or cross, direct ones fly the great "
            "circle, and proximities give the crossing risk where there is no gate",
            ("traffic.crossing_count",),
            sources=("traffic",),
        ),
        Correction("crossings that a traffic sample cannot count are a flow of their own", ("*.flows.uncounted.*",)),
        Correction(
            "tracks give the density of the traffic, and their altitudes in metres are converted",
            sources=("tracks", "track_overlaps"),
        ),
        Correction("tracks that pass at a bend are a passing, not a crossing", sources=("tracks", "track_overlaps")),
        Correction(
            "long edges of a boundary follow RFC 7946, and tracks are timed by `last_position`, by seconds since "
            "midnight and past midnight",
            sources=("tracks", "track_overlaps"),
        ),
        Correction(
            "tables are read more fully: longer headings, split columns, metric levels, time zones, other calendars "
            "and withdrawn approvals; totals, notes, second headers, merged cells, formats and file endings",
            sources=("traffic", "tracks", "track_overlaps", "fleet", "fits", "groups", "deviations", "accidents"),
        ),
        Correction(
            "an event is exposed by density where the traffic is counted, or its direction has no passings",
            ("operational.default_exposure", "operational.density"),
        ),
        Correction(
            "each partial deviation has a risk of its own",
            ("operational.part_level.*",),
        ),
        Correction(
            "monthly movements give the flight time, and a traffic sample gives its days",
            ("traffic.days", "operational.reports.*.movements.*"),
            sources=("deviations",),
        ),
    ],
}
_UNDESCRIBED = [Correction("its changes are not described", ("*",))]


def corrections_since(revision: int) -> list[tuple[int, Correction]]:
    """Each with its revision. None for a revision that never was."""
    later = range(revision + 1, version.METHOD_REVISION + 1) if revision >= 1 else ()
    return [(number, correction) for number in later for correction in CORRECTIONS.get(number, _UNDESCRIBED)]


def corrected_terms(
    recorded: dict[str, TermRecord], recomputed: dict[str, TermRecord], corrections: list[Correction]
) -> set[str]:
    """Which of one location's terms the corrections can have changed, those that they took away included."""
    patterns = [pattern for correction in corrections for pattern in correction.terms]
    sources = {source for correction in corrections for source in correction.sources}
    # A source that counts just what it did, as one taken on trust does, explains nothing.
    sources = {source for source in sources if _counts(recorded, source) != _counts(recomputed, source)}
    terms, lost = recorded | recomputed, recorded.keys() - recomputed.keys()
    found, inputs = set(), {}
    for name, term in terms.items():
        earlier = recorded.get(name, term)
        # A value that the scenario gives is the analyst's, unless a correction names it.
        is_given = term["origin"] == "given"
        is_counted = not sources.isdisjoint((term.get("counted_by"), earlier.get("counted_by")))
        if name in patterns or (not is_given and (is_counted or any(fnmatchcase(name, each) for each in patterns))):
            found.add(name)
        inputs[name] = {*term["inputs"], *(() if is_given else lost.intersection(earlier["inputs"]))}
    while more := {name for name in terms if name not in found and not found.isdisjoint(inputs[name])}:
        found |= more
    return found


def _counts(terms: dict[str, TermRecord], source: str) -> dict[str, Value]:
    return {name: term["value"] for name, term in terms.items() if term.get("counted_by") == source}
