"""The SHA-256 of an input. Git may check text out with LF or CRLF, so text is hashed with LF on every system.

As in git, a file with a zero byte or a lone CR is not text. It is hashed as it is, and so is a file with LF alone.
"""

import hashlib
from collections.abc import Iterator
from functools import partial
from io import BufferedIOBase

_BLOCK_BYTES = 2**18


def as_hashed(content: bytes) -> bytes:
    """The bytes whose plain SHA-256 is the input's."""
    return _with_lf(content) or content


def input_sha256(stream: BufferedIOBase) -> str:
    return _text_sha256(stream, b"\n") or _exact_sha256(stream)


def is_input_sha256(stream: BufferedIOBase, recorded: str) -> bool:
    """Release 0.1 hashed the exact bytes: those that are here, or those of a checkout with CRLF."""
    text = _text_sha256(stream, b"\n")
    if recorded == text or recorded == _exact_sha256(stream):
        return True
    return text is not None and recorded == _text_sha256(stream, b"\r\n")


def _with_lf(block: bytes) -> bytes | None:
    """None for what is not text."""
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n")
    return None if b"\0" in block or b"\r" in block else block


def _text_sha256(stream: BufferedIOBase, line_end: bytes) -> str | None:
    digest = hashlib.sha256()
    for block in _blocks(stream):
        if (text := _with_lf(block)) is None:
            return None
        digest.update(text if line_end == b"\n" else text.replace(b"\n", line_end))
    return digest.hexdigest()


def _exact_sha256(stream: BufferedIOBase) -> str:
    digest = hashlib.sha256()
    for block in _blocks(stream):
        digest.update(block)
    return digest.hexdigest()


def _blocks(stream: BufferedIOBase) -> Iterator[bytes]:
    """From the start, and never cut within a CRLF of text."""
    stream.seek(0)
    for block in iter(partial(stream.read, _BLOCK_BYTES), b""):
        yield block + stream.read(1) if block.endswith(b"\r") else block
