"""The one reader of users' tables, and the one writer of tables for them.

    COLUMNS = [Column("type", "aircraft type, tipo", required=True), Column("length", "longitud", unit="ft")]
    for table in read_tables(files, COLUMNS, options):
        lengths = table.quantities("length")
        raise_problems(lengths.problems() + table.gaps("type"))

Importing this package imports polars, so import it where a table is about to be read.
"""

from crmspec.data.tables.cells import UNKNOWN_MARKERS, Parsed, raise_problems
from crmspec.data.tables.columns import Column, ColumnHeading
from crmspec.data.tables.options import TableOptions
from crmspec.data.tables.reader import read_batches, read_tables
from crmspec.data.tables.table import Table
from crmspec.data.tables.writer import csv_bytes

__all__ = [
    "UNKNOWN_MARKERS",
    "Column",
    "ColumnHeading",
    "Parsed",
    "Table",
    "TableOptions",
    "csv_bytes",
    "raise_problems",
    "read_batches",
    "read_tables",
]
