"""The errors, formats, merges and hidden rows of a workbook in the old xls format, which fastexcel drops."""

import io

import xlrd

from crmspec.data.tables.marks import Marks, ShownCells, as_shown, formats_of


def examine(content: bytes) -> dict[str, Marks] | None:
    """The marks of each worksheet, or None where they cannot be read."""
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception:  # xlrd raises many kinds on a file that it does not understand.
        return None
    return {sheet.name: _marks(book, sheet) for sheet in book.sheets()}


def _marks(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Marks:
    codes = {key: code.format_str or "" for key, code in book.format_map.items()}
    formats = [formats_of(codes.get(style.format_key, "")) for style in book.xf_list]
    struck_fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    shown = ShownCells()
    marks = Marks(
        shown=shown,
        hidden=bool(sheet.visibility),
        hidden_rows={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
        merged=[((top + 1, left), (bottom, right - 1)) for top, bottom, left, right in sheet.merged_cells],
    )
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = sheet.cell_xf_index(row, column)
            runs = sheet.rich_text_runlist_map.get((row, column), ())
            if struck_fonts & {book.xf_list[style].font_index, *(font for _, font in runs)}:
                marks.struck.add((row + 1, column))
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.texts[row + 1, column] = xlrd.error_text_from_code.get(int(cell.value), "#ERROR!")
            elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                for kind in formats[style]:
                    if (text := as_shown(float(cell.value), kind)) and kind == "elapsed":
                        marks.texts[row + 1, column] = text
                    else:
                        shown.add((row + 1, column), kind, text)
    return marks
