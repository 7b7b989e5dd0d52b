"""What a sheet's formats, merges, struck and hidden rows mean for the table on it."""

import re
from collections import Counter

import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables.grid import lists_events
from crmspec.data.tables.marks import TIME_UNITS, Format, Marks, column_letters
from crmspec.data.tables.options import MarkedRows
from crmspec.data.tables.source import RowSource

_PERCENT = re.compile(r"(?i)%|per ?cent|por ?cent|porcent|pour ?cent|pct")
_HOUR_OR_MORE = r"^(?:1899-12-3[01] |1900-01-01 |PT)?(?:0*[1-9][0-9]*)[:H][0-9]{2}[:M][0-9]{2}S?$|^1900-01-01 "
# Rows that share one of these would each claim the whole of it.
_EXPOSURES = ("flight_time", "flights", "weight", "exposure", "count", "events")
_DURATIONS = ("duration", "flight_time", "average_time", "climb_time")


class MarkedCells:
    def __init__(self, source: RowSource, marks: Marks, first_column: int) -> None:
        self._source, self._marks, self._first = source, marks, first_column
        self._found = {heading.index: name for name, heading in source.header.found.items()}
        # Those that start in the header are part of it.
        self._merged_down = [
            (left - first_column, top, bottom)
            for (top, left), (bottom, _) in marks.merged
            if source.header_row < top < bottom and 0 <= left - first_column < len(source.header.headings)
        ]

    def merged_rows(self, frame: pl.DataFrame) -> set[int]:
        """The rows that share a cell with the row above them."""
        last = frame["row"][-1] if frame.height else 0
        return {row for _, top, bottom in self._merged_down for row in range(top + 1, min(bottom, last) + 1)}

    def as_shown(self, frame: pl.DataFrame) -> pl.DataFrame:
        """A per cent under "(%)" is not to be divided again, and 1:30 typed under "(mm:ss)" is not 90 minutes."""
        zeros = {row for row, column in self._marks.false_zeros if column - self._first in self._found}
        if zeros and (zeros := zeros & set(frame["row"])):
            message = "A formula was saved as 0 without being calculated, and is read as 0."
            fix = "Open the workbook in a spreadsheet, and save it again."
            self._source.account.note("uncalculated-formula", message, fix, zeros, may_hide_risk=True)
        for heading in self._source.header.headings:
            key = str(heading.index)
            if self._found.get(heading.index) in _DURATIONS:
                # A number that is shown as "5 min" is that, whatever the heading says.
                for unit in TIME_UNITS:
                    frame = self._replaced(frame, heading.index, unit)
            if _PERCENT.search(heading.text):
                frame = self._replaced(frame, heading.index, "percent")
            elif fold(heading.note) in ("mmss", "mss", "minsec", "mins") and ":" in heading.note:
                frame = self._replaced(frame, heading.index, "clock")
                if len(rows := frame["row"].filter(frame[key].str.contains(_HOUR_OR_MORE).fill_null(False))):
                    self._source.account.note(
                        "hours-for-minutes",
                        f'The cell under "{heading.text}" holds an hour or more, and is read so. A spreadsheet stores '
                        "1:30 as an hour and a half.",
                        "If mm:ss was meant, type it as 0:01:30.",
                        rows,
                        may_hide_risk=not lists_events(self._source.columns),
                    )
        return frame

    def _replaced(self, frame: pl.DataFrame, index: int, kind: Format) -> pl.DataFrame:
        return _with_cells(frame, index, self._marks.shown(index + self._first, kind))

    def unmerged(self, frame: pl.DataFrame, as_read: pl.DataFrame) -> pl.DataFrame:
        """A cell that is merged down holds for each of its rows. `as_read` still has the rows that are no data."""
        for index in {index for index, _, _ in self._merged_down}:
            name, last = self._found.get(index), frame["row"][-1] if frame.height else 0
            cells = dict(as_read.select("row", str(index)).drop_nulls().rows())
            texts = {
                row: cells[top]
                for column, top, bottom in self._merged_down
                if column == index and top in cells
                for row in range(top + 1, min(bottom, last) + 1)
            }
            if name not in _EXPOSURES:
                frame = _with_cells(frame, index, texts)
            if name in (*_EXPOSURES, "duration") and (rows := texts.keys() & set(frame["row"])):
                self._source.account.note(
                    "merged-quantity",
                    f"The {name.replace('_', ' ')} is merged with the row above, and counts "
                    f"{'for each row' if name == 'duration' else 'for the first row only'}.",
                    "Give each row its own.",
                    rows,
                    may_hide_risk=False,
                )
        return frame

    def without_withdrawn(self, frame: pl.DataFrame) -> pl.DataFrame:
        """A struck or hidden row may or may not be meant to count. It does, unless the scenario says otherwise."""
        marks, options, source = self._marks, self._source.options, self._source
        if hidden := sorted(marks.hidden_columns & {index + self._first for index in self._found}):
            source.note(
                "hidden-columns",
                f"These columns are hidden, and are read: {', '.join(map(column_letters, hidden))}.",
                "Unhide them, or name them in `ignore_columns`.",
                may_hide_risk=False,
            )
        if not (marks.struck or marks.hidden_rows):
            return frame
        marked = frame.filter(pl.col("row").is_in([row for row, _ in marks.struck]))
        filled = {(row, i) for i in self._found for row in marked["row"].filter(marked[str(i)].is_not_null())}
        struck = filled & {(row, column - self._first) for row, column in marks.struck}
        sizes, counts = Counter(row for row, _ in filled), Counter(row for row, _ in struck)
        # People strike a whole row, or only the cell that names it.
        first = min(self._found)
        whole = {row for row, count in counts.items() if 2 * count > sizes[row] or (row, first) in struck}
        if corrected := counts.keys() - whole:
            source.account.note(
                "struck-cells",
                "A cell is struck through, and is read as if it were not.",
                "Delete what no longer holds.",
                corrected,
                may_hide_risk=True,
            )
        frame = self._settled(frame, whole, "struck", "struck through", options.struck_rows, harmless=False)
        return self._settled(frame, marks.hidden_rows, "hidden", "hidden", options.hidden_rows, harmless=marks.filtered)

    def _settled(
        self, frame: pl.DataFrame, rows: set[int], kind: str, state: str, choice: MarkedRows | None, *, harmless: bool
    ) -> pl.DataFrame:
        marked, account = frame["row"].is_in(list(rows)), self._source.account
        if choice == "ignore":
            account.leave_rows(f"{state}, and ignored as the scenario says", frame["row"].filter(marked))
            return frame.filter(~marked)
        if choice is None and marked.any():
            account.note(
                f"{kind}-rows",
                f"Rows are {state}, and are read like the others.",
                f"Add `{kind}_rows: ignore` beside `table` to leave them out, or `{kind}_rows: read` if they count.",
                frame["row"].filter(marked),
                may_hide_risk=not (harmless or lists_events(self._source.columns)),
            )
        return frame


def _with_cells(frame: pl.DataFrame, index: int, by_row: dict[int, str]) -> pl.DataFrame:
    if not by_row:
        return frame
    rows, cells = pl.Series(list(by_row), dtype=frame["row"].dtype), pl.Series(list(by_row.values()), dtype=pl.String)
    texts = pl.col("row").replace_strict(rows, cells, default=None)
    return frame.with_columns(pl.coalesce(texts, str(index)).alias(str(index)))
