"""Aircraft types by address."""

from collections.abc import Iterable, Sequence

import polars as pl

from crmspec.data.tables import Column, TableOptions, raise_problems, read_batches
from crmspec.data.tables.cells import MOST_PROBLEMS
from crmspec.data.tracks.formats.rows import address
from crmspec.data.tracks.formats.tabular import ADDRESS
from crmspec.errors import Position, Problem
from crmspec.inputs import InputFile

_TYPE = Column(
    "type",
    "typecode, icao type, type designator, designator",
    required=True,
    vague="type, aircraft type, ac type, tipo",
    about="aircraft, code",
)


def read_types(sources: Iterable[tuple[Sequence[InputFile], TableOptions]], seen: pl.Series) -> pl.DataFrame:
    """The columns icao24 and type, for those of the `seen` addresses that have one."""
    found = [pl.DataFrame(schema={"icao24": pl.String, "type": pl.String, "file": pl.String, "row": pl.UInt32})]
    for table in (table for files, options in sources for table in read_batches(files, [ADDRESS, _TYPE], options)):
        rows = pl.DataFrame({"icao24": table.parse("icao24", address, "", pl.String).values})
        rows = rows.with_columns(type=table.codes("type").str.strip_chars("'"), file=pl.lit(table.name), row=table.rows)
        rows = rows.filter(pl.col("icao24").is_in(seen.implode()), pl.col("type") != "")
        found.append(rows.unique(["icao24", "type"], keep="first", maintain_order=True))
    types = pl.concat(found).unique(["icao24", "type"], keep="first", maintain_order=True)
    raise_problems(
        Problem(f"{repeated} is listed again, as {kind}, another type. Keep one row for it.", Position(file, row))
        for repeated, kind, file, row in types.filter(~pl.col("icao24").is_first_distinct()).head(MOST_PROBLEMS).rows()
    )
    return types.select("icao24", "type")
