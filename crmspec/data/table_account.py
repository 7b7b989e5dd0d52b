"""What was read of each file, and what was not. It goes into results.json, so it holds no cell's content."""

import json
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, field

from crmspec.formatting import listing
from crmspec.inputs import InputFile


@dataclass
class Note:
    """A doubt about a table. `message` and `fix` are whole sentences."""

    topic: str
    message: str
    fix: str
    may_hide_risk: bool
    rows: set[int] = field(default_factory=set)


@dataclass
class TableAccount:
    """One table, or one sheet or file that gave none. A file may be read twice, so every entry can be made again.

    `within` follows the file's name: "[March]" for a sheet, "/lhd.csv" for a file in an archive.
    """

    within: str
    header_row: int = 0
    # Why none of it is read, where that is so.
    skipped: str | None = None
    rows: int = 0
    columns: list[str] = field(default_factory=list)
    # The columns and the rows that are not read, by the reason.
    columns_left: dict[str, list[str]] = field(default_factory=dict)
    rows_left: dict[str, set[int]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def note(self, topic: str, message: str, fix: str, rows: Iterable[int] = (), *, may_hide_risk: bool) -> None:
        wanted = (topic, message, fix, may_hide_risk)
        found = next((n for n in self.notes if (n.topic, n.message, n.fix, n.may_hide_risk) == wanted), None)
        if found is None:
            self.notes.append(found := Note(*wanted))
        found.rows.update(rows)

    def leave_rows(self, reason: str, rows: Iterable[int]) -> None:
        if numbers := set(rows):
            self.rows_left.setdefault(reason, set()).update(numbers)

    def leave_column(self, reason: str, title: str) -> None:
        if title not in (titles := self.columns_left.setdefault(reason, [])):
            titles.append(title)

    def use_column(self, heading: str) -> None:
        """A column that this kind of table does not have, and that the scenario asks for by its heading."""
        if heading not in self.columns:
            self.columns.append(heading)
        mark = f'("{heading[:60]}")'
        left = {why: [title for title in titles if mark not in title] for why, titles in self.columns_left.items()}
        self.columns_left = {why: titles for why, titles in left.items() if titles}

    def not_read(self) -> list[str]:
        if self.skipped:
            return [f"all of it: {self.skipped}"]
        columns = [
            f"column{'s' * (len(titles) > 1)} {listing(titles, most=60)}: {reason}"
            for reason, titles in self.columns_left.items()
        ]
        return columns + [f"{row_list(rows)}: {reason}" for reason, rows in self.rows_left.items()]


@dataclass
class FileAccount:
    """One reading of one file."""

    tables: dict[str, TableAccount] = field(default_factory=dict)
    # The names under the scenario's keys for what to ignore that have matched something, each with its key.
    obeyed: set[tuple[str, str]] = field(default_factory=set)

    def obey(self, key: str, names: Iterable[str]) -> None:
        self.obeyed.update((key, name) for name in names)

    def table(self, within: str, header_row: int = 0, first_column: int = 0) -> TableAccount:
        return self.tables.setdefault(f"{within}:{header_row}:{first_column}", TableAccount(within, header_row))

    def stored(self) -> str:
        """For a cache that keeps what was read, and must `restore` the account with it."""
        return json.dumps(asdict(self), default=sorted)

    def restore(self, stored: str) -> None:
        account = json.loads(stored)
        self.obeyed.update(map(tuple, account["obeyed"]))
        for key, table in account["tables"].items():
            table["rows_left"] = {reason: set(rows) for reason, rows in table["rows_left"].items()}
            table["notes"] = [Note(**note | {"rows": set(note["rows"])}) for note in table["notes"]]
            self.tables[key] = TableAccount(**table)


class Ledger:
    """The accounts of one assessment, by file, options and kind of table. They outlast the work that made them."""

    def __init__(self) -> None:
        self._accounts: dict[InputFile, dict[tuple[Hashable, Hashable], FileAccount]] = {}

    def account(self, file: InputFile, options: Hashable, kind: Hashable) -> FileAccount:
        return self._accounts.setdefault(file, {}).setdefault((options, kind), FileAccount())

    def obeyed(self, file: InputFile) -> set[tuple[str, str]]:
        return {name for account in self._accounts.get(file, {}).values() for name in account.obeyed}

    def sheets_read(self, file: InputFile) -> set[str]:
        tables = (table for account in self._accounts.get(file, {}).values() for table in account.tables.values())
        return {table.within[1:-1] for table in tables if not table.skipped and table.within.startswith("[")}

    def tables(self, file: InputFile, options: Hashable) -> list[TableAccount]:
        """Without the sheets that this reading skipped and another one read, as one workbook may hold many tables."""
        readings = self._accounts.get(file, {})
        read = {table.within for account in readings.values() for table in account.tables.values() if not table.skipped}
        return [
            table
            for (used, _), account in readings.items()
            if used == options
            for table in account.tables.values()
            if not (table.skipped and table.within in read)
        ]


def row_list(rows: Iterable[int]) -> str:
    """Such as "rows 1 to 3 and 17"."""
    runs: list[list[int]] = []
    for row in (ordered := sorted(rows)):
        if runs and runs[-1][1] == row - 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    shown = [str(first) if first == last else f"{first} to {last}" for first, last in runs[:12]]
    more = sum(last - first + 1 for first, last in runs[12:])
    return f"row{'s' * (len(ordered) > 1)} {listing([*shown, f'{more:,} more'] if more else shown, most=13)}"
