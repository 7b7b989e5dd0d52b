"""From a scenario's settings for tracks to their survey, which is made once for each set of settings."""

from collections.abc import Iterable
from dataclasses import replace

from crmspec.data.tables.numbers import coordinate
from crmspec.data.tracks.airspace import MOST_CORNERS, read_outline, ring_of
from crmspec.data.tracks.settings import LEVEL_STEP, TrackFile, TrackSettings, usual_slice_length
from crmspec.data.tracks.survey import Survey, survey
from crmspec.model.polygon import Polygons
from crmspec.model.trajectories import HOUR, MINUTE
from crmspec.progress import logger
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Name

SETTINGS = Name("traffic.surveillance")
WIDEST_PROXIMITY = 30  # NM
_BOUNDARY = Name("airspace.boundary")
_PROXIMITY = "vertical.crossing.proximity"


def surveyed(t: Terms, run: Run, sources: Iterable[Name] = ()) -> tuple[Survey, TrackSettings]:
    """Of all the sources, unless some are named."""
    files, rules = files_of(t, sources or t.names("traffic.tracks")), _rules(t, run)

    def work() -> Survey:
        sliced = rules if t.states(SETTINGS / "part") else replace(rules, slice_length=usual_slice_length(files))
        found = survey(files, sliced, run.options.cache, run.options.scheduler)
        new, slices = found.work.slices_counted, found.work.slices
        if run.options.cache:
            logger.info("Tracks: %d of %d parts counted, %d taken from the cache", new, slices, slices - new)
        return found

    return run.once(("tracks", files, rules), work), rules


def files_of(t: Terms, sources: Iterable[Name]) -> tuple[TrackFile, ...]:
    files = []
    for source in sources:
        source_files, options = table_at(t, source)
        unit, late = t.get(source / "altitude_unit"), round(t.get(source / "clock_offset", 0) * 3600, 3)
        files += [TrackFile(file, options, unit, late, date=t.get(source / "date")) for file in source_files]
    return tuple(dict.fromkeys(files))


def _rules(t: Terms, run: Run) -> TrackSettings:
    if t[_PROXIMITY] > WIDEST_PROXIMITY:
        raise t.error(_PROXIMITY, f"is beyond the limit of {WIDEST_PROXIMITY} NM for tracks. Write a smaller one.")
    return TrackSettings(
        region=boundary_of(t, run),
        lowest=round(t["airspace.band.lowest"]),
        highest=round(t["airspace.band.highest"]),
        reach=max(1, round(t["airspace.vertical_separation"] / LEVEL_STEP)),
        proximity=t[_PROXIMITY],
        max_gap=round(t[SETTINGS / "max_gap"] * HOUR),
        slice_length=round(t[SETTINGS / "part"] * 60) * MINUTE,
    )


def boundary_of(t: Terms, run: Run) -> Polygons | None:
    if not t.has(_BOUNDARY):
        return None
    if t.has(_BOUNDARY / "corners"):
        return _from_corners(t, _BOUNDARY / "corners")
    files = t.files(_BOUNDARY / "file" if t.has(_BOUNDARY / "file") else _BOUNDARY)
    feature = t.get(_BOUNDARY / "feature")
    outlines = run.once(("boundary", files, feature), lambda: [read_outline(file, feature) for file in files])
    for remark in (remark for outline in outlines for remark in outline.remarks):
        t.warn(remark)
    return Polygons(tuple(polygon for outline in outlines for polygon in outline.region.polygons))


def _from_corners(t: Terms, at: Name) -> Polygons:
    if len(t[at]) > MOST_CORNERS:
        raise t.error(at, f"has more than the limit of {MOST_CORNERS:,} corners. Simplify the outline.")
    corners = []
    for number, (latitude, longitude) in enumerate(t[at], 1):
        try:
            corners.append((coordinate(latitude, 90), coordinate(longitude, 180)))
        except ValueError:
            message = f'corner {number}, "{latitude[:30]} {longitude[:30]}", is not a latitude and then a longitude.'
            raise t.error(at, f"{message} Write one such as [47.8, -5.9] or 474800N 0055400W.") from None
    try:
        return Polygons(((ring_of(corners, lambda remark: t.warn(f"{at} {remark}")),),))
    except ValueError as error:
        raise t.error(at, str(error)) from None
