"""Users' text: decoding it however it was saved, and showing it without letting it act."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that the start of a file shows, by its byte-order mark or by UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return None


def decode(content: bytes) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252. Raises UnicodeDecodeError for anything else."""
    if encoding := marked_encoding(content):
        return content.decode(encoding)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot steer a terminal or reorder a page."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
