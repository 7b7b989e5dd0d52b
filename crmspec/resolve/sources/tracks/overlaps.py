"""Py(0) from the miss distances of the passings in tracks. It needs the wingspan, so it follows the other sources."""

from collections.abc import Iterator
from dataclasses import dataclass

from crmspec.data.tracks import measures
from crmspec.data.tracks.measures import Share
from crmspec.formatting import number, percent
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.tracks.survey import SETTINGS, surveyed
from crmspec.resolve.term import Missing

TERMS = {"same": "vertical.py_same", "opposite": "vertical.opposite.py"}
_CHOICE = SETTINGS / "py_same"
# Two sensors' errors of this share of a wingspan move 16 % of exact overlaps out of it.
_MOST_NOISE = 0.5
# ADS-B gives positions in steps of about this many feet, so real passings cannot nearly all miss by less.
_POSITION_STEP, _NEARLY_ALL = 17, 0.9


@dataclass(frozen=True)
class OverlapDetails:
    shares: dict[str, Share]
    wingspan: float
    confidence: float
    used: bool


def count(t: Terms, run: Run) -> Counted:
    found = surveyed(t, run)[0]
    totals, wanted = found.totals, t[_CHOICE] == "measured"
    if wanted and t.states(TERMS["same"]):
        t.warn("vertical.py_same is given, so the measured Py(0) is not used. To use it, write `py_same: null` there.")
        wanted = False
    try:
        wingspan, confidence = t.all("aircraft.wingspan", SETTINGS / "confidence")
    except Missing:
        return Counted(unknown=[TERMS["same"]] if wanted else [])
    shares = {kind: measures.overlap_share(totals.misses.filter(kind=kind), wingspan, confidence) for kind in TERMS}
    counted = Counted(details=OverlapDetails(shares, wingspan, confidence, wanted))
    if wanted:
        _require_passings_from_tracks(t)
        counted.terms = _upper_ends(shares)
        counted.evidence = list(map(_evidence, shares, shares.values()))
        counted.caveats += _limits(t, measures.position_noise(totals), wingspan)
        t.assume(f"A measured Py(0) is the upper end of its {percent(confidence)} confidence range.")
    elif _is_drawn_on_routes(measures.overlap_share(totals.misses, _POSITION_STEP, confidence)):
        t.assume(
            f"Nearly all passings in the tracks miss by under {_POSITION_STEP} ft, so the positions are taken to be "
            "drawn along the routes, and not measured. They are no check on Py(0)."
        )
    elif not found.turning_points:
        counted.caveats += _compare(t, shares)
    return counted


def _is_drawn_on_routes(exact: Share) -> bool:
    return exact.overlaps > _NEARLY_ALL * exact.passings


def _upper_ends(shares: dict[str, Share]) -> dict[str, float]:
    """Each direction has its own: offsets part opposite traffic and not the rest, and an overtaking bears more risk.

    The upper end is never zero, nor less than the share seen. A direction without passings takes the other's.
    """
    lowest = min(share.high for share in shares.values())
    return {TERMS[kind]: share.high if share.passings else lowest for kind, share in shares.items()}


def _require_passings_from_tracks(t: Terms) -> None:
    """Passings within range include aircraft on nearby routes. They lower the share, and raise the count to match."""
    flows = [name for kind in TERMS for name in t.names(f"vertical.{kind}")]
    for name in (*flows, "vertical.equivalent_frequency", "vertical.clusters", "traffic.steady_flow"):
        if t.states(name):
            raise t.error(
                _CHOICE,
                f"a measured Py(0) is a share of the passings in the tracks, and could understate the risk of those "
                f"that {name} gives. Remove that, or write `py_same: modelled`.",
            )


def _evidence(kind: str, share: Share) -> Evidence:
    return Evidence(f"Py(0) is based on {share.overlaps:,} overlaps in {share.passings:,} {kind}-direction passings.")


def _limits(t: Terms, noise: float | None, wingspan: float) -> Iterator[Caveat]:
    remedy = f"Write `{_CHOICE}: modelled`, and give Py(0) or the track keeping."
    if noise is not None and noise > _MOST_NOISE * wingspan:
        yield Caveat(
            "tracks-position-noise",
            f"Positions in the tracks scatter by about {noise:.0f} ft, against a wingspan of {wingspan:.0f} ft. That "
            "hides overlaps, so the measured Py(0) may be too low.",
            remedy,
        )
    if t.has("operational.model") and t["operational.model"] == "conditional":
        yield Caveat(
            "tracks-py-in-conditional-model",
            "The conditional model takes Py(0) for two aircraft on one route. The measured one includes nearby "
            "routes, so it may be too low for that.",
            remedy,
            touches=("operational.risk",),
        )


def _compare(t: Terms, shares: dict[str, Share]) -> Iterator[Caveat]:
    for kind, share in shares.items():
        # Not read through `t`: Py(0) is no input of the counts.
        modelled = t.graph.value(TERMS[kind])
        if modelled is not None and modelled < share.low:
            # A caveat on data cannot replace a given Py(0). Risk goes as Py(0) times the passings, so it raises those.
            counts = [f"vertical.{kind}.passings", *(["vertical.density"] * _has_the_most_passings(kind, shares))]
            has_factor = modelled > 0 and not any(map(t.states, t.names(f"vertical.{kind}")))
            yield Caveat(
                f"tracks-py-{kind}",
                f"Py(0) is taken as {number(modelled, 3)}, but {share.overlaps:,} of {share.passings:,} "
                f"{kind}-direction passings in the tracks overlap, so it lies between {number(share.low, 3)} and "
                f"{number(share.high, 3)}.",
                f"Raise it, or write `{_CHOICE}: measured`.",
                tuple(Worst(name, share.high / modelled) for name in counts if has_factor),
                touches=(f"vertical.{kind}.exposure",),
            )


def _has_the_most_passings(kind: str, shares: dict[str, Share]) -> bool:
    return kind == max(shares, key=lambda each: shares[each].passings)
