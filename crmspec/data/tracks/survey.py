"""From files of positions to their counts, doing only the work that the cache does not hold."""

import contextlib
import tempfile
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from crmspec.atomic import staging_folder
from crmspec.data.tracks import cache
from crmspec.data.tracks.merge import Totals, merge
from crmspec.data.tracks.namesakes import aircraft_names
from crmspec.data.tracks.reasons import Reason
from crmspec.data.tracks.runner import Runner, open_runner, thread_pool
from crmspec.data.tracks.settings import TrackFile, TrackSettings
from crmspec.data.tracks.split import SplitFile, split_file
from crmspec.errors import InputError, Problem
from crmspec.progress import Progress, logger

_LONG_TO_READ = 64 * 2**20  # bytes


@dataclass(frozen=True)
class Work:
    """What this run had to do. It depends on the cache, so it is no part of the results."""

    files_read: int
    slices_counted: int
    slices: int


@dataclass(frozen=True)
class Survey:
    """`rows` and `findings` are of both the rules for single rows and the rules for tracks.

    `hours` has those in which each file has positions, and `unplaced` the rows that lack an address or a time.
    `types` and `turning_points` are as in `TrackReader`.
    """

    files: list[str]
    files_without_positions: list[str]
    hours: dict[TrackFile, list[int]]
    converted_flights: int
    unplaced: Counter[str]
    rows: dict[Reason, int]
    findings: pl.DataFrame
    totals: Totals
    work: Work
    types: dict[str, str]
    turning_points: int


def survey(
    sources: Sequence[TrackFile], rules: TrackSettings, cache_folder: Path | None = None, scheduler: str | None = None
) -> Survey:
    """All sources are counted together, so that aircraft from different files meet. No cache folder, nothing kept."""
    try:
        with _root(cache_folder) as root, open_runner(scheduler) as runner:
            job = _Job(_with_namesakes_apart(_split_all(sources, rules, root), rules, root), rules, root)
            totals = merge(job.counts(runner), rules)
            # Only whole flights show their unit for certain, so those in metres need a second reading.
            if in_metres := tuple(totals.in_metres.rows()):
                converted = [replace(file.source, in_metres=in_metres) for file in job.files]
                job = _Job(_split_all(converted, rules, root), rules, root)
                totals = merge(job.counts(runner), rules)
    except OSError as error:
        raise InputError(
            f"The tracks could not be counted: {error}. Check that the cache folder has room, or choose another."
        ) from None
    rows = dict.fromkeys(Reason, 0)
    for counts in (totals.rows.rows(), *(file.left_out.items() for file in job.files)):
        for reason, count in counts:
            rows[Reason(reason)] += count
    return Survey(
        files=[file.source.file.name for file in job.files],
        files_without_positions=[file.source.file.name for file in job.files if not file.hours],
        hours={source: file.hours for source, file in zip(sources, job.files, strict=True)},
        converted_flights=len(in_metres),
        unplaced=sum((Counter(file.unplaced) for file in job.files), Counter[str]()),
        rows=rows,
        findings=pl.concat([*(file.findings for file in job.files), totals.findings]),
        totals=totals,
        work=Work(sum(not file.cached for file in job.files), job.counted, len(job.slices) or 1),
        types={aircraft: kind for file in job.files for aircraft, kind in file.types.items()},
        turning_points=sum(file.turning_points for file in job.files),
    )


@contextlib.contextmanager
def _root(folder: Path | None) -> Iterator[Path]:
    if folder is not None:
        try:
            (folder / "tracks").mkdir(parents=True, exist_ok=True)
            with staging_folder(folder / "tracks"):
                pass
            # The cache holds the positions, which are seldom the user's to publish.
            (folder / "tracks" / ".gitignore").write_text("*\n")
        except OSError as error:
            logger.warning("The cache in %s cannot be written (%s), so nothing is kept.", folder, error.strerror)
        else:
            yield folder / "tracks"
            return
    with tempfile.TemporaryDirectory(prefix="crmspec-") as name:
        yield Path(name)


def _split_all(sources: Sequence[TrackFile], rules: TrackSettings, root: Path) -> list[SplitFile]:
    progress = Progress("Reading tracks")
    files: list[SplitFile] = []
    problems: list[Problem] = []
    locks: dict[str, threading.Lock] = {}

    def split(source: TrackFile) -> SplitFile:
        # Files of one content share their place in the cache.
        with locks.setdefault(source.file.sha256, threading.Lock()):
            return split_file(source, rules, root, progress)

    with thread_pool() as pool:
        # A thread cannot be interrupted, so it takes no file that is long to read.
        readings = [
            pool.submit(split, source).result
            if source.file.path.stat().st_size < _LONG_TO_READ
            else partial(split, source)
            for source in sources
        ]
        for reading in readings:
            try:
                files.append(reading())
            except InputError as error:
                problems += error.problems
            progress.update(f"{len(files):,} of {len(sources):,} files")
    if problems:
        raise InputError(*problems)
    return files


def _with_namesakes_apart(files: list[SplitFile], rules: TrackSettings, root: Path) -> list[SplitFile]:
    """Only all files together show that a callsign is shared, so those that have it need a second reading."""
    names = aircraft_names(outline for file in files for outline in file.outlines)
    renamed = {
        index: replace(file.source, aircraft_names=items)
        for index, file in enumerate(files)
        if (items := tuple((flight.name, names[flight.name]) for flight in file.outlines if flight.name in names))
    }
    again = dict(zip(renamed, _split_all(list(renamed.values()), rules, root), strict=True)) if renamed else {}
    return [again.get(index, file) for index, file in enumerate(files)]


class _Job:
    def __init__(self, files: list[SplitFile], rules: TrackSettings, root: Path) -> None:
        self.files, self.rules, self.root = files, rules, root
        self.counted = 0
        self.slices: dict[int, list[int]] = {}
        for index, file in enumerate(files):
            for number in file.pieces:
                self.slices.setdefault(number, []).append(index)
        self._rules_key = cache.key_of(rules)

    def counts(self, runner: Runner) -> Iterator[tuple[int, bytes]]:
        """Each slice's counts in order of time, with a few under way ahead. No positions make one empty slice."""
        progress = Progress("Counting tracks")
        numbers = sorted(self.slices) or [0]
        waiting, started = deque(numbers), deque[Callable[[], bytes]]()
        for done, number in enumerate(numbers):
            for _ in range(min(runner.width() - len(started), len(waiting))):
                started.append(self._start(waiting.popleft(), runner))
            yield number, started.popleft()()
            progress.update(f"{done + 1:,} of {len(numbers):,} parts, {self.counted:,} of them new")

    def _start(self, number: int, runner: Runner) -> Callable[[], bytes]:
        holders = self.slices.get(number, [])
        pieces = [self.files[index].pieces[number] for index in holders]
        content = sum(piece.rows for piece in pieces), sum(piece.content for piece in pieces)
        entry = self.root / "counts" / cache.key_of(self._rules_key, number, content)
        if (stored := cache.read_entry(entry)) is not None:
            return lambda: stored
        wait = runner.start(b"".join(self._piece(index, number) for index in holders), number, self.rules)

        def finish() -> bytes:
            cache.write_entry(entry, counts := wait())
            self.counted += 1
            return counts

        return finish

    def _piece(self, index: int, number: int) -> bytes:
        file = self.files[index]
        if (packed := file.read(number)) is None:
            again = split_file(file.source, self.rules, self.root, Progress("Mending the cache"), anew=True)
            self.files[index] = again
            if _content(again) != _content(file) or (packed := again.read(number)) is None:
                raise file.source.file.error("changed while it was being counted. Run again.")
        return packed


def _content(file: SplitFile) -> dict[int, int]:
    return {number: piece.content for number, piece in file.pieces.items()}
