"""Whether a PDF is signed, told without the cost of loading a PDF library."""

from pathlib import Path


def holds_signature(content: bytes) -> bool:
    # A signature names the bytes that it covers, and is never inside a compressed stream.
    return b"/ByteRange" in content


def is_signed(path: Path) -> bool:
    return path.is_file() and holds_signature(path.read_bytes())
