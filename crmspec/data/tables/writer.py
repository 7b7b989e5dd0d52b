"""Tables for users to open in a spreadsheet."""

import codecs
from collections.abc import Mapping, Sequence

import polars as pl

# A spreadsheet set for semicolons or tabs starts a new cell after one, even inside quotes.
_FORMULA = r"(^|[;\t\r\n])([\s\"]*[-=+@＝＋－＠])"
_PLAIN_NUMBER = r"^[-+][0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$|^-$"


def csv_bytes(table: pl.DataFrame | Mapping[str, Sequence[object]]) -> bytes:
    """CSV in UTF-8, marked so that Excel knows it. Text that could run as a formula gets an apostrophe before it."""
    frame = table if isinstance(table, pl.DataFrame) else pl.DataFrame(dict(table), strict=False)
    titles = _inert(pl.Series(frame.columns, dtype=pl.String))
    safe = pl.DataFrame([_inert(column).alias(title) for column, title in zip(frame, titles, strict=True)])
    return codecs.BOM_UTF8 + safe.write_csv(datetime_format="%Y-%m-%d %H:%M:%S").encode()


def _inert(column: pl.Series) -> pl.Series:
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return column
    text = column.cast(pl.String)
    return text.zip_with(text.str.contains(_PLAIN_NUMBER).fill_null(True), text.str.replace_all(_FORMULA, "${1}'${2}"))
