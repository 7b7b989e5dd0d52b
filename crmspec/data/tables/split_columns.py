"""One value over several columns: minutes and seconds, day, month and year, or degrees, minutes and a side."""

from collections.abc import Mapping

import polars as pl

from crmspec import units
from crmspec.data.names import fold

_HOURS, _MINUTES, _SECONDS = "h hh hr hrs hour hours hora horas heure heures", "m mm mn", "ss"
# By the kind of value: each piece from the largest, with its headings beside the spellings of the unit of that name.
PIECES: Mapping[str, Mapping[str, str]] = {
    "duration": {"h": _HOURS, "min": _MINUTES, "s": _SECONDS},
    "time": {"h": _HOURS, "min": _MINUTES, "s": _SECONDS},
    "date": {"day": "day dd dia jour jj 日", "month": "month mm mes mois 月", "year": "year yy yyyy ano annee aaaa 年"},
    "angle": {
        "deg": "d dd",
        "min": _MINUTES,
        "s": _SECONDS,
        "side": "ns ew we eo lo hem hemi hemis hemisphere hemisferio dir direction northsouth eastwest",
    },
}
_MONTHS = dict(enumerate(["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"], 1))


def piece_named(kind: str, text: str) -> str | None:
    pieces = PIECES[kind].items()
    return next(
        (
            piece
            for piece, names in pieces
            if fold(text) in names.split() or units.find_unit(text.strip("()[] ")) == piece
        ),
        None,
    )


def holds_sides(cells: pl.Series, limit: int) -> bool:
    """Whether these are the hemispheres of latitudes (limit 90) or longitudes, whatever their heading."""
    return not cells.is_empty() and cells.str.contains("(?i)^[NS]$" if limit == 90 else "(?i)^[EWOL]$").all()


def joined(kind: str, cells: Mapping[str, pl.Series]) -> pl.Series:
    """The pieces of a date, a time or an angle, written as one cell."""
    frame = pl.DataFrame({piece: text.cast(pl.String).str.replace(r"\.0+$", "") for piece, text in cells.items()})
    if kind == "date":
        # A month by name leaves no doubt about the order.
        month = pl.col("month").cast(pl.Int64, strict=False).replace_strict(_MONTHS, default=pl.col("month"))
        whole = pl.concat_str("day", month, "year", separator=" ", ignore_nulls=True)
        # A cell that has more than the day, such as a whole date, stands alone.
        whole = pl.when(pl.col("day").str.len_chars() > 4).then("day").otherwise(whole)
    else:
        first, *smaller = (pl.col(piece) for piece in PIECES[kind] if piece in cells and piece != "side")
        if kind == "time":
            whole = pl.concat_str(first, *(piece.fill_null("0").str.zfill(2) for piece in smaller), separator=":")
            whole = pl.when(first.str.len_chars() > 2).then(first).otherwise(whole)
        else:
            side = [pl.col("side")] if "side" in cells else []
            if len(smaller) == 2:
                # Seconds must not move up into empty minutes.
                smaller[0] = pl.coalesce("min", pl.when(pl.col("s").str.contains("^[0-9]")).then(pl.lit("0")))
            if side:
                said_twice = pl.col("side").str.contains("(?i)^[SWO]")
                first = pl.when(said_twice).then(first.str.strip_prefix("-")).otherwise(first)
            whole = pl.concat_str(first, *smaller, *side, separator=" ", ignore_nulls=True)
    return frame.select(pl.when(whole != "").then(whole)).to_series()


def total_duration(pieces: Mapping[str, pl.Series], target: str) -> tuple[pl.Series, pl.Series]:
    """The duration from its pieces, all in `target`, and the rows where it is doubtful that they add up.

    1 min and 55 s add up. 2 min and 115 s are one duration written twice, of which the finer is taken.
    """
    (unit, total), *smaller = ((piece, pieces[piece]) for piece in PIECES["duration"] if piece in pieces)
    doubtful = pl.repeat(False, len(total), eager=True)
    for smaller_unit, values in smaller:
        step = units.factor(unit, target)
        both = (total > 0) & (values > 0)
        overflows = (both & ((values >= step * (1 - 1e-9)) | ((total / step).round(6) % 1 != 0))).fill_null(False)
        if overflows.any() and ((total - values).abs() < step * (1 - 1e-9)).filter(both).all():
            total = values.zip_with((values > 0).fill_null(False), total.fill_null(values))
        else:
            total, doubtful = (total + values).fill_null(total).fill_null(values), doubtful | overflows
        unit = smaller_unit
    return total, doubtful
