"""The account of the tables that a source asked for. The core keeps it, so that no source can forget to."""

import contextlib
from collections.abc import Hashable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field

from crmspec.data.table_account import Ledger, Note, row_list
from crmspec.inputs import InputFile
from crmspec.resolve.caveat import Caveat, caveat_id


@dataclass(frozen=True)
class TableRead:
    """A line of the account: a table, or a sheet or file that gave none. It holds no cell's content."""

    name: str
    header_row: int | None
    rows: int
    columns: tuple[str, ...]
    not_read: tuple[str, ...]


@dataclass(frozen=True)
class Request:
    """`missed` are the files that its glob nearly matches, each with whether it may hold more data.

    `to_ignore` has the names that should match a file, a sheet or a column, each with its key.
    """

    files: tuple[InputFile, ...]
    options: Hashable
    missed: tuple[tuple[str, bool], ...]
    bears_risk: bool
    to_ignore: tuple[tuple[str, str], ...] = ()


@dataclass
class TablesAccount:
    read: list[TableRead] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, name: str, notes: list[Note], bears_risk: bool) -> None:
        """Notes on one topic make one caveat, since they share its id."""
        by_id: dict[str, list[tuple[str, str]]] = {}
        for note in notes:
            reason = f"{name}{', ' + row_list(note.rows) if note.rows else ''}: {note.message}"
            if note.may_hide_risk and bears_risk:
                by_id.setdefault(caveat_id(note.topic, name), []).append((reason, note.fix))
            else:
                self.warnings.append(f"{reason} {note.fix}")
        for caveat, texts in by_id.items():
            reasons, fixes = (" ".join(dict.fromkeys(each)) for each in zip(*texts, strict=True))
            self.caveats.append(Caveat(caveat, reasons, fixes))


@dataclass
class Requests:
    """The tables that one source asks for at one location. `inputs` gives the names of all the scenario's files."""

    ledger: Ledger
    inputs: frozenset[str] = frozenset()
    made: dict[Request, None] = field(default_factory=dict)

    @contextlib.contextmanager
    def noting(self) -> Iterator[None]:
        token = _REQUESTS.set(self)
        try:
            yield
        finally:
            _REQUESTS.reset(token)

    def account(self) -> TablesAccount:
        account = TablesAccount()
        notes: dict[tuple[str, bool], list[Note]] = {}
        for request in self.made:
            for file in request.files:
                for table in self.ledger.tables(file, request.options):
                    name, columns = file.name + table.within, tuple(table.columns)
                    account.read.append(
                        TableRead(name, table.header_row or None, table.rows, columns, tuple(table.not_read()))
                    )
                    notes.setdefault((name, request.bears_risk), []).extend(table.notes)
            account.warnings += self._idle_names(request)
            for name, may_hold_more in request.missed:
                if name not in self.inputs:
                    account.read.append(TableRead(name, None, 0, (), ("all of it: the pattern does not match it",)))
                    notes.setdefault((name, request.bears_risk), []).extend([_MISSED] * may_hold_more)
        for (name, bears_risk), of_table in notes.items():
            account.add(name, of_table, bears_risk)
        return TablesAccount(list(dict.fromkeys(account.read)), account.caveats, list(dict.fromkeys(account.warnings)))

    def _idle_names(self, request: Request) -> list[str]:
        if not any(self.ledger.tables(file, request.options) for file in request.files):
            return []
        obeyed = {name for file in request.files for name in self.ledger.obeyed(file)}
        return [
            f'{request.files[0].name}: "{name}" in `{key}` matches nothing. Check its spelling, or remove it.'
            for key, name in request.to_ignore
            if (key, name) not in obeyed
        ]


_MISSED = Note(
    "file-missed",
    "This file is like those that the pattern names, but does not match it, and is not read.",
    "Add it to `table`, or name it in `ignore_files`.",
    may_hide_risk=True,
)
_REQUESTS: ContextVar[Requests] = ContextVar("requests")


def current_requests() -> Requests:
    """Those of the source that is counting. Outside any source, nobody keeps them."""
    return _REQUESTS.get(None) or Requests(Ledger())
