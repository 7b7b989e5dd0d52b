"""How much of the traffic the tracks show, and a caveat for each cause of the rest."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from crmspec.data.tracks import measures, recording
from crmspec.data.tracks.positions import NO_ADDRESS, NO_TIME
from crmspec.data.tracks.reasons import Reason
from crmspec.data.tracks.settings import TrackFile
from crmspec.data.tracks.survey import Survey
from crmspec.data.tracks.unseen import Cause
from crmspec.formatting import number, percent
from crmspec.model.trajectories import HOUR
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.counting import Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.coverage import exposure_times
from crmspec.resolve.sources.tracks.survey import SETTINGS, files_of, surveyed
from crmspec.resolve.term import Name

# Complete tracks lose about this share of the flight time, before their first position and after their last.
NEGLIGIBLE = 0.01
# Beyond this share, a loss of unknown extent or pattern has no factor.
MOST_WITH_A_FACTOR = 0.1
# A day with under this share of the busiest day's flight time lacks a feed: no weekend or season is so quiet.
_THIN_DAY = 1 / 3
_DECLARED = "declared_flight_time"


@dataclass(frozen=True)
class UnseenTime:
    """Flight hours that are not seen for one cause. `why_no_factor` says why they do not limit the risk, if so."""

    id: str
    title: str
    hours: float
    remedy: str
    why_no_factor: str = ""


@dataclass(frozen=True)
class TrackCoverage:
    """In flight hours. No two losses hold the same time."""

    seen: float
    losses: tuple[UnseenTime, ...]

    @property
    def whole(self) -> float:
        return self.seen + sum(loss.hours for loss in self.losses)

    @property
    def complete(self) -> bool:
        return self.seen >= (1 - NEGLIGIBLE) * self.whole

    def evidence(self) -> Evidence:
        share = percent(self.seen / self.whole)
        return Evidence(f"The tracks show {share} of the {number(self.whole)} flight hours that are known.")

    def caveats(self, counted: Iterable[str]) -> Iterator[Caveat]:
        """Each factor is taken on the hours so far, so that together they make 1 / p for the share p that is seen."""
        so_far = self.seen
        for loss in () if self.complete else self.losses:
            reason = (
                f"{loss.title}: about {number(loss.hours, 3)} flight hours are not seen, which is "
                f"{percent(loss.hours / self.whole)} of all. An encounter counts only if both aircraft are seen."
            )
            worst = () if loss.why_no_factor else exposure_times(1 + loss.hours / so_far, counted)
            yield Caveat(loss.id, f"{reason} {loss.why_no_factor}".strip(), loss.remedy, worst)
            so_far += loss.hours


def coverage_of(t: Terms, run: Run) -> TrackCoverage:
    sources = t.names("traffic.tracks")
    shown = _shown_by_the_data(t, run, sources)
    declaring = [source for source in sources if t.has(source / _DECLARED)]
    if not declaring:
        return shown
    declared = t.sum(source / _DECLARED for source in declaring)
    # The hours of a source that declares nothing must not fill the shortfall of one that does.
    known = shown.whole if len(declaring) == len(sources) else _shown_by_the_data(t, run, declaring).whole
    short = UnseenTime(
        "tracks-short-of-declared",
        f"Hours short of the {number(declared)} h declared for the tracks, with no other known cause",
        declared - known,
        f"Add the missing tracks, or correct `{_DECLARED}`: it is for this location's airspace, band and period.",
    )
    return TrackCoverage(shown.seen, (*shown.losses, short)) if short.hours > 0 else shown


def _shown_by_the_data(t: Terms, run: Run, sources: list[Name]) -> TrackCoverage:
    found, rules = surveyed(t, run, sources)
    seen = measures.flight_time(found.totals)
    losses = [*_of_aircraft(found, bounded=rules.region is not None), _of_outages(found)]
    if seen:
        so_far = TrackCoverage(seen, tuple(losses)).whole
        losses.append(_of_different_days(found, [files_of(t, [source]) for source in sources], so_far))
    return TrackCoverage(seen, tuple(loss for loss in losses if loss.hours > 0))


def _of_aircraft(found: Survey, *, bounded: bool) -> Iterator[UnseenTime]:
    seen = measures.flight_time(found.totals)
    hours = {cause: time / HOUR for cause, time in found.totals.unseen.items()}

    def is_large(cause: Cause) -> bool:
        return hours[cause] > MOST_WITH_A_FACTOR * (seen + hours[cause])

    yield UnseenTime(
        "tracks-gaps",
        "Gaps in the tracks",
        hours[Cause.GAPS],
        f"Add tracks that cover them, or raise {SETTINGS}.max_gap if they are short."
        + ("" if bounded else " Give airspace.boundary, so that the ends of the tracks are checked too."),
        "With no boundary, the time lost before and after each track cannot be measured."
        if is_large(Cause.GAPS) and not bounded
        else "",
    )
    yield UnseenTime(
        "tracks-end-inside",
        "Tracks that begin or end in cruise, well inside the boundary",
        hours[Cause.ENDS],
        "Add tracks that reach the boundary, or draw it around the area that they cover.",
    )
    yield UnseenTime(
        "tracks-without-positions",
        "Aircraft whose rows have no position or altitude, or only a stale position",
        hours[Cause.NO_POSITION],
        "Add their positions from another source, such as radar, or remove the rows of those outside the airspace.",
    )
    yield UnseenTime(
        "tracks-altitude-unit",
        "Altitudes that seem to be metres or flight levels among feet, and so lie far below the band",
        hours[Cause.WRONG_UNIT],
        "Convert them to feet, or put those rows in a source of their own with `altitude_unit: m`, or with a column "
        'headed "flight level".',
        "They may be the aircraft of one direction or level, so the share does not limit the encounters lost."
        if is_large(Cause.WRONG_UNIT)
        else "",
    )
    # Rows that cannot be placed in a track stand for as much time as the others. Those of a known aircraft that lack
    # only their time have left the gaps and ends above.
    a_row = seen / max(found.rows[Reason.USED] + found.rows[Reason.OUTSIDE], 1)
    untimed = max(found.unplaced[NO_TIME] * a_row - hours[Cause.GAPS] - hours[Cause.ENDS], 0)
    yield UnseenTime(
        "tracks-rejected-rows",
        "Rejected rows of the tracks",
        hours[Cause.REJECTED] + untimed + found.unplaced[NO_ADDRESS] * a_row,
        "Correct the rows in the table of track findings. Check that no source mixes feet and metres.",
    )


def _of_outages(found: Survey) -> UnseenTime:
    recorded = found.totals.recording
    return UnseenTime(
        "tracks-hours-without-data",
        f"No data at all for {number(recorded.outage / HOUR, 3)} hours within the period of the tracks",
        recorded.missed / HOUR,
        "Add the tracks of those hours, or accept this if they were no busier than the rest.",
    )


def _of_different_days(found: Survey, sources: list[tuple[TrackFile, ...]], so_far: float) -> UnseenTime:
    """As many hours as give the frequency of the time that all the feeds cover."""
    by_source = [{hour for file in files for hour in found.hours[file]} for files in sources]
    shared = (
        recording.hours_shared_by_sources(by_source),
        recording.hours_shared_by_files(found.hours.values()),
        _hours_of_full_days(found),
    )
    ratio = max((measures.frequency_ratio(found.totals, hours) for hours in shared if hours), default=1)
    return UnseenTime(
        "tracks-different-days",
        f"Sources, files or areas of tracks that cover different days or hours (encounters are {number(ratio, 3)} "
        "times as frequent in the time that they share)",
        so_far * (round(ratio, 9) - 1),
        "Give each of them for the same period.",
    )


def _hours_of_full_days(found: Survey) -> set[int]:
    """The hours of the busy days, if others are far too thin for chance, as when one file joins unequal feeds."""
    minute, hours = pl.col("minute"), pl.col("hours")
    days = found.totals.minutes.group_by(day=minute // (24 * 60)).agg(
        hours=pl.col("weight").sum() / HOUR, span=minute.max() - minute.min()
    )
    a_flight = measures.flight_time(found.totals) / max(int(found.totals.aircraft["flights"].sum()), 1)
    is_thin = hours < _THIN_DAY * hours.max()
    beyond_chance = hours.max() - hours > 4 * ((hours.max() + hours) * a_flight).sqrt()
    # The first and last days of a period may be thin only because they are short.
    is_whole = pl.col("span") >= 0.75 * pl.col("span").max()
    if days.filter(is_thin, beyond_chance, is_whole).is_empty():
        return set()
    return {24 * day + hour for day in days.filter(~is_thin)["day"] for hour in range(24)}
