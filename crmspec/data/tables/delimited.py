"""CSV, plain or gzipped, in blocks of bounded size."""

import codecs
import csv
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Iterator

import polars as pl

from crmspec.inputs import InputFile
from crmspec.text import marked_encoding

SEPARATORS = ",;\t|"
MOST_COLUMNS = 2000
_LONGEST_ROW = 2**20
_PADDING = (b" ", b"\t", b"\xc2", b"\xe2", b"\xef")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
GZIP_MARK = b"\x1f\x8b"


def blocks(file: InputFile, size: int) -> Iterator[bytes]:
    """The file as UTF-8 with line feeds, in pieces that end with a row."""
    try:
        with file.path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(GZIP_MARK) else raw
            encoding = marked_encoding(stream.read(400))
            stream.seek(0)
            pieces = iter(lambda: stream.read(size), b"")
            if encoding and encoding != "utf-8-sig":
                pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding))
            for block in _whole_rows(file, pieces):
                yield _tidy(file, block)
    except UnicodeError:
        raise file.error("is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise file.error("is a damaged or incomplete gzip file. Copy or compress it again.") from None


def _whole_rows(file: InputFile, pieces: Iterator[bytes]) -> Iterator[bytes]:
    held = next(pieces, b"")
    for piece in pieces:
        end = _last_row_end(held)
        if len(held) - end > _LONGEST_ROW:
            raise file.error("has a row longer than the limit of 1 MiB. Check that the file is a table.")
        if end:
            yield held[:end]
        held = held[end:] + piece
    if held:
        yield held


def _last_row_end(block: bytes) -> int:
    """Where to cut: after the last line that leaves no quoted cell open."""
    last = end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
    quotes = block.count(b'"', 0, end) if b'"' in block else 0
    while quotes % 2 and last - end < _LONGEST_ROW // 16:
        start = block.rfind(b"\n", 0, end - 1) + 1
        quotes -= block.count(b'"', start, end)
        end = start
    return last if quotes % 2 else end


def _tidy(file: InputFile, block: bytes) -> bytes:
    if not block.isascii():
        block = block.replace(codecs.BOM_UTF8, b"")
        try:
            block.decode()
        except UnicodeDecodeError:
            # Run by run, because files joined end to end may differ in encoding.
            block = _NOT_UTF8.sub(_from_windows, block.decode(errors="surrogateescape")).encode()
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    block = block.rstrip(b"\x1a\0")
    if b"\0" in block:
        raise file.error("has zero bytes, so it is damaged or not text. Save it again as CSV UTF-8.")
    return block


def _from_windows(run: re.Match[str]) -> str:
    """No Western word has four accented letters in a row: that is Cyrillic, Greek, Arabic or an Asian code page."""
    text = run[0].encode(errors="surrogateescape").decode("cp1252")
    if sum(map(str.isalpha, text)) >= 4:
        raise UnicodeError
    return text


def first_rows(block: bytes, separator: str, count: int) -> list[list[str]]:
    """The rows among which the header is sought. A fault in them is reported when they are read in earnest."""
    text = block[: _LONGEST_ROW // 8].decode(errors="ignore")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [row[:MOST_COLUMNS] for row in itertools.islice(reader, count)]


def after_rows(block: bytes, separator: str, count: int) -> bytes:
    stream = io.BytesIO(block)
    reader = csv.reader((line.decode() for line in stream), delimiter=separator, skipinitialspace=True)
    for _ in itertools.islice(reader, count):
        pass
    return block[stream.tell() :]


def needs_trimming(block: bytes, separator: str) -> bool:
    return b'"' in block or any(mark in block for mark in _PADDING if mark != separator.encode())


def parse(file: InputFile, block: bytes, separator: str, width: int, first_row: int) -> pl.DataFrame:
    """A row of text for each row of the block, empty ones included, in columns named "0", "1" and so on."""
    frame = _parse_regular(block, separator, width)
    if frame is not None:
        return frame
    rows = list(_parse_irregular(file, block, separator, width, first_row))
    return pl.DataFrame(rows, schema={str(index): pl.String for index in range(width)}, orient="row")


def _parse_regular(block: bytes, separator: str, width: int) -> pl.DataFrame | None:
    quoted = b'"' in block
    if quoted and b' "' in block:
        return None
    # polars takes a block that starts like a zlib or zstd stream for one.
    guard = block.startswith((b"x", b"("))
    try:
        frame = pl.read_csv(
            b"\n" + block if guard else block,
            has_header=False,
            separator=separator,
            quote_char='"' if quoted else None,
            schema={str(index): pl.String for index in range(width)},
            missing_columns="insert",
        ).slice(int(guard))
    except pl.exceptions.PolarsError:
        return None
    # A stray quote, as in 22°55'00"N, can join two rows.
    if quoted and frame.height != block.count(b"\n") + (not block.endswith(b"\n")):
        return None
    return frame


def _parse_irregular(file: InputFile, block: bytes, separator: str, width: int, row: int) -> Iterator[list[str]]:
    text = re.sub(f'" +(?=[{separator}\n]|$)', '"', block.decode())
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells[width:]):
                raise file.error(
                    f"has {len(cells)} cells, but the header has {width}. Give every column a heading, and put quotes "
                    f'round any cell that holds "{separator}".',
                    row,
                )
            if any("\n" in cell and cell.count(separator) >= max(width - 1, 2) * cell.count("\n") for cell in cells):
                raise csv.Error
            yield cells[:width] + [""] * (width - len(cells))
            row += 1
    except csv.Error:
        raise file.error(
            'has a quote (") that opens a cell and does not close it. Remove the quote, or close it at the end of '
            "the cell.",
            row,
        ) from None
