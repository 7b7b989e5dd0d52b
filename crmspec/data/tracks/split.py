"""Reading a file once, in batches, into a piece on disk for each slice of time that it touches."""

import contextlib
import json
import posixpath
import shutil
import time
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TypedDict

import numpy as np
import polars as pl

from crmspec.atomic import staging_folder
from crmspec.data.tables.named_dates import day_in_name
from crmspec.data.tracks import cache
from crmspec.data.tracks.formats.reading import TrackReader
from crmspec.data.tracks.formats.tabular import COLUMNS
from crmspec.data.tracks.namesakes import Outline
from crmspec.data.tracks.positions import FINDINGS, check_rows
from crmspec.data.tracks.reasons import MOST_LISTED
from crmspec.data.tracks.settings import UNDER_THE_BAND, TrackFile, TrackSettings
from crmspec.model.trajectories import HOUR, expand, stable_order
from crmspec.progress import Progress

_ABANDONED_AFTER = 86_400  # seconds
# For so few, to filter the rows for each is faster than to sort them.
_FEW_SLICES = 6


class _Index(TypedDict):
    """What the cache keeps of a file beside its pieces, as JSON."""

    left_out: dict[str, int]
    unplaced: dict[str, int]
    hours: list[int]
    findings: list[tuple[object, ...]]
    pieces: dict[int, dict[str, int]]
    account: str
    types: dict[str, str]
    turning_points: int
    outlines: list[Outline]


@dataclass
class Piece:
    """One file's positions in one slice, overlap included.

    `content` is the sum of the rows' hashes, so it does not depend on their order or on which file holds them.
    """

    rows: int = 0
    content: int = 0
    checksum: int = 0


@dataclass(frozen=True)
class SplitFile:
    """`hours` are those since 1970 in which it has positions."""

    source: TrackFile
    folder: Path
    left_out: dict[str, int]
    unplaced: dict[str, int]
    hours: list[int]
    findings: pl.DataFrame
    pieces: dict[int, Piece]
    cached: bool
    types: dict[str, str]
    turning_points: int
    outlines: list[Outline]

    def read(self, slice_number: int) -> bytes | None:
        """None where the piece is missing or damaged."""
        try:
            packed = (self.folder / str(slice_number)).read_bytes()
        except OSError:
            return None
        return packed if zlib.crc32(packed) == self.pieces[slice_number].checksum else None


def split_file(
    source: TrackFile, rules: TrackSettings, root: Path, progress: Progress, *, anew: bool = False
) -> SplitFile:
    days = source.date, day_in_name(posixpath.basename(source.file.name), source.options, may_ask=False)
    reading = (source.options, source.altitude_unit, source.clock_offset, source.in_metres, source.aircraft_names, days)
    folder = (
        root / "positions" / cache.key_of(source.file.sha256, reading, rules.lowest, rules.slice_length, rules.overlap)
    )
    index = folder / f"{folder.name}.index"
    stored = None if anew else cache.read_entry(index)
    if not (cached := stored is not None):
        stored = json.dumps(_write_pieces(source, rules, folder, progress)).encode()
        cache.write_entry(index, stored)
    listed = json.loads(stored or b"")
    source.options.account(source.file, COLUMNS).restore(listed["account"])
    findings = pl.DataFrame(listed["findings"], FINDINGS, orient="row")
    findings = findings.with_columns(file=pl.lit(source.file.name) + pl.col("file"))
    pieces = {int(slice_number): Piece(**piece) for slice_number, piece in listed["pieces"].items()}
    return SplitFile(
        source,
        folder,
        listed["left_out"],
        listed["unplaced"],
        listed["hours"],
        findings,
        pieces,
        cached,
        listed["types"],
        listed["turning_points"],
        [Outline(*outline) for outline in listed["outlines"]],
    )


def _write_pieces(source: TrackFile, rules: TrackSettings, folder: Path, progress: Progress) -> _Index:
    rows, left_out, findings = 0, Counter[str](), list[tuple[object, ...]]()
    pieces: dict[int, Piece] = {}
    unplaced, hours = Counter[str](), set[int]()
    reader = TrackReader(source, rules)
    with _staging(folder) as staging:
        for read in reader.batches():
            batch = check_rows(read, source, rules.lowest - UNDER_THE_BAND)
            for name, frame in (("positions", batch.positions), ("heard", batch.heard)):
                for slice_number, in_slice in _by_slice(frame, rules):
                    _append(staging / str(slice_number), name, in_slice, pieces.setdefault(slice_number, Piece()))
            hours.update((batch.positions["time"] // HOUR).unique())
            unplaced.update(batch.unplaced)
            rows += read.height
            left_out.update(batch.left_out)
            # Without the name of the file itself, which may be another when the cache is used.
            within = batch.findings.with_columns(pl.col("file").str.strip_prefix(source.file.name))
            findings += within.head(MOST_LISTED - len(findings)).rows()
            progress.update(f"{source.file.name}, {rows:,} rows")
    listed = {slice_number: asdict(piece) for slice_number, piece in pieces.items()}
    return {
        "left_out": left_out,
        "unplaced": unplaced,
        "hours": sorted(hours),
        "findings": findings,
        "pieces": listed,
        "account": reader.account.stored(),
        "types": reader.types,
        "turning_points": reader.turning_points,
        "outlines": reader.outlines,
    }


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A new folder whose files move into `folder` at the end, so that runs which share a cache do not mix."""
    folder.mkdir(parents=True, exist_ok=True)
    for left in folder.glob("*.partial"):
        with contextlib.suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(left)
    with staging_folder(folder) as staging:
        yield staging
        for path in list(staging.iterdir()):
            path.replace(folder / path.name)


def _by_slice(positions: pl.DataFrame, rules: TrackSettings) -> Iterator[tuple[int, pl.DataFrame]]:
    times = positions["time"].to_numpy()
    first, last = ((times + shift) // rules.slice_length for shift in (-rules.overlap, rules.overlap))
    if len(times) and last.max() - first.min() < _FEW_SLICES:
        for number in range(first.min(), last.max() + 1):
            if (within := (first <= number) & (number <= last)).any():
                yield number, positions.filter(within)
        return
    row, slice_number = expand(first, last)
    order = stable_order(slice_number)
    row, slice_number = row[order], slice_number[order]
    starts = np.flatnonzero(np.diff(slice_number, prepend=slice_number[:1] - 1))
    for start, slice_rows in zip(starts, np.split(row, starts[1:]), strict=False):
        yield int(slice_number[start]), positions[slice_rows]


def _append(path: Path, name: str, rows: pl.DataFrame, piece: Piece) -> None:
    packed = cache.pack({name: rows})
    with path.open("ab") as stream:
        stream.write(packed)
    piece.rows += rows.height
    piece.content += int(rows.hash_rows().cast(pl.Int128).sum())
    piece.checksum = zlib.crc32(packed, piece.checksum)
