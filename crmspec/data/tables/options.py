"""What a scenario may say about a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from crmspec.data.table_account import FileAccount, Ledger
from crmspec.data.tables.columns import Column, DateOrder, Decimal
from crmspec.inputs import InputFile

MarkedRows = Literal["read", "ignore"]


@dataclass(frozen=True)
class TableOptions:
    """`columns` maps a column's name to its heading in the file. The reader keeps its accounts in `ledger`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    date_order: DateOrder | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    ignore_files: tuple[str, ...] = ()
    ignore_sheets: tuple[str, ...] = ()
    ignore_columns: tuple[str, ...] = ()
    struck_rows: MarkedRows | None = None
    hidden_rows: MarkedRows | None = None
    ledger: Ledger = field(default_factory=Ledger, compare=False, repr=False)

    def __hash__(self) -> int:
        return hash((tuple(sorted(self.columns.items())), self.sheet, self.date_order, self.decimal))

    def account(self, file: InputFile, columns: Sequence[Column]) -> FileAccount:
        return self.ledger.account(file, self, tuple(column.name for column in columns))
