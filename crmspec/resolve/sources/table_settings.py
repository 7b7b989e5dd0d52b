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
    # A column's name may hold a dot, at which `t.names` would cut it.
    prefix = f"{at}.columns."
    columns = {leaf.removeprefix(prefix): t[leaf] for leaf in t.graph.leaves if leaf.startswith(prefix)}
    options = TableOptions(columns, t.get(at / "sheet"), t.get(at / "date_order"), t.get(at / "decimal"))
    return t.files(at / "table"), options
