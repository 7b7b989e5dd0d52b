"""The account of the tables, as results.json records it and as `check` and the report give it."""

from collections.abc import Iterator

from crmspec.resolve.accounts import TableRead
from crmspec.results.contract import ResultsRecord, TableRecord, every_case

# More tables than this that were read alike share one line.
_MOST_ALIKE = 12


def table_record(table: TableRead) -> TableRecord:
    return {
        "name": table.name,
        "header_row": table.header_row,
        "rows": table.rows,
        "columns": list(table.columns),
        "not_read": list(table.not_read),
    }


def table_from(record: TableRecord) -> TableRead:
    columns, not_read = tuple(record["columns"]), tuple(record["not_read"])
    return TableRead(record["name"], record["header_row"], record["rows"], columns, not_read)


def gathered_tables(results: ResultsRecord) -> list[tuple[str, TableRecord]]:
    """Each table of every case and location once, with a title. A sheet that any of them reads is not unread."""
    locations = (location for case in every_case(results).values() for location in case["locations"].values())
    sources = (source for location in locations for source in location.get("data", {}).values())
    tables = list(dict.fromkeys(table_from(table) for source in sources for table in source.get("tables", [])))
    read = {table.name for table in tables if table.columns}
    alike: dict[tuple[object, ...], list[TableRead]] = {}
    for table in tables:
        if table.columns or table.name not in read:
            alike.setdefault((table.columns, table.not_read), []).append(table)
    gathered: list[tuple[str, TableRecord]] = []
    for group in alike.values():
        if len(group) > _MOST_ALIKE:
            record = table_record(group[0])
            record["rows"] = sum(table.rows for table in group)
            gathered.append((f"{len(group):,} tables, {group[0].name} to {group[-1].name}", record))
        else:
            gathered += [(_title(table), table_record(table)) for table in group]
    return gathered


def _title(table: TableRead) -> str:
    return f"{table.name}, under row {table.header_row}" if (table.header_row or 1) > 1 else table.name


def account_lines(results: ResultsRecord) -> Iterator[str]:
    for title, table in gathered_tables(results):
        rows = f"{table['rows']:,} row{'s' * (table['rows'] != 1)}"
        yield f"{title}: read {rows} of {', '.join(table['columns'])}." if table["columns"] else f"{title}:"
        yield from (f"  Not read, {what}." for what in table["not_read"])
