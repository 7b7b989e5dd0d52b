"""The formats, merges and hidden rows of an OpenDocument workbook, which fastexcel drops."""

import io
import re
import zipfile
from xml.etree import ElementTree

from crmspec.data.tables.marks import MOST_CELLS, Marks, ShownCells, as_shown, column_letters
from crmspec.inputs import InputFile

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14
_CELLS = ("table-cell", "covered-table-cell")


def examine(file: InputFile, archive: zipfile.ZipFile) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """The marks of each sheet, and the content with errors and times as text, which fastexcel gives as empty."""
    content = archive.read("content.xml")
    scan = _Scan(file)
    try:
        if "styles.xml" in archive.namelist():
            scan.read(archive.read("styles.xml"))
        scan.read(content)
    except (ElementTree.ParseError, LookupError, ValueError):
        scan.sheets.clear()
    shown = content.replace(b' office:string-value="" calcext:value-type="error"', b"")
    shown = shown.replace(b' office:value-type="time"', b' office:value-type="string"')
    shown = shown.replace(b" office:time-value=", b" office:string-value=")
    return scan.sheets, {"content.xml": shown} if shown != content else {}


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]


class _Scan:
    def __init__(self, file: InputFile) -> None:
        self.sheets: dict[str, Marks] = {}
        self._file = file
        self._struck_styles: set[str] = set()
        self._hidden_styles: set[str] = set()
        self._start_sheet()

    def _start_sheet(self) -> None:
        self._shown = ShownCells()
        self._marks, self._row, self._widest = Marks(shown=self._shown), 1, 0
        self._column_styles: list[str] = []

    def read(self, xml: bytes) -> None:
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            match _local(element.tag):
                case "style":
                    self._add_style(element)
                case "table-column":
                    self._add_columns(_attributes(element))
                case "table-row":
                    self._add_rows(element)
                    element.clear()
                case "table":
                    stated = _attributes(element)
                    self._marks.hidden = stated.get("style-name") in self._hidden_styles
                    self.sheets[stated.get("name", "")] = self._marks
                    self._start_sheet()

    def _add_style(self, style: ElementTree.Element) -> None:
        stated = {key: value for element in (*style, style) for key, value in _attributes(element).items()}
        inherited = "solid" if stated.get("parent-style-name") in self._struck_styles else "none"
        if stated.get("text-line-through-style", inherited) != "none":
            self._struck_styles.add(stated.get("name", "?"))
        if stated.get("display") == "false":
            self._hidden_styles.add(stated.get("name", "?"))

    def _add_columns(self, stated: dict[str, str]) -> None:
        first = len(self._column_styles)
        count = min(int(stated.get("number-columns-repeated", 1)), _MOST_COLUMNS - first)
        self._column_styles += [stated.get("default-cell-style-name", "")] * count
        if stated.get("visibility", "visible") != "visible":
            self._marks.hidden_columns.update(range(first, first + count))

    def _add_rows(self, element: ElementTree.Element) -> None:
        stated, column = _attributes(element), 0
        rows = range(self._row, self._row + int(stated.get("number-rows-repeated", 1)))
        self._row, filled = rows.stop, False
        for cell in (child for child in element if _local(child.tag) in _CELLS):
            of_cell = _attributes(cell)
            columns = range(column, column := column + int(of_cell.get("number-columns-repeated", 1)))
            if "value-type" in of_cell:
                filled, self._widest = True, max(self._widest, column)
                self._check_extent(rows[-1])
                self._add_cells(cell, of_cell, rows, columns)
        if filled and stated.get("visibility", "visible") != "visible":
            self._marks.hidden_rows.update(rows)
            self._marks.filtered |= stated["visibility"] == "filter"

    def _check_extent(self, row: int) -> None:
        if row * self._widest > MOST_CELLS // 5 or row > _MOST_ROWS:
            raise self._file.error(
                f"has a sheet that reaches column {column_letters(self._widest - 1)} and row {row}, past the limit of "
                f"{MOST_CELLS // 5:,} cells. Delete the stray cells, or save the sheet as xlsx or CSV."
            )

    def _add_cells(self, cell: ElementTree.Element, stated: dict[str, str], rows: range, columns: range) -> None:
        marks, shown = self._marks, "".join(cell.itertext()).strip()
        spans = {_attributes(span).get("style-name") for span in cell.iterfind(".//{*}span")}
        down, across = (int(stated.get(f"number-{axis}-spanned", 1)) - 1 for axis in ("rows", "columns"))
        for row, column in ((row, column) for row in rows for column in columns):
            usual = self._column_styles[column] if column < len(self._column_styles) else ""
            if self._struck_styles & {stated.get("style-name", usual), *spans}:
                marks.struck.add((row, column))
            if down or across:
                marks.merged.append(((row, column), (row + down, column + across)))
            if stated["value-type"] == "percentage":
                self._shown.add((row, column), "percent", as_shown(float(stated["value"]), "percent"))
            elif stated["value-type"] == "time" and re.fullmatch(r"[0-9]+:[0-5][0-9]", shown):
                self._shown.add((row, column), "clock", shown)
