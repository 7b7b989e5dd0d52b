"""The formats, merges and hidden rows of an xlsx workbook, which fastexcel drops.

A sheet's XML is searched and not parsed, since parsing it in Python takes ten times as long as fastexcel's whole read.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from xml.etree import ElementTree

from crmspec.data.tables.marks import (
    MOST_CELLS,
    Cell,
    Format,
    Marks,
    as_shown,
    column_index,
    column_letters,
    formats_of,
)
from crmspec.inputs import InputFile

_BUILT_IN = {"9": "0%", "10": "0.00%", "20": "h:mm", "46": "[h]:mm:ss"}
_TRUE = ("1", "true")
_EXTENT = re.compile(rb'<dimension ref="[A-Z0-9]+:([A-Z]{1,3})([0-9]{1,7})"')
_REFERENCE = rb'(?=[^<>]*?\br="([A-Z]{1,3})([0-9]{1,7})")'
_FILLED_CELL = re.compile(rb"<c " + _REFERENCE + rb"[^<>]*(?<!/)>\s*<[vfi]")
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ZERO_FORMULA = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"[^<>]*><f>[^<]*</f><v>0</v>')
_VALUE = rb"\s*(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?\s*<v>([^<]+)</v>"
_NUMBER_CELL = re.compile(rb"<c " + _REFERENCE + rb'(?![^<>]*\bt="[^n])[^<>]*>' + _VALUE)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})"')
_STRIKE = re.compile(rb'<strike(?: val="(?:1|true)")? ?/>')
# A sheet of fewer cells is held whole, however empty it is.
_FEW_CELLS = 1_000_000


@dataclass(frozen=True)
class _Styles:
    formats: dict[bytes, frozenset[Format]]
    struck: list[bytes]
    struck_strings: list[bytes]

    def having(self, kind: Format) -> list[bytes]:
        return [style for style, formats in self.formats.items() if kind in formats]


def examine(file: InputFile, archive: zipfile.ZipFile) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """The marks of each worksheet, and the members to replace before fastexcel reads them. A chart has no marks."""
    styles, marks, changed = _styles(archive), {}, {}
    awaits_calculation = b'fullCalcOnLoad="1"' in _content(archive, "xl/workbook.xml")
    for name, member, hidden in _worksheets(archive):
        sheet = _without_prefix(stored := archive.read(member))
        marks[name] = found = Marks(hidden)
        sheet = _without_strays(file, sheet, found)
        _find_layout(sheet, found)
        _find_styled(sheet, styles, found)
        # fastexcel gives errors and uncalculated formulas as empty cells.
        sheet = sheet.replace(b' t="e"', b' t="str"')
        if b"<f>" in sheet:
            if awaits_calculation:
                found.false_zeros = {_cell(*cell) for cell in _ZERO_FORMULA.findall(sheet)}
            sheet = _UNCALCULATED.sub(rb'\1 t="str"><v>#FORMULA NOT CALCULATED</v></c>', sheet)
        if sheet != stored:
            changed[member] = sheet
    return marks, changed


def _member(archive: zipfile.ZipFile, name: str) -> str | None:
    return next((each for each in archive.namelist() if each.replace("\\", "/").lower() == name.lower()), None)


def _content(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(member) if (member := _member(archive, name)) else b"<none/>"


def _worksheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str, bool]]:
    links = {link.get("Id"): link for link in ElementTree.fromstring(_content(archive, "xl/_rels/workbook.xml.rels"))}
    for sheet in ElementTree.fromstring(_content(archive, "xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = links[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        target = link.get("Target", "")
        member = _member(archive, posixpath.join("xl", target).lstrip("/")) or _member(archive, target)
        if member and link.get("Type", "").endswith("/worksheet"):
            yield sheet.get("name", ""), member, sheet.get("state", "visible") != "visible"


def _styles(archive: zipfile.ZipFile) -> _Styles:
    root = ElementTree.fromstring(_content(archive, "xl/styles.xml"))
    stated = root.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {code.get("numFmtId", ""): code.get("formatCode", "") for code in stated}
    struck_fonts = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike"))
    }
    styles = {b"%d" % number: style for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))}
    strings = _without_prefix(_content(archive, "xl/sharedStrings.xml"))
    texts = re.split(rb"<si[ />]", strings)[1:] if b"<strike" in strings else []
    return _Styles(
        {number: formats_of(codes.get(style.get("numFmtId", ""), "")) for number, style in styles.items()},
        [number for number, style in styles.items() if style.get("fontId") in struck_fonts],
        [b"%d" % number for number, text in enumerate(texts) if _STRIKE.search(text)],
    )


def _without_prefix(xml: bytes) -> bytes:
    """Some programs write <x:c> for <c>."""
    if root := re.search(rb"<(\w+:)(?:worksheet|sst)\b", xml[:1000]):
        return xml.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</")
    return xml


def _cell(letters: bytes, row: bytes) -> Cell:
    return int(row), column_index(letters)


def _find_layout(sheet: bytes, marks: Marks) -> None:
    start, end = max(sheet.find(b"<sheetData"), 0), max(sheet.rfind(b"</sheetData>"), 0)
    marks.merged = [(_cell(a, b), _cell(c, d)) for a, b, c, d in _MERGED.findall(sheet, end)]
    marks.filtered = sheet.find(b"<filterColumn", end) >= 0
    for tag in re.findall(rb'<col [^<>]*hidden="(?:1|true)"[^<>]*>', sheet[:start]):
        bounds = dict(re.findall(rb'\b(min|max)="([0-9]{1,5})"', tag))
        marks.hidden_columns.update(range(int(bounds.get(b"min", 1)) - 1, int(bounds.get(b"max", 0))))
    if sheet.find(b' hidden="', start) >= 0:
        rows = re.findall(rb'<row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="([0-9]+)"', sheet)
        marks.hidden_rows = set(map(int, rows))


def _styled(sheet: bytes, styles: Iterable[bytes], cell: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
    """The cells in any of the styles. To look for the style first is many times as quick."""
    if wanted := b"|".join(styles):
        for style in re.finditer(rb' s="(?:%b)"' % wanted, sheet):
            if found := cell.match(sheet, sheet.rfind(b"<", 0, style.start())):
                yield found


def _shown(sheet: bytes, styles: _Styles, column: int, kind: Format) -> dict[int, str]:
    wanted, letters = b"|".join(styles.having(kind)), column_letters(column).encode()
    if not wanted:
        return {}

    @cache
    def text_of(value: bytes) -> str | None:
        return as_shown(float(value), kind) if re.fullmatch(rb"-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?", value) else None

    # Excel and nearly every other program write the reference first, which allows a quicker search.
    if sheet.startswith(b'<c r="', sheet.find(b"<c ")):
        cells = re.findall(rb'<c r="%b([0-9]+)"[^<>]*? s="(?:%b)"(?: t="n")? ?>%b' % (letters, wanted, _VALUE), sheet)
    else:
        cells = [(cell[2], cell[3]) for cell in _styled(sheet, [wanted], _NUMBER_CELL) if cell[1] == letters]
    return {int(row): text for row, value in cells if (text := text_of(value))}


def _find_styled(sheet: bytes, styles: _Styles, marks: Marks) -> None:
    marks.shown = partial(_shown, sheet, styles)
    for number in _styled(sheet, styles.having("elapsed"), _NUMBER_CELL):
        if text := as_shown(float(number[3]), "elapsed"):
            marks.texts[_cell(number[1], number[2])] = text
    marks.struck.update(_cell(cell[1], cell[2]) for cell in _styled(sheet, styles.struck, _FILLED_CELL))
    if struck_strings := set(styles.struck_strings):
        shared = re.findall(rb'<c (?=[^<>]*\bt="s")' + _REFERENCE + rb"[^<>]*>" + _VALUE, sheet)
        marks.struck.update(_cell(letters, row) for letters, row, string in shared if string in struck_strings)
    for strike in _STRIKE.finditer(sheet) if b"<strike" in sheet else ():
        if cell := _FILLED_CELL.match(sheet, max(sheet.rfind(b"<c ", 0, strike.start()), 0)):
            marks.struck.add(_cell(cell[1], cell[2]))


def _without_strays(file: InputFile, sheet: bytes, marks: Marks) -> bytes:
    """A sheet is held whole, from its first cell to its last, so one far cell could ask for any amount of memory."""
    last = re.match(rb'<row [^<>]*?\br="([0-9]+)"', sheet[(at := sheet.rfind(b"<row ")) : at + 400])
    stated = _EXTENT.search(sheet, 0, 4096)
    width = column_index(stated[1]) + 1 if stated else 2**14 if re.search(rb' r="[A-Z]{2}', sheet) else 26
    if last and width * int(last[1]) <= min(max(_FEW_CELLS, len(sheet) // 8), MOST_CELLS):
        return sheet
    filled = [(_cell(found[1], found[2]), found.start()) for found in _FILLED_CELL.finditer(sheet)]
    rows, columns = (sorted({0, *(cell[axis] for cell, _ in filled)}) for axis in (0, 1))
    while rows[-1] * (columns[-1] + 1) > max(_FEW_CELLS, 10 * len(filled)):
        # Cut at the gap that frees the most, if it is so wide that no table would span it.
        gaps = [
            (axis[n] / (axis[n - 1] + 30), n, axis is rows) for axis in (rows, columns) for n in range(1, len(axis))
        ]
        ratio, cut, of_rows = max(gaps)
        if ratio < 4:
            break
        del (rows if of_rows else columns)[cut:]
    if rows[-1] * (columns[-1] + 1) > MOST_CELLS:
        raise file.error(
            f"has a sheet that reaches column {column_letters(columns[-1])} and row {rows[-1]}, past the limit of "
            f"{MOST_CELLS:,} cells. Delete the stray cells, or save the sheet as CSV."
        )
    kept, position = [], 0
    for cell, start in filled:
        if cell[0] > rows[-1] or cell[1] > columns[-1]:
            marks.strays.append(cell)
            kept.append(sheet[position:start])
            position = sheet.index(b"</c>", start) + len(b"</c>")
    return b"".join([*kept, sheet[position:]])
