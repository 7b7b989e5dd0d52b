"""The caveats on tracks that are not about traffic which is unseen."""

from collections.abc import Iterator, Mapping

from crmspec.data.tracks import measures
from crmspec.data.tracks.merge import Totals
from crmspec.data.tracks.settings import LEVEL_TOLERANCE
from crmspec.data.tracks.survey import Survey
from crmspec.formatting import number, percent
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.coverage import exposure_times
from crmspec.resolve.sources.tracks.coverage import NEGLIGIBLE
from crmspec.resolve.sources.tracks.survey import SETTINGS

ALONG = "vertical.relative_speed.along"
# Shares of the legs: those that run backwards bring a caveat, and those only out of step a warning.
MOST_DISORDERED, MOST_UNEVEN = 0.02, 0.1
CLOCK_REMEDY = (
    "Give each feed as a source of its own and state the late one's `clock_offset`, or use one feed for each aircraft."
)


def caveats(t: Terms, totals: Totals, counted: Mapping[str, float]) -> Iterator[Caveat]:
    yield from _between_levels(totals, counted)
    if fault := clock_fault(totals):
        reason = f"{fault} That turns passings into other encounters, and makes speeds too high."
        yield Caveat("tracks-clocks", reason, CLOCK_REMEDY)
    yield from _stated_flight_time(t, counted)
    yield from _stated_overtaking_speed(t, counted)


def of_turning_points(t: Terms, found: Survey, counted: Mapping[str, float]) -> Iterator[Caveat]:
    if not found.turning_points:
        return
    t.assume(
        f"Between {found.turning_points:,} turning points, flights are taken to follow the great circle at a steady "
        "speed and rate of climb. The rows of the tracks include the positions that were filled in."
    )
    measures_py = t[SETTINGS / "py_same"] == "measured" and not t.states("vertical.py_same")
    if measures_py or "height_keeping.aad.sd" in counted:
        yield Caveat(
            "tracks-measured-from-turning-points",
            "Py(0) or typical AAD is measured from turning points, which do not show how closely aircraft keep to "
            "their tracks and levels.",
            f"Write `modelled` for both in {SETTINGS}, or measure them from ADS-B alone.",
        )


def clock_fault(totals: Totals) -> str | None:
    share, seconds = measures.clock_offset(totals, disorders=True)
    if share <= MOST_DISORDERED:
        return None
    return (
        f"The tracks seem to mix feeds whose clocks disagree by about {seconds} s: {percent(share, 2)} of the steps "
        "between positions run backwards or take no time."
    )


def warn_of_clocks(t: Terms, totals: Totals) -> None:
    share, seconds = measures.clock_offset(totals, disorders=False)
    if share > MOST_UNEVEN and not clock_fault(totals):
        t.warn(
            f"{percent(share, 2)} of the steps between positions in the tracks do not agree with their times, most "
            f"often by {seconds} s, as when the clocks of two feeds disagree. {CLOCK_REMEDY}"
        )


def _between_levels(totals: Totals, counted: Mapping[str, float]) -> Iterator[Caveat]:
    if NEGLIGIBLE < (share := measures.between_levels(totals)) < 1:
        commonest = totals.between_levels.sort("weight", "feet")["feet"][-1]
        yield Caveat(
            "tracks-between-levels",
            f"{percent(share)} of the flight time in the tracks is spent cruising over {LEVEL_TOLERANCE} ft from any "
            f"whole thousand of feet, most of all at {commonest:,} ft. Encounters there are not counted.",
            "Check that altitudes are pressure altitudes, in the right unit. Metric levels that lie so far off cannot "
            "be assessed from tracks.",
            # These hours stay in the flight time, so the whole loss of encounters lowers the frequency.
            exposure_times(1 / (1 - share) ** 2, counted),
        )


def _stated_flight_time(t: Terms, counted: Mapping[str, float]) -> Iterator[Caveat]:
    name = "vertical.flight_time"
    if t.states(name) and (ratio := t.graph.value(name) / counted[name]) > 1 + NEGLIGIBLE:
        yield Caveat(
            "tracks-stated-flight-time",
            f"{name} is given, and divides encounters that were counted in {number(counted[name])} h of tracks. "
            "The longer time lowers their frequency.",
            "Remove it. If the tracks should hold that time, give it as their `declared_flight_time`.",
            exposure_times(ratio, (term for term in counted if term != "vertical.density")),
        )


def _stated_overtaking_speed(t: Terms, counted: Mapping[str, float]) -> Iterator[Caveat]:
    """The number of overtakings is fixed, so a higher speed shortens each and lowers its risk."""
    if ALONG not in counted or not t.states(ALONG) or any(map(t.states, t.names("vertical.same"))):
        return
    measured, stated = counted[ALONG], t.graph.value(ALONG)
    if stated > measured * (1 + NEGLIGIBLE):
        yield Caveat(
            "tracks-stated-overtaking-speed",
            f"{ALONG} is given as {number(stated, 3)} kt, but the overtakings in the tracks were counted at "
            f"{number(measured, 3)} kt. The higher speed makes each shorter, and lowers its risk.",
            "Remove it, so that the measured speed is used.",
            (Worst("vertical.same.closing_speed", measured / stated),),
        )
