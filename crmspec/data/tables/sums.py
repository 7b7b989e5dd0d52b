"""Rows of totals, found by what they say or, in any language or none, by what they add up to."""

import contextlib
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Literal

import polars as pl

from crmspec.data.tables import clock, numbers
from crmspec.data.tables.grid import HAND_MADE_ROWS, NAMES, is_value, lists_events, shape
from crmspec.data.tables.source import RowSource

_Finding = Literal["total", "subtotal", "doubtful"]

_WORD = (
    r"(?:(?:grand|gran|sub|sous)[- ]?)?(?:total(?:s|es|e)?|totais|totaux|totaal|sum|suma|soma|somme|summe|gesamt|"
    r"toplam|jumlah|итого|всего|المجموع|الإجمالي|مجموع|รวม|Σ|∑)|合计|总计|小计|合計|總計|総計|小計|합계"
)
_STATISTIC = r"average|mean|median|count|std\.? ?dev|standard deviation|promedio|m[eé]dia|moyenne"
_EXACT = re.compile(rf"(?i)\W*(?:{_WORD}|{_STATISTIC})(?: g[eé]n[eé]ral| geral)?\W*")
_LOOSE = rf"(?i)(?:^|[\s(])(?:{_WORD})(?:$|[\s:)])|^(?:{_STATISTIC})\W*$"
_LOOSE_PATTERN = re.compile(_LOOSE)
_ALL = re.compile(r"(?i)(?:all|both|overall|combined|whole|tod[oa]s|amb[oa]s|tou(?:te)?s|ensemble)(?: .*)?")
# Only what people add up. In any other column a sum is chance.
_ADDITIVE = re.compile(
    r"(?:duration|flight_time)(?:: .*)?|deviation|levels_crossed|events|flights|movements|weight|exposure|count"
)
# These name what a row is about, and may say "Total" instead.
_SUBJECTS = ("location", "date", "month", "year", "type", "group", "category", "phase")
# A row that has one of these is a single event or aircraft.
_IDENTITIES = ("reference", "date", "callsign", "registration", "icao24")
_OF_AN_EVENT = ("category", "cleared_level", "observed_level", "direction")
# Small numbers often add up by chance.
_LEAST_TELLING = 100


@dataclass(frozen=True)
class _Row:
    number: int
    # By the column's name. `labels` are all cells but the `amounts`, which are the numbers that could be added up.
    labels: dict[str, str]
    amounts: dict[str, float]
    # The first cell, whatever its column.
    opening: str


def without_total_rows(frame: pl.DataFrame, suspects: pl.DataFrame, source: RowSource) -> pl.DataFrame:
    """Of a table too long to be made by hand, only the `suspects` are looked at, and only for what they say."""
    if suspects.is_empty():
        return frame
    found = {name: str(heading.index) for name, heading in source.header.found.items()}
    additive = [name for name in found if _ADDITIVE.fullmatch(name) and _has_amounts(frame[found[name]])]
    says_total = pl.any_horizontal(pl.exclude("row").str.contains(_LOOSE)).fill_null(False)
    whole = bool(additive) and frame.height <= HAND_MADE_ROWS
    rows = _rows(frame if whole else suspects.filter(says_total).head(HAND_MADE_ROWS), found, additive)
    if not rows:
        return frame
    sample = frame.head(1000)
    usual = {name for name, key in found.items() if name not in additive and sample[key].count() > len(sample) / 2}
    # Among events, "Total loss of contact" is a total only if the sum bears it out.
    needs_sum = whole and lists_events(source.columns)
    totals = {row.number for row in rows if _is_called_total(row, usual, needs_sum)}
    if whole:
        totals = _with_summed(rows, totals, usual, source)
    source.account.leave_rows("totals", totals)
    return frame.filter(~pl.col("row").is_in(list(totals))) if totals else frame


def _amount(text: str | None) -> float | None:
    with contextlib.suppress(ValueError, OverflowError):
        if text and (hours := clock.span(text, lambda _: False)) is not None:
            return hours * 3600
        if text and len(text) < 30:
            return numbers.split_number(text, lambda cell: "point" if "." in cell else numbers.grouped(cell))[0]
    return None


def _has_amounts(cells: pl.Series) -> bool:
    sample = cells.head(200).drop_nulls().head(20)
    return 2 * sum(_amount(cell) is not None for cell in sample) > len(sample)


def _rows(frame: pl.DataFrame, found: dict[str, str], additive: list[str]) -> list[_Row]:
    amounts = {text: _amount(text) for name in additive for text in frame[found[name]].unique()}
    rows = []
    for number, opening, *cells in frame.select(
        "row", pl.coalesce(pl.exclude("row")).alias("opening"), *found.values()
    ).iter_rows():
        written = {name: cell for name, cell in zip(found, cells, strict=True) if cell}
        added = {name: value for name in additive if (value := amounts[written.get(name)]) is not None}
        rows.append(_Row(number, {name: written[name] for name in written if name not in added}, added, opening or ""))
    return rows


def _is_sparse(row: _Row, usual: set[str]) -> bool:
    """Whether it lacks what names the other rows: their dates, references and so on."""
    return bool(usual) and 2 * len(usual - row.labels.keys()) >= len(usual)


def _is_called_total(row: _Row, usual: set[str], needs_sum: bool) -> bool:
    sparse = _is_sparse(row, usual)
    if not sparse and any(is_value(row.labels.get(name)) for name in _IDENTITIES):
        return False
    names = {cell for name, cell in row.labels.items() if NAMES.fullmatch(name)}
    # A waypoint may be called TOTAL, but no airway is.
    names -= {cell for cell in [row.labels.get("route", "")] if "total" in cell.lower()}
    subjects = (row.labels.get(name, "") for name in _SUBJECTS)
    if any(_EXACT.fullmatch(cell) and cell not in names for cell in (row.opening, *subjects)):
        return True
    is_loose = bool(_LOOSE_PATTERN.search(row.opening)) and row.opening != row.labels.get("cause")
    return sparse and is_loose and not (needs_sum and row.amounts)


def _is_half(amount: float, whole: float) -> bool:
    """Hours that were rounded one by one miss their rounded sum by a little."""
    return abs(2 * amount - whole) <= (min(0.005 * amount, 2) if amount >= _LEAST_TELLING else 1e-9 * abs(whole))


def _by_label(rows: list[_Row]) -> set[int]:
    """The rows of a label that always has the sum of its group, as "Both" has of the centres in each month."""
    totals: set[int] = set()
    names = {name for row in rows for name in row.labels}
    for key in names:
        sums: dict[tuple[str | None, str], float] = defaultdict(float)
        sizes = Counter(row.labels.get(key) for row in rows if row.amounts)
        for row in rows:
            for name, amount in row.amounts.items():
                sums[row.labels.get(key), name] += amount
        halves = {
            row.number: sizes[row.labels.get(key)]
            for row in rows
            if any(row.amounts.values())
            and all(_is_half(amount, sums[row.labels.get(key), name]) for name, amount in row.amounts.items())
        }
        for name in names - {key} if halves else ():
            by_label: dict[str | None, list[_Row]] = defaultdict(list)
            for row in rows:
                by_label[row.labels.get(name)].append(row)
            for alike in by_label.values():
                groups = [halves.get(row.number, 0) for row in alike if any(row.amounts.values())]
                large = all(max(row.amounts.values(), default=_LEAST_TELLING) >= _LEAST_TELLING for row in alike)
                if all(groups) and sum(size > 2 for size in groups) >= (2 if large else 4):
                    totals.update(row.number for row in alike)
    return totals


class _Running:
    """The sums of the rows of data so far."""

    def __init__(self) -> None:
        self.count = 0
        self._sums: dict[str, float] = defaultdict(float)
        # For each column, how many rows there were when it had each sum.
        self._counts: dict[str, dict[float, int]] = defaultdict(lambda: {0.0: 0})

    def add(self, row: _Row) -> None:
        self.count += 1
        for name, amount in row.amounts.items():
            self._sums[name] += amount
            self._counts[name].setdefault(round(self._sums[name], 5), self.count)

    def addends(self, row: _Row) -> list[int]:
        """For each of the row's amounts that is the sum of the last rows, how many rows those are."""
        starts = (self._counts[n].get(round(self._sums[n] - value, 5)) for n, value in row.amounts.items() if value)
        return [self.count - start for start in starts if start is not None]


class _Judge:
    """Whether a row that has a sum is a total. A row of data may have one by chance."""

    def __init__(self, rows: list[_Row], usual: set[str], events: bool) -> None:
        self._usual, self._events, self._count = usual, events, len(rows)
        self._coded = {name for name in usual if sum(is_value(row.labels.get(name)) for row in rows) > len(rows) / 2}
        self._seen = Counter(label for row in rows for label in row.labels.items())
        self._shapes: Counter[tuple[str, str]] = Counter()
        for (name, cell), count in self._seen.items():
            self._shapes[name, shape(cell)] += count

    def _is_code(self, name: str, cell: str) -> bool:
        """A word and a year, in a column of references, is none."""
        return is_value(cell) and (" " not in cell or self._shapes[name, shape(cell)] > 1)

    def __call__(self, row: _Row, addends: list[int], of_all: bool) -> _Finding | None:
        """`of_all` says that it is the sum of all the other rows."""
        count, large = max(addends, default=0), max(row.amounts.values(), default=0) >= _LEAST_TELLING
        called = {name for name, cell in row.labels.items() if name != "cause" and _LOOSE_PATTERN.search(cell)}
        if called and count > (0 if large else 1):
            return "total"
        # A row of data has a date, a reference or a type, which a total leaves empty or fills with a word.
        sparse = _is_sparse(row, self._usual)
        suspect = row.amounts and ("location" in called or (called and sparse) or self._says_all(row))
        if count < 2:
            return "doubtful" if suspect else None
        coded = (self._is_code(name, row.labels.get(name, "")) for name in self._coded)
        unnamed = not any(coded) if self._coded else sparse
        familiar = sum(self._seen[label] > 1 for label in row.labels.items())
        # A total has no category, level or direction, and it has the sum in every column.
        all_sums = addends.count(count) == sum(map(bool, row.amounts.values()))
        described = self._events and any(self._seen[name, row.labels.get(name, "")] > 1 for name in _OF_AN_EVENT)
        fits = unnamed and familiar < 2 and all_sums and not described
        if of_all and all_sums and (large or (unnamed and sparse)):
            return "total" if fits else "doubtful"
        if unnamed and sparse:
            return "subtotal" if fits and (count > 2 or len(addends) > 1 or large) else "doubtful"
        return "doubtful" if suspect else None

    def _says_all(self, row: _Row) -> bool:
        """Such as "All FIRs", among rows that name one."""
        labels = ((name, row.labels.get(name, "")) for name in ("location", "type", "group"))
        return any(_ALL.fullmatch(label[1]) and self._seen[label] <= self._count / 2 for label in labels)


def _with_summed(rows: list[_Row], called: set[int], usual: set[str], source: RowSource) -> set[int]:
    """The rows that are `called` totals, and those that their sums show to be."""
    events = lists_events(source.columns)
    judge = _Judge(rows, usual, events)
    labelled = _by_label([row for row in rows if row.number not in called])
    found: dict[_Finding, set[int]] = {"total": called | labelled, "subtotal": set(), "doubtful": set()}
    of_two_rows = set()
    # Upwards too, for totals that stand above their rows.
    for ordered in (rows, rows[::-1]):
        running = _Running()
        data = [row for row in ordered if row.number not in found["total"] and row.number not in found["subtotal"]]
        for row in data:
            addends = running.addends(row)
            finding = judge(row, addends, of_all=row is data[-1] and running.count in addends)
            # The first of a list in falling order is often the sum of the rest.
            if finding and (finding != "doubtful" or ordered is rows):
                found[finding].add(row.number)
            if finding == "total" and max(addends) < 3 and not (row.labels and _is_sparse(row, usual)):
                of_two_rows.add(row.number)
            if finding in (None, "doubtful"):
                running.add(row)
    totals = found["total"] | found["subtotal"]
    # Subtotals come in numbers, so one alone is as likely a row of data.
    if len(totals) == 1 and found["subtotal"]:
        totals, found["doubtful"] = set(), found["doubtful"] | totals
    unsaid = {row.number for row in rows if not any(map(_LOOSE_PATTERN.search, (row.opening, *row.labels.values())))}
    if summed := totals & unsaid:
        source.account.note(
            "taken-for-total",
            "A row has the sum of other rows, and is taken for a total.",
            'If it is one, write "Total" in its first cell. If it is data, put it in a file of its own.',
            summed,
            # A row with no label, or one in the place of a name, is easily the sum of two by chance.
            may_hide_risk=len(totals) == 1 and summed <= of_two_rows,
        )
    if doubtful := found["doubtful"] - totals:
        source.account.note(
            "possible-total",
            "A row is read as data, but could be a total of other rows.",
            'If it is one, write "Total" in its first cell or delete it.',
            doubtful,
            may_hide_risk=not events,
        )
    return totals
