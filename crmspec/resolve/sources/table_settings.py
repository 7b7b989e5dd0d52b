"""From a scenario's table settings to what the table reader takes."""

from crmspec.data.tables import TableOptions
from crmspec.inputs import InputFile
from crmspec.resolve.graph import Terms
from crmspec.resolve.term import Name


def table_at(t: Terms, name: str) -> tuple[tuple[InputFile, ...], TableOptions]:
    """The files and options of a key that is either a path or a mapping with `table`."""
    at = Name(name)
    if at in t.graph.leaves:
        return t.files(at), TableOptions()
    columns = {column.removeprefix(f"{at}.columns."): t[column] for column in t.names(at / "columns")}
    options = TableOptions(columns, t.get(at / "sheet"), t.get(at / "date_order"), t.get(at / "decimal"))
    return t.files(at / "table"), options
