"""Rows that people write among their data: notes, NIL returns and unused lines of a form; and ditto marks."""

import re

import polars as pl

from crmspec.data.names import fold
from crmspec.data.tables.grid import HAND_MADE_ROWS, NAMES, Shapes, is_value, lists_events, shape
from crmspec.data.tables.source import RowSource

_NIL = (
    "nil, nil return, nil report, nil lhd, no lhd, no lhds, no lhd reported, no reports, no events, no deviation, "
    "no deviations, nothing to report, neant, ras, sin novedad, sin desviaciones, sin reportes, sem desvios, "
    "sem ocorrencias, nada consta, 无, なし"
)
_NIL_WORDS = frozenset(map(fold, _NIL.split(",")))
_DASHES = ("-", "--", "–", "—")
_DITTO = ('"', "''", "”", "“", "„", "″", "〃", '-"-', '- " -', "-do-", "do.", "ditto", "idem", "ídem", "id.", "同上")
_DITTOS = [form for mark in (*_DITTO, "same as above", "as above") for form in {mark, mark.upper(), mark.capitalize()}]
_OPENING = re.compile(
    r"(?i)[*#†]+\s*[^\W\d]+\s|(notes?|notas?|n\.?b\.?|remarks?|remarques?|obs\w*|source|fuente|fonte)\s*\d?\s*:"
    r"|(prepared|compiled|checked|approved|signed|elaborado|preparado|[ée]tabli) (by|por|par)\b"
)
# What an event or a change of unit would be told with.
_TELLING = re.compile(
    r"(?i)\bFL ?\d{3}\b|\d ?(s|secs?|mins?)\b|\b(minut[eo]s?|seconde?s?|segundos?)\b|^\W*(min|s|m)\W*$"
)
_WHOLE_DATE = re.compile(r"\d{1,2}\D{3,20}\d{2,4}|[^\W\d]{3,9}\.? \d{1,2}\w{0,2},? \d{4}")
_WAYPOINT = re.compile(r"^[\WΔ]*[A-Z]{2,5}\s*(\(.*\))?$|\([A-Z]{2,3}\)$")
_SAMPLE = 500
NIL, DATED_NIL = "a NIL return", "a NIL return with a date"


def is_nil(cell: str | None) -> bool:
    return bool(cell) and fold(cell or "") in _NIL_WORDS


def without_notes(frame: pl.DataFrame, suspects: pl.DataFrame, source: RowSource, merged: set[int]) -> pl.DataFrame:
    """`suspects` are the rows to look at. `merged` rows have more cells than they seem to."""
    found = {heading.index: name for name, heading in source.header.found.items()}
    cells = [pl.col(str(index)) for index in found]
    filled = pl.sum_horizontal(cell.is_not_null() for cell in cells)
    dashes = pl.all_horizontal(cell.is_in(_DASHES).fill_null(True) for cell in cells)
    sparse = suspects.filter((filled <= (3 if len(found) > 3 else 1)) | dashes)
    if sparse.is_empty():
        return frame
    full = frame.head(_SAMPLE).filter(filled > min(1, len(found) - 1))
    shapes, events, left = Shapes(full.drop("row").rows()), lists_events(source.columns), []
    for row, *texts in sparse.head(HAND_MADE_ROWS).rows():
        written = {index: text for index, text in enumerate(texts) if text}
        read = {index: text for index, text in written.items() if index in found}
        if row in merged and any(found[index] != "cause" for index in read):
            continue
        if reason := _reason(written, read, found, shapes, events):
            left.append(row)
            source.asides[row] = " ".join(written.values())
            source.account.leave_rows(reason, [row])
            if events and any(map(_TELLING.search, written.values())):
                source.note(
                    "note-row",
                    "A row is taken for a note, but speaks of a level or a time: it may be an event or change a unit.",
                    "Put what it says in the columns, or delete it.",
                    row=row,
                    may_hide_risk=True,
                )
    return frame.filter(~pl.col("row").is_in(left)) if left else frame


def _reason(
    written: dict[int, str], read: dict[int, str], found: dict[int, str], shapes: Shapes, events: bool
) -> str | None:
    if not read:
        return "nothing in a column that is read"
    if len(found) > 1 and all(text in _DASHES for text in written.values()):
        return "only dashes"
    if len(read) > 3:
        return None
    (index, first), *others = read.items()
    if any(map(is_nil, written.values())) and "return" not in found.values():
        beside = {found[index] for index, text in read.items() if not is_nil(text)}
        if not beside or (events and beside <= {"reference", "date", "location"} and len(beside) < 3):
            return DATED_NIL if "date" in beside else NIL
    is_zone = found[index].endswith("time") and fold(first) in ("local", "lt")
    if (is_zone or _OPENING.match(first)) and not any(
        is_value(text) and found[index] != "date" for index, text in others
    ):
        return "a note"
    if others or (events and found[index] == "date" and _WHOLE_DATE.fullmatch(first)):
        return None
    # In a table of airways, a waypoint such as "▲ ALPHA (FIR boundary)" may stand alone below its route.
    if found[index] == "waypoint" and "route" in found.values() and _WAYPOINT.search(first) and len(found) < 5:
        return None
    if len(written) == 1 and re.fullmatch(r"[-_=*~`]{3,}", first) and len(found) > 1:
        return "a ruled line"
    if len(written) == 1 and found[index] == "reference" and re.fullmatch(r"[0-9]{1,3}", first):
        return "a numbered line that is not filled in"
    unlike = shape(first) not in shapes.by_column.get(index, ()) or found[index] == "cause"
    if len(found) == 1:
        return "a note" if unlike and first.count(" ") > 2 else None
    is_words = re.search(r"[^\W\d]{2}", first) and (" " in first or (len(found) > 3 and not is_value(first)))
    return "a note" if unlike and len(written) == 1 and (is_words or first.endswith(":")) else None


def with_dittos_filled(frame: pl.DataFrame, source: RowSource) -> pl.DataFrame:
    """A ditto mark stands for the cell above it."""
    sample = frame if frame.height <= HAND_MADE_ROWS else frame.head(_SAMPLE)
    marked = sample.select(pl.exclude("row").is_in(_DITTOS).any())
    if not (keys := [column.name for column in marked if column[0]]):
        return frame
    position = pl.int_range(pl.len())
    names = {str(heading.index) for name, heading in source.header.found.items() if NAMES.fullmatch(name)}
    marks = {key: [mark for mark in _DITTOS if key not in names or mark != "DITTO"] for key in keys}
    origins = {key: pl.when(~pl.col(key).is_in(marks[key]).fill_null(False)).then(position) for key in keys}
    return frame.with_columns(pl.col(key).gather(origin.forward_fill().fill_null(0)) for key, origin in origins.items())
