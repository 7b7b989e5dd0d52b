"""From tables in any of the layouts to reports."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from crmspec.data.names import identifier
from crmspec.data.tables import Parsed, Table, instants, read_batches, unread
from crmspec.data.traffic.codes import BLANK, Vocabulary, representatives
from crmspec.data.traffic.headings import COLUMNS, HEADINGS, RISK_FIELDS
from crmspec.data.traffic.network import Network
from crmspec.data.traffic.parallel import in_threads
from crmspec.data.traffic.reports import (
    BAD_LEVEL,
    DAY,
    EPOCH,
    LONGEST_TIME,
    NO_LEVEL,
    NO_TIME,
    ROUTE_END,
    ROUTE_START,
    Columns,
    PositionReports,
    SampleFile,
    concatenate,
)
from crmspec.data.traffic.settings import SampleSource
from crmspec.errors import InputError
from crmspec.model.pairing import Ints, Mask
from crmspec.progress import Progress

_BATCH_BYTES = 8 << 20
_NIGHT = 6 * 3600  # the longest that a flight goes without a report across midnight


class ReportColumns(NamedTuple):
    """The columns that make one report of a row."""

    fix: str | int
    time: str
    level: str
    route: str


def read_reports(sources: Sequence[SampleSource], network: Network) -> PositionReports:
    reports = PositionReports(Vocabulary(network.names))
    progress = Progress("Reading traffic")
    pieces = []
    offsets: list[int] = []
    # One thread turns a batch into numbers while this one reads the next.
    for piece in in_threads(lambda batch: _encode(reports, *batch), _batches(sources, reports, offsets), threads=1):
        pieces.append(piece)
        progress.update(f"{sum(file.rows for file in reports.files):,} rows, in {reports.files[-1].name}")
    reports.columns = concatenate(pieces)
    if "undated" in reports.columns:
        _carry_past_midnight(reports.columns, reports.columns.pop("undated") > 0, offsets)
    return reports


def _batches(
    sources: Sequence[SampleSource], reports: PositionReports, offsets: list[int]
) -> Iterator[tuple[Table, int]]:
    """Each batch with its file's number. `offsets` gains the seconds by which each file's clock is ahead of UTC."""
    opened = None
    for number, source in enumerate(sources):
        for table in read_batches(source.files, COLUMNS, source.options, _BATCH_BYTES):
            if table.source is not opened:
                opened = table.source
                headings = {name: heading.text for name, heading in opened.header.found.items()}
                ignored = [heading.text for heading in table.others]
                reports.files.append(SampleFile(table.name, number, len(_slots(table)) > 1, headings, ignored))
                offsets.append(instants.utc_offset(table.source, table.heading(_slots(table)[0].time)))
                _note_unread(table)
            reports.files[-1].rows += len(table)
            yield table, len(reports.files) - 1


def _note_unread(table: Table) -> None:
    # Where there is an entry, any further times or levels may be those at the exit.
    entered = table.has("entry_time")
    unread.note_unread(
        table,
        [
            replace(field, by_cells=field.by_cells or (entered and field.name.startswith("exit")))
            for field in RISK_FIELDS
        ],
    )
    unread.note_zone_column(table)
    if (heading := table.heading("exit_time")) and not _has_exit(table):
        table.note(
            "unread-exit-time",
            f'The column "{heading.text}" is not used, because no column gives the entry time or the exit fix.',
            "Name those in `columns`, or list this one under `ignore_columns`.",
        )


def _either(table: Table, *names: str) -> str:
    """The first that the table has. One with a usual heading goes before one that only its words matched."""
    return min(filter(table.has, names), key=table.source.header.by_words.__contains__, default=names[-1])


def _has_exit(table: Table) -> bool:
    if "exit_time" not in table.source.header.by_words:
        return table.has("exit_time")
    placed = table.has("exit_fix") or not (table.has("entry_fix") or table.has("waypoint"))
    return placed and _either(table, "entry_time", "time") == "entry_time"


def _slots(table: Table) -> list[ReportColumns]:
    route = _either(table, "entry_route", "route")
    time, level = _either(table, "entry_time", "time"), _either(table, "entry_level", "level")
    entry = ReportColumns(_either(table, "entry_fix", "waypoint"), time, level, route)
    further = [
        ReportColumns(f"fix {n}", f"time {n}", f"level {n}", _either(table, f"route {n}", route))
        for n in table.numbered("fix")
    ]
    slots = further if further and not table.has(entry.time) else [entry, *further]
    if _has_exit(table):
        slots.append(ReportColumns("exit_fix", "exit_time", "exit_level", _either(table, "exit_route", route)))
    if len(slots) == 2 and table.has(route) and not any(table.has(str(slot.fix)) for slot in slots):
        slots = [slots[0]._replace(fix=ROUTE_START), slots[1]._replace(fix=ROUTE_END)]
    missing = [
        name for slot in slots for name in (slot.fix, slot.time) if isinstance(name, str) and not table.has(name)
    ]
    if not any(table.has(slot.level) for slot in slots):
        missing.append(slots[0].level)
    if len(slots) == 1 and not table.has("callsign") and not table.has("registration"):
        missing.append("callsign")
    if missing:
        raise _lacks(table, missing)
    return slots


def _lacks(table: Table, names: list[str]) -> InputError:
    headings = ", ".join(heading.text[:40] for heading in table.source.header.headings[:30] if heading.text)
    message = (
        f"has no column for {', '.join(names)}. Its headings are: {headings}. "
        f'Rename a heading, or say which it is with `columns: {{{names[0]}: "its heading"}}`.'
    )
    return InputError(table.problem(message, table.source.header_row or None))


def _encode(reports: PositionReports, table: Table, file: int) -> Columns:
    slots = _slots(table)
    flight = _flight_columns(reports, table, file, len(slots) > 1)
    date = _either(table, "entry_date", "date")
    dates = table.dates(date) if table.has(date) else None
    if dates:
        _note_unreadable(reports, file, "time", dates)
    stops = [_stop(reports, table, file, slot, dates) for slot in slots]
    if not dates and not (stops[0]["dated"].any() or (stops[0]["time"] == NO_TIME).all()):
        raise _lacks(table, ["date"])
    if len(slots) > 1:
        return _unfold(flight, stops, has_date=dates is not None)
    (stop,) = stops
    del stop["filled"]
    if not (dated := stop.pop("dated") > 0).all():
        stop |= {"undated": (~dated).view(np.int8)} if dates else {"time": np.where(dated, stop["time"], NO_TIME)}
    if table.has("exit_fix"):
        flight["destination"] = reports.fixes.encode(table.text("exit_fix"))
        reports.exit_fixes.update(np.unique(flight["destination"]).tolist())
    return flight | stop


def _flight_columns(reports: PositionReports, table: Table, file: int, row_a_flight: bool) -> Columns:
    columns: Columns = {
        "row": table.rows.to_numpy().astype(np.int32),
        "file": np.full(len(table), file, np.int16 if file < 2**15 else np.int32),
        "callsign": reports.labels.encode(table.text("callsign")),
        "type": reports.types.encode(table.text("type")),
    }
    columns |= {
        name: reports.labels.encode(table.text(name)) for name in ("registration", "operator") if table.has(name)
    }
    columns |= {name: reports.fixes.encode(table.text(name)) for name in ("origin", "destination") if table.has(name)}
    if table.has("direction"):
        columns["direction"] = (
            table.parse("direction", _heading, "a direction", pl.Int16).values.fill_null(-1).to_numpy()
        )
    if "registration" in columns:
        columns["callsign"] = np.where(columns["callsign"] != 0, columns["callsign"], columns["registration"])
    return columns


def _heading(text: str) -> int:
    return (
        HEADINGS[identifier(text)]
        if identifier(text) in HEADINGS
        else round(float(text.rstrip("°º").replace(",", "."))) % 360
    )


def _stop(reports: PositionReports, table: Table, file: int, slot: ReportColumns, dates: Parsed | None) -> Columns:
    # Without a column of dates, a bare time falls on the first day of the epoch until its row gives it a date.
    days = dates.values if dates else pl.repeat(EPOCH // DAY, len(table), dtype=pl.Int32, eager=True).cast(pl.Date)
    times, dated = table.timestamps(slot.time, days)
    _note_unreadable(reports, file, "time", times)
    seconds = times.values.to_numpy() - EPOCH
    if isinstance(slot.fix, str):
        fix = reports.fixes.encode(table.text(slot.fix))
    else:
        fix = np.full(len(table), slot.fix, np.int16)
    time = np.where(np.abs(seconds) < LONGEST_TIME, np.rint(seconds), NO_TIME).astype(np.int32)
    return {
        "fix": fix,
        "time": time,
        "level": _levels(reports, table, file, slot.level),
        "via": reports.vias.encode(table.text(slot.route)),
        "dated": dated.to_numpy().view(np.int8),
        "filled": ((fix != BLANK) | (time != NO_TIME) | times.failed.to_numpy()).view(np.int8),
    }


def _levels(reports: PositionReports, table: Table, file: int, column: str) -> Ints:
    """Flight levels. A column has few distinct cells, so only one row of each is read."""
    cells = table.text(column)
    rows, distinct_index = representatives(cells)
    feet = replace(table, frame=table.frame[rows]).levels(column)
    levels = (
        (feet.values / 100 + 0.5)
        .cast(pl.Int16)
        .fill_null(NO_LEVEL)
        .set(feet.failed, BAD_LEVEL)
        .to_numpy()[distinct_index]
    )
    if feet.failed.any():
        _note_unreadable(
            reports, file, "level", replace(feet, failed=feet.failed[distinct_index], cells=cells, rows=table.rows)
        )
    return levels


def _note_unreadable(reports: PositionReports, file: int, what: str, parsed: Parsed) -> None:
    if parsed.failed.any():
        cells = pl.DataFrame({"row": parsed.rows.cast(pl.Int32), "cell": parsed.cells.cast(pl.String).str.head(60)})
        reports.unreadable.append(cells.filter(parsed.failed).with_columns(file=file, rule=pl.lit(f"no_{what}")))


def _unfold(flight: Columns, stops: list[Columns], *, has_date: bool) -> Columns:
    """A report for each filled slot of a row. A bare time is the first such time from the entry on."""
    table = {name: np.stack([stop[name] for stop in stops], axis=1) for name in stops[0]}
    filled, dated = table.pop("filled") > 0, table.pop("dated") > 0
    filled[:, 0] |= ~filled.any(axis=1)
    time = table["time"].astype(np.int64)
    anchored = (time != NO_TIME) & (dated | has_date)
    entry = time[np.arange(len(time)), anchored.argmax(axis=1), None]
    known = (time != NO_TIME) & anchored.any(axis=1, keepdims=True)
    table["time"] = np.where(known, np.where(dated, time, entry + (time - entry) % DAY), NO_TIME).astype(np.int32)
    counts = filled.sum(axis=1)
    return {name: column.repeat(counts) for name, column in flight.items()} | {
        name: column[filled] for name, column in table.items()
    }


def _carry_past_midnight(columns: Columns, undated: Mask, offsets: Sequence[int]) -> None:
    """Where a file gives every report the date on which its flight began, move those after midnight a day on.

    That shows as a callsign's clock running from late to early within one date, in a file otherwise in time order.
    """
    time = columns["time"]
    local = time + np.array(offsets)[columns["file"]] if any(offsets) else time
    night = np.flatnonzero(undated & (time != NO_TIME) & ((local + _NIGHT) % DAY < 2 * _NIGHT))
    night = night[np.lexsort((columns["callsign"][night], columns["file"][night]))]
    file, callsign, clock = columns["file"][night], columns["callsign"][night], local[night].astype(np.int64)
    follows = (np.diff(file) == 0) & (np.diff(callsign) == 0) & (np.diff(clock // DAY) == 0)
    step = np.diff(clock)
    wraps = follows & (step <= _NIGHT - DAY)
    if not wraps.any():
        return
    onward, back = (np.bincount(file[1:], follows & ~wraps & way) for way in (step > 0, step < 0))
    wraps &= (back <= 0.2 * onward)[file[1:]]
    time[night[_after(wraps, follows & (step >= 0) & (step < _NIGHT))]] += DAY


def _after(wraps: Mask, continues: Mask) -> Ints:
    """The places that a wrap leads to, and those that continue from them."""
    run = np.cumsum(~continues)
    return np.flatnonzero(np.isin(run, run[wraps])) + 1
