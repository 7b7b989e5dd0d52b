"""Columns that are not read, and may hold what a default would otherwise stand in for."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from crmspec import units
from crmspec.data.tables.cells import Parsed
from crmspec.data.tables.columns import Column, ColumnHeading
from crmspec.data.tables.table import Table
from crmspec.data.tables.wording import heading_words
from crmspec.data.tables.zones import Zone, named_zone

NUMBER = r"^[-+−±~<>]?\s*[0-9]+([., ][0-9]+)*\s*\D{0,12}$"
DATE = r"^[0-9]{1,4}[-/. ]?[^\W\d]{3,}[-/. ]*[0-9]{2}|^[0-9]{1,4}[-/.年][0-9]{1,2}[-/.月][0-9]{1,2}"
TIME = r"(^|[ T])[0-9]{1,2}[:.h]?[0-5][0-9](:[0-9]{2})?Z?$"
LEVEL = r"(?i)^(FL? ?[0-9]{3}|[SM][0-9]{4}|[1-4][0-9][01](00)?|[0-9]{2,3}00 ?m?)$"
_SAMPLE = 2000
_REMARKS = heading_words(
    "remark comment note description narrative summary detail observacion observaciones observacao observacoes obs "
    "remarque commentaire comentario descripcion descricao"
)
# Words that mark a column as one that bears no risk, whatever its cells look like.
_HARMLESS = _REMARKS | heading_words(
    "action callsign sign indicativo identification reference "
    "ref serial series seq item row registration registry operator airline state country mode squawk ssr address hex "
    "name phone email contact source unit sector agency position location latitude longitude lat lon origin "
    "destination departure arrival aerodrome airport adep ades equipment nav year month week page version "
    "risk score severity age submitted received "
    "updated modified created entered manufacturer model engine seat passenger pob mtow fuel"
)
_NUMBERING = heading_words("number flight report event aircraft type file case sl sr")


@dataclass(frozen=True)
class RiskField:
    """A column that bears risk, and the signs of it in one that was not recognised.

    `outcome` is what happens without it. `cues` are words that its heading may have, and `cells` is a pattern that its
    cells fit. `by_cells` says that the cells are sign enough under a heading that is not known to be harmless,
    and `in_remarks` that they are so even among remarks. If it `adds_up`, a second column may hold more of it.
    """

    name: str
    outcome: str
    cues: str = ""
    cells: str = ""
    by_cells: bool = True
    in_remarks: bool = False
    adds_up: bool = False


def note_unread(table: Table, fields: Sequence[RiskField]) -> None:
    """A caveat for each column that is not read and may be one of the `fields` that the table lacks."""
    columns = {column.name: column for column in table.source.columns if not column.numbered}
    absent = [field for field in fields if not table.has(field.name)]
    for heading in table.others if absent else ():
        cells = table.sample(heading, _SAMPLE)
        signs = [_sign(field, columns[field.name], heading, cells) for field in absent] if len(cells) else [0]
        if max(signs):
            field = absent[signs.index(max(signs))]
            table.note(
                f"unread-{field.name.replace('_', '-').replace(' ', '-')}",
                f'The column "{heading.text}" is not read, and looks like {field.name}. Without it, {field.outcome}.',
                f'If it is, add `columns: {{{field.name}: "{heading.text}"}}`. If not, list it under `ignore_columns`.',
            )
    for field in (field for field in fields if field.adds_up and table.has(field.name)):
        for heading in table.others:
            alike = heading_words(field.name) <= heading_words(heading.text)
            if alike and table.sample(heading, _SAMPLE).str.contains("^[0-9.,: ]*[1-9]").any():
                table.note(
                    f"unread-{field.name.replace('_', '-')}",
                    f'The column "{heading.text}" is not read, and may hold more {field.name} than the one that is.',
                    "If it does, give the sum in one column. If not, list it under `ignore_columns`.",
                )


def note_counts(table: Table) -> None:
    """For a table with one event or measurement in each row, which people also give as a tally."""
    for heading in table.others:
        counts = heading.words & {"count", "frequency"} or heading.words >= {"number", "event"}
        tally = counts or heading.stem in ("events", "occurrences", "incidents", "observations", "measurements")
        if not tally or re.fullmatch(r"(event|occurrence|incident)(no|number)", heading.stem):
            continue
        cells = table.sample(heading, len(table))
        if (cells.str.contains(NUMBER) & (cells != "1")).any():
            message = f'The column "{heading.text}" is not read, and may count events. Each row is taken as one.'
            table.note("unread-events", message, "Give each event a row, or list the column under `ignore_columns`.")


def note_sides(table: Table) -> None:
    """A column of N, S, E and W that is not read may put the positions beside it in another hemisphere."""
    beside = {heading.index + 1 for name in ("latitude", "longitude") if (heading := table.heading(name))}
    for heading in (heading for heading in table.others if heading.index in beside):
        sides = set(table.sample(heading, _SAMPLE).str.to_uppercase())
        if sides & {"S", "W", "O"} and sides <= set("NSEWOL"):
            message = f'The column "{heading.text}" is not read, and may give the hemisphere.'
            fix = 'If it does, give it the heading "N/S" or "E/W". If not, list it under `ignore_columns`.'
            table.note("unread-hemisphere", message, fix)


def note_bare_degrees(table: Table, name: str, parsed: Parsed) -> None:
    """Under "lat (DDMM)", 22.55 may be 22°55', or the heading may be out of date."""
    if re.search(r"(?i)(?<![a-z])(d+\W*mm|dm\b|dms|deg[a-z]*\W+(and )?min)", parsed.heading):
        bare = table.text(name).str.contains(r"(?i)(^|\s)[-−+NSEW]?\d{1,3}[.,]\d+\s*[NSEWO]?([,;]?\s|$)|^-?\d{1,3}$")
        bare &= ~table.text(name).str.contains(r"[°º:]|^\D*\d+\s+\d")
        why = "is read as decimal degrees, though the heading speaks of minutes"
        fix = "Write degrees and minutes as in 2255N or 22°55'N, or correct the heading."
        table.doubt("bare-degrees", parsed, bare, why, fix)


def note_zone_column(table: Table) -> None:
    """A column such as "Time zone" says that the times beside it may not be UTC."""
    for heading in table.others:
        if heading.stem in (
            "timezone",
            "tz",
            "utcoffset",
            "zonahoraria",
            "husohorario",
            "fusohorario",
            "fuseauhoraire",
        ):
            zones = ((named_zone(cell) or Zone(cell, None)) for cell in table.sample(heading, _SAMPLE).unique())
            if any(zone.offset != 0 and zone.name != "0" for zone in zones):
                table.note(
                    "time-zone",
                    f'The column "{heading.text}" is not read, and names a time zone other than UTC.',
                    'Put the offset in the heading of the times, as in "(UTC+8)". '
                    "Then list this column under `ignore_columns`.",
                )


def _sign(field: RiskField, column: Column, heading: ColumnHeading, cells: pl.Series) -> int:
    """How strongly the column seems to be this field; 0 if not at all."""
    words = heading_words(heading.text)
    if heading.unit and column.unit and units.dimension(heading.unit) != units.dimension(column.unit):
        return 0
    if difflib.get_close_matches(heading.stem, column.spellings[0], n=1, cutoff=0.85):
        return 4
    fitting = cells.str.contains(field.cells).sum() if field.cells else len(cells)
    cues, measured = words & heading_words(field.cues), bool(heading.unit and column.unit)
    harmless = (words if words <= _NUMBERING else words & _HARMLESS) - cues
    if (
        cues
        and fitting
        and (
            not harmless
            or (fitting >= len(cells) / 2 and (len(cues) > len(harmless) or field.name in cues or measured))
        )
    ):
        return 3
    if field.in_remarks and words & _REMARKS:
        return int(fitting >= len(cells) / 2)
    if harmless or not field.by_cells:
        return 0
    if measured:
        return 2
    return int(bool(field.cells) and not heading.unit and fitting >= len(cells) / 2 and not _numbers_the_rows(cells))


def _numbers_the_rows(cells: pl.Series) -> bool:
    numbers = cells.cast(pl.Int64, strict=False)
    return len(cells) > 2 and not numbers.has_nulls() and bool((numbers.diff().drop_nulls() == 1).all())
