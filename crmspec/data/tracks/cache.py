"""Work kept on disk, under a key made of all that it depends on. Entries hold data only, and a checksum."""

import hashlib
import io
import struct
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from crmspec.atomic import partial_path
from crmspec.version import METHOD_REVISION, __version__

_LENGTH = struct.Struct("<Q")
# Parquet is the smaller and faster for many rows, and slow to start for a few.
_FEW_ROWS = 20_000
_CODE = ("data/tracks/**/*.py", "data/tables/*.py", "model/encounters.py", "model/trajectories.py", "model/polygon.py")


@cache
def code_version() -> str:
    """Changes with any edit of the code that counts, also between releases."""
    package = Path(__file__).parents[2]
    sources = [path.read_text("utf-8") for pattern in _CODE for path in sorted(package.glob(pattern))]
    return f"{__version__}+{METHOD_REVISION}.{hashlib.sha256(''.join(sources).encode()).hexdigest()[:12]}"


def key_of(*things: object) -> str:
    return hashlib.sha256(repr((code_version(), pl.__version__, np.__version__, things)).encode()).hexdigest()[:40]


def read_entry(path: Path) -> bytes | None:
    """None where the entry is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    return stored[32:] if stored[:32] == _checksum(path, stored[32:]) else None


def write_entry(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(path.parent)
    try:
        partial.write_bytes(_checksum(path, content) + content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def pack(frames: Mapping[str, pl.DataFrame]) -> bytes:
    """Named frames as bytes. Packs may be joined end to end."""
    fields = []
    for name, frame in frames.items():
        stream = io.BytesIO()
        if frame.height < _FEW_ROWS:
            frame.rechunk().write_ipc_stream(stream)
        else:
            frame.write_parquet(stream, compression="lz4", statistics=False)
        fields += [name.encode(), stream.getvalue()]
    return b"".join(part for field in fields for part in (_LENGTH.pack(len(field)), field))


def unpack(packed: bytes) -> dict[str, pl.DataFrame]:
    """Frames of one name come back as one."""
    frames: dict[str, list[pl.DataFrame]] = {}
    fields = _fields(packed)
    for name, content in zip(fields, fields, strict=True):
        frame = pl.read_parquet(content) if content.startswith(b"PAR1") else pl.read_ipc_stream(content)
        frames.setdefault(name.decode(), []).append(frame)
    return {name: pl.concat(same_name, rechunk=True) for name, same_name in frames.items()}


def _fields(packed: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(packed):
        start = at + _LENGTH.size
        at = start + _LENGTH.unpack_from(packed, at)[0]
        yield packed[start:at]
