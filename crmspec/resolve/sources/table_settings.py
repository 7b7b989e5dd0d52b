"""From a scenario's table settings to what the table reader takes."""

import posixpath

from crmspec.data.tables import TableOptions
from crmspec.data.tables.reader import ignoring
from crmspec.inputs import InputFile
from crmspec.resolve.accounts import Request, current_requests
from crmspec.resolve.graph import Terms
from crmspec.resolve.term import Name

# No risk rests on it, so a doubt about it is a warning.
_RISKLESS = ("traffic.approvals",)
_IGNORING = ("ignore_files", "ignore_sheets", "ignore_columns")


def table_at(t: Terms, name: str) -> tuple[tuple[InputFile, ...], TableOptions]:
    """The files and options of a key that is either a path or a mapping with `table`.

    What is read with these options goes into the account of the source that asks.
    """
    at, requests = Name(name), current_requests()
    if at in t.graph.leaves:
        path, options = at, TableOptions(ledger=requests.ledger)
    else:
        # A column's name may hold a dot, at which `t.names` would cut it.
        prefix = f"{at}.columns."
        columns = {leaf.removeprefix(prefix): t[leaf] for leaf in t.graph.leaves if leaf.startswith(prefix)}
        choices = ("sheet", "date_order", "decimal", "encoding", "struck_rows", "hidden_rows")
        stated = {key: t.get(at / key) for key in choices}
        stated |= {key: tuple(t.get(at / key, ())) for key in _IGNORING}
        path, options = at / "table", TableOptions(columns, **stated, ledger=requests.ledger)
    files = t.files(path)
    stems = {_stem(file.name) for file in files} if t[path].missed else set()
    missed = tuple((name, _stem(name) not in stems and not ignoring(name, options)) for name in t[path].missed)
    obeyed = {("ignore_files", pattern) for each in t[path].missed for pattern in ignoring(each, options)}
    to_ignore = tuple((key, each) for key in _IGNORING for each in getattr(options, key) if (key, each) not in obeyed)
    requests.made[Request(files, options, missed, name not in _RISKLESS, to_ignore)] = None
    return files, options


def _stem(name: str) -> str:
    """Two files that differ only in their endings are one table in two formats."""
    return posixpath.splitext(name.lower().removesuffix(".gz"))[0]
