"""CSV, plain or gzipped, in blocks of bounded size."""

import codecs
import csv
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from crmspec.data.tables import code_pages
from crmspec.inputs import InputFile
from crmspec.text import marked_encoding

SEPARATORS = ",;\t|"
MOST_COLUMNS = 2000
_LONGEST_ROW = 2**20
_PADDING = (b" ", b"\t", b"\xc2", b"\xe2", b"\xef")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
GZIP_MARK = b"\x1f\x8b"
_DAMAGED_GZIP = "is a damaged or incomplete gzip file. Copy or compress it again."
_NOT_TEXT = "is not text in UTF-8, UTF-16 or Windows-1252."
# How much wider than the first header a later one may be.
_MOST_EXTRA_CELLS = 30


@dataclass(frozen=True)
class Dialect:
    separator: str
    quote: str = '"'


def blocks(
    file: InputFile, size: int, encoding: str | None, garbled: Callable[[str], None], quote: str = '"'
) -> Iterator[bytes]:
    """The file as UTF-8 with line feeds, in pieces that end with a row.

    `garbled` is given advice where the text was read as Windows-1252 and does not look like it.
    """
    try:
        with file.open() as raw:
            zipped = raw.read(2) == GZIP_MARK
            raw.seek(0)
            stream = gzip.GzipFile(fileobj=raw, mode="rb") if zipped else raw
            marked = marked_encoding(stream.read(400))
            stream.seek(0)
            pieces = iter(lambda: stream.read(size), b"")
            if marked and marked != "utf-8-sig":
                pieces = (text.encode() for text in codecs.iterdecode(pieces, marked))
            for block in _whole_rows(file, pieces, quote.encode()):
                yield _tidy(file, block if block.isascii() else _as_utf8(file, block, encoding, garbled))
    except UnicodeError:
        raise file.error(f"{_NOT_TEXT} Save it as CSV UTF-8.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise file.error(_DAMAGED_GZIP) from None


def unpacked(file: InputFile, size: int) -> bytes:
    """The first bytes of a file that may be gzipped."""
    try:
        with file.open() as raw:
            zipped = raw.read(2) == GZIP_MARK
            raw.seek(0)
            return (gzip.GzipFile(fileobj=raw, mode="rb") if zipped else raw).read(size)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise file.error(_DAMAGED_GZIP) from None


def _whole_rows(file: InputFile, pieces: Iterator[bytes], quote: bytes) -> Iterator[bytes]:
    held = next(pieces, b"")
    for piece in pieces:
        end = _last_row_end(held, quote)
        if len(held) - end > _LONGEST_ROW:
            raise file.error("has a row longer than the limit of 1 MiB. Check that the file is a table.")
        if end:
            yield held[:end]
        held = held[end:] + piece
    if held:
        yield held


def _last_row_end(block: bytes, quote: bytes) -> int:
    """Where to cut: after the last line that leaves no quoted cell open."""
    last = end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
    quotes = block.count(quote, 0, end) if quote in block else 0
    while quotes % 2 and last - end < _LONGEST_ROW // 16:
        start = block.rfind(b"\n", 0, end - 1) + 1
        quotes -= block.count(quote, start, end)
        end = start
    return last if quotes % 2 else end


def _as_utf8(file: InputFile, block: bytes, encoding: str | None, garbled: Callable[[str], None]) -> bytes:
    """Text that is UTF-8 is taken as such whatever `encoding` says, since one key may serve many files."""
    try:
        block.decode()
    except UnicodeDecodeError:
        pass
    else:
        return block.replace(codecs.BOM_UTF8, b"")
    if encoding:
        try:
            return block.decode(code_pages.windows_codec(encoding)).encode()
        except UnicodeError:
            raise file.error(f"is not text in the encoding {encoding}. {code_pages.advice(block)}") from None
    # Run by run, because files joined end to end may differ in encoding.
    text = block.replace(codecs.BOM_UTF8, b"").decode(errors="surrogateescape")
    try:
        western = _NOT_UTF8.sub(_from_windows, text).encode()
    except UnicodeError:
        raise file.error(f"{_NOT_TEXT} {code_pages.advice(block)}") from None
    if code_pages.is_foreign(re.sub("[^\0-\x7f\udc80-\udcff]", "a", text).encode(errors="surrogateescape")):
        garbled(code_pages.advice(block))
    return western


def _tidy(file: InputFile, block: bytes) -> bytes:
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


def quote_of(head: bytes) -> str:
    """The apostrophe, where the first row has it round its cells, as OpenSky's aircraft database does."""
    return "'" if re.match(rb"\s*'[^'\n]*'(?: *[,;\t|] *'[^'\n]*')+[,;\t| ]*(?:\n|$)", head) else '"'


def first_rows(block: bytes, dialect: Dialect, count: int) -> list[list[str]]:
    """The rows among which the header is sought. A fault in them is reported when they are read in earnest."""
    text = block[: _LONGEST_ROW // 8].decode(errors="ignore")
    reader = csv.reader(io.StringIO(text), delimiter=dialect.separator, quotechar=dialect.quote, skipinitialspace=True)
    return [row[:MOST_COLUMNS] for row in itertools.islice(reader, count)]


def after_rows(block: bytes, dialect: Dialect, count: int) -> bytes:
    stream = io.BytesIO(block)
    lines = (line.decode() for line in stream)
    reader = csv.reader(lines, delimiter=dialect.separator, quotechar=dialect.quote, skipinitialspace=True)
    for _ in itertools.islice(reader, count):
        pass
    return block[stream.tell() :]


def needs_trimming(block: bytes, dialect: Dialect) -> bool:
    marks = (dialect.quote.encode(), *_PADDING)
    return any(mark in block for mark in marks if mark != dialect.separator.encode())


def parse(file: InputFile, block: bytes, dialect: Dialect, width: int, first_row: int) -> pl.DataFrame:
    """A row of text for each row of the block, empty ones included, in at least `width` columns: "0", "1" and so on."""
    block = _with_ditto_marks(block, dialect, width)
    frame = _parse_regular(block, dialect, width)
    if frame is not None:
        return frame
    rows = list(_parse_irregular(file, block, dialect, width, first_row))
    width = max([width, *map(len, rows)])
    padded = [[cell or None for cell in cells] + [None] * (width - len(cells)) for cells in rows]
    return pl.DataFrame(padded, schema={str(index): pl.String for index in range(width)}, orient="row")


def _with_ditto_marks(block: bytes, dialect: Dialect, width: int) -> bytes:
    """Quotes are ditto marks if each is alone in its cell, in a row that then has the right number of cells."""
    separator, first = dialect.separator.encode(), block.find(b'"')
    if dialect.quote != '"' or first < 0 or block[first + 1 : first + 2] not in (separator, b"\n", b" ", b""):
        return block
    rows = (line.split(separator) for line in block.split(b"\n") if b'"' in line)
    if all(len(row) == width and all(cell.strip() == b'"' for cell in row if b'"' in cell) for row in rows):
        return block.replace(b'"', "〃".encode())
    return block


def too_many_cells(count: int, width: int, separator: str) -> str:
    return (
        f"has {count} cells, but the header has {width}. Give every column a heading, and put quotes round any cell "
        f'that holds "{separator}".'
    )


def _parse_regular(block: bytes, dialect: Dialect, width: int) -> pl.DataFrame | None:
    quote = dialect.quote.encode()
    quoted = quote in block
    if quoted and b" " + quote in block:
        return None
    # polars takes a block that starts like a zlib or zstd stream for one.
    guard = block.startswith((b"x", b"("))
    try:
        frame = pl.read_csv(
            b"\n" + block if guard else block,
            has_header=False,
            separator=dialect.separator,
            quote_char=dialect.quote if quoted else None,
            schema={str(index): pl.String for index in range(width)},
            missing_columns="insert",
        ).slice(int(guard))
    except pl.exceptions.PolarsError:
        return None
    # A stray quote, as in 22°55'00"N, can join two rows.
    if quoted and frame.height != block.count(b"\n") + (not block.endswith(b"\n")):
        return None
    return frame


def _parse_irregular(file: InputFile, block: bytes, dialect: Dialect, width: int, row: int) -> Iterator[list[str]]:
    separator, quote = dialect.separator, dialect.quote
    text = re.sub(f"{quote} +(?=[{separator}\n]|$)", quote, block.decode())
    reader = csv.reader(io.StringIO(text), delimiter=separator, quotechar=quote, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            while len(cells) > width and not cells[-1].strip():
                cells.pop()
            if len(cells) > width + _MOST_EXTRA_CELLS:
                raise file.error(too_many_cells(len(cells), width, separator), row)
            if any("\n" in cell and _holds_rows(cells, index, separator, width) for index, cell in enumerate(cells)):
                raise csv.Error
            yield cells
            row += 1
    except csv.Error:
        raise file.error(
            f"has a quote ({quote}) that opens a cell and does not close it. Remove the quote, or close it at the end "
            'of the cell. For a ditto mark, write "idem".',
            row,
        ) from None


def _holds_rows(cells: list[str], index: int, separator: str, width: int) -> bool:
    """Whether a quoted cell of several lines is rows that two stray quotes have joined, and not a remark."""
    cell = cells[index]
    if cell.count(separator) < max(width - 1, 2) * cell.count("\n"):
        return False
    lines = separator.join([*[""] * index, cell, *[""] * (len(cells) - index - 1)]).split("\n")
    whole_rows = sum(line.count(separator) == width - 1 for line in lines)
    # Prose has a word before each comma, and a space after it.
    is_prose = len(re.findall(rf"[^\W\d]{re.escape(separator)} ", cell)) >= cell.count(separator) * 2 / 3
    return whole_rows > sum(map(bool, lines)) / 2 and not is_prose
