"""What every source that reads a table may say about it."""

from typing import Literal

from crmspec.scenario.kinds import DataFile, File, Text
from crmspec.scenario.section import Section, key


class TableSettings(Section):
    columns: dict[str, Text] = key("The table's own heading for a column, where it is not a usual one")
    sheet: Text = key("The sheet of a workbook to read")
    date_order: Literal["dmy", "mdy", "ymd"] = key("The order of day, month and year")
    decimal: Literal["point", "comma"] = key("The decimal mark")


class TableFile(TableSettings):
    """Reference data, attached whole to a report."""

    table: File = key("The table: a path, a glob or a list of them")


class DataTable(TableSettings):
    """Traffic or incident data, attached to a report by its hash."""

    table: DataFile = key("The table: a path, a glob or a list of them")
