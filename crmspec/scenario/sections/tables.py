"""What every source that reads a table may say about it."""

import codecs
import re
from typing import Annotated, Literal

from pydantic import AfterValidator

from crmspec.scenario.kinds import DataFile, File, Names, Text
from crmspec.scenario.section import Section, key


def _encoding(name: str) -> str:
    try:
        # Rows are split before they are decoded, so the encoding must write commas and line ends as ASCII does.
        if b"a,\n".decode(name) == "a,\n" and not re.search("escape|idna|puny|utf.7", codecs.lookup(name).name):
            return codecs.lookup(name).name
    except (LookupError, ValueError):
        pass
    raise ValueError(
        f'"{name[:40]}" is not a code page. Write one such as gbk, shift-jis, windows-1251 or windows-1256. '
        "UTF-8 and UTF-16 need no `encoding`."
    )


Encoding = Annotated[Text, AfterValidator(_encoding)]


class TableSettings(Section):
    columns: dict[str, Text] = key("The table's own heading for a column, where it is not a usual one")
    sheet: Text = key("The sheet of a workbook to read")
    date_order: Literal["dmy", "mdy", "ymd"] = key("The order of day, month and year")
    decimal: Literal["point", "comma"] = key("The decimal mark")
    encoding: Encoding = key("The code page of a CSV file that is not UTF-8, such as gbk or windows-1251")
    ignore_files: Names = key("Files that do not count, by name or pattern")
    ignore_sheets: Names = key("Sheets that do not count, by name or pattern")
    ignore_columns: Names = key("The headings of columns that do not count")
    struck_rows: Literal["read", "ignore"] = key("Whether rows that are struck through count")
    hidden_rows: Literal["read", "ignore"] = key("Whether hidden rows count")


class TableFile(TableSettings):
    """Reference data, attached whole to a report."""

    table: File = key("The table: a path, a glob or a list of them")


class DataTable(TableSettings):
    """Traffic or incident data, attached to a report by its hash."""

    table: DataFile = key("The table: a path, a glob or a list of them")
