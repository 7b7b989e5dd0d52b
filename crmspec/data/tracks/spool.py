"""Rows that are kept to the end of a count, and need not fit in memory."""

import tempfile
import weakref
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import polars as pl

from crmspec.data.tracks.cache import pack, unpack

_BYTES_IN_MEMORY = 2**24
_ROWS_IN_MEMORY = 200_000
_GROUPS = 64


class FrameList:
    """Frames in order, in a temporary file once there are many."""

    def __init__(self, one_of: int = 1) -> None:
        size = max(_BYTES_IN_MEMORY // one_of, 1)
        self._file = tempfile.SpooledTemporaryFile(size)  # noqa: SIM115 - it lives as long as the list
        self._frames: list[tuple[int, int]] = []
        weakref.finalize(self, self._file.close)

    def append(self, frame: pl.DataFrame) -> None:
        self._frames.append((self._file.seek(0, 2), self._file.write(pack({"frame": frame}))))

    def __iter__(self) -> Iterator[pl.DataFrame]:
        for start, size in self._frames:
            self._file.seek(start)
            yield unpack(self._file.read(size))["frame"]


class ByAircraft:
    """Takes rows in any order, and gives them back in frames that each hold all the rows of some aircraft."""

    def __init__(self) -> None:
        self._held: list[pl.DataFrame] = []
        self._groups = defaultdict[object, FrameList](partial(FrameList, one_of=_GROUPS))

    def append(self, frame: pl.DataFrame) -> None:
        self._held.append(frame)
        if sum(held.height for held in self._held) > _ROWS_IN_MEMORY:
            self._store()

    def __iter__(self) -> Iterator[pl.DataFrame]:
        if self._groups and self._held:
            self._store()
        return map(pl.concat, self._groups.values() or [self._held])

    def _store(self) -> None:
        for group, rows in pl.concat(self._held).group_by((pl.col("icao24").hash() % _GROUPS).alias("group")):
            self._groups[group].append(rows)
        self._held.clear()
