"""The table of RVSM approvals."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from crmspec.data.names import fold, name_words
from crmspec.data.tables import Column, Parsed, Table, TableOptions, raise_problems, read_tables, unread
from crmspec.data.tables.checks import leniently
from crmspec.data.tables.unread import RiskField
from crmspec.data.tables.wording import heading_words
from crmspec.data.traffic.headings import COLUMNS
from crmspec.errors import InputError
from crmspec.inputs import InputFile

NAMES = ("registration", "operator", "type")
_ABOUT = "rvsm, approval, operational, full, date"
_COLUMNS = (
    *(column for column in COLUMNS if column.name in NAMES),
    Column(
        "approved",
        "rvsm, rvsm approved, rvsm approval, rvsm status, rvsm approval status, approval status, aprobado, aprovado, "
        "approuve, aprobado rvsm, aprovado rvsm, approuve rvsm, aprobacion rvsm, aprovacao rvsm, approbation rvsm, "
        "homologado, homologue",
        vague="status, estado, situacao, statut, approval, aprobacion, aprovacao, approbation",
        about="operational, full, current, aircraft, is",
    ),
    Column(
        "from",
        "approval date, date approved, rvsm approval date, valid from, fecha aprobacion, data aprovacao, "
        "date approbation",
        worded="issue date, date issued, effective date, effective from, start date, date granted, valido desde, "
        "fecha emision, data emissao, date delivrance",
        about=_ABOUT,
    ),
    Column(
        "until",
        "expiry, expires, expiry date, expiration date, rvsm expiry date, valid until, valid to, "
        "vencimiento, fecha vencimiento, validade, data validade, date expiration, "
        "date expiry, end date, caducidad, fecha caducidad, valido hasta, valido ate, vencimento, fin validite",
        worded="validity, valid till, valid thru, valid through, exp date, validez, vigencia, validite",
        about=f"{_ABOUT}, applicable",
    ),
    Column("withdrawn", "withdrawal date", about=f"{_ABOUT}, applicable, effective"),
    # Beside a column that says yes, this one may say that the approval has ended.
    Column("standing", worded="status", about="rvsm, approval, current, record, registration"),
)
_RISK_FIELDS = (
    RiskField(
        "registration",
        "a row approves all of its operator's aircraft",
        "registration, tail, mark",
        r"^([A-Z0-9]{1,2}-[A-Z0-9]{3,5}|(N|JA|HL)[0-9]{1,5}[A-Z]{0,2})$",
    ),
    RiskField("until", "no approval expires", "expiry, valid, validity, until, end", unread.DATE, in_remarks=True),
    RiskField("withdrawn", "no approval is withdrawn", "withdrawal, expiry", by_cells=False),
    RiskField(
        "from", "every approval has always held", "approval, issue, issued, start, from, since", unread.DATE, False
    ),
)
_YES = (
    "yes y true 1 w approved full valid si sim s oui aprobado aprovado approuve active current inforce granted ok "
    "rvsm rvsmapproved fullapproval vigente activo ativo valido valide actif envigueur renewed"
)
_NO = (
    "no n false 0 notapproved pending nao non unapproved nonrvsm notrvsm notvalid invalid denied refused rejected "
    "applied inprogress pendiente pendente enattente noaprobado naoaprovado nonapprouve"
)
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_TICKS = dict.fromkeys("✓✔☑√", True) | dict.fromkeys("✗✘", False)
_NOT_APPROVED = re.compile(r"(?i)\b(not|non|no|n[aã]o)[- ]+(rvsm|approv|aprob|aprov|approuv)")
_ENDED = heading_words(
    "withdrawn expired lapsed inactive surrendered vencido caducado expirado "
    "inactivo inativo suspenso suspendu annule revoque"
)
_NO_EXPIRY = re.compile(
    r"(no|non|not|never|without|does?not|sin|sem|sans|nao)(fecha|data|date)?"
    r"(expir|end|limit|applic|aplic|venc|caduc|valid(ade|ity)|prazo|plazo|echeance|fin)\w*"
    r"|(valid|validity|duracion|prazo|duree|vigencia)?(indefini|indetermin|unlimit|i?llimit|ilimit|permanen|perpetu)\w*"
    r"|(valid)?(until|till)(further|revo|withdr|cancel|surrender|suspend)\w*|hastanuev\w+|jusquanouvel\w+"
    r"|never|none|nil|no|open|openended|ongoing|continuous|continuing|lifetime|ufn|perm|indef|unl|nunca|jamais|aucune|"
    r"ninguna|nenhuma|neant|长期|长期有效|永久|无|無期限|なし"
)
# What a database puts for "never": the year 9999 or another far one, all nines, all zeros or Excel's last day.
_FAR_DATE = re.compile(
    r"(?<![0-9])(9999|[2-9]999|2[12][0-9]{2}|[3-9]000)(?![0-9])"
    r"|^(9999[0-9]{4}|[0-9]{4}9999|2958465|∞)$|^[09/.-]{6,}$"
)
# RVSM began in 1997.
_FIRST_YEAR = 1990


def read_approvals(files: Sequence[InputFile], options: TableOptions) -> pl.DataFrame:
    """The names, `approved`, `from` and `until`. A dated withdrawal is a row of its own, with a no from that day."""
    return pl.concat(map(_approvals, read_tables(files, _COLUMNS, options)))


def _approvals(table: Table) -> pl.DataFrame:
    if not table.has("registration") and not table.has("operator"):
        message = 'has no column for registration or operator. Name one with `columns: {registration: "its heading"}`.'
        raise InputError(table.problem(message))
    _note_unread(table)
    answer, standing = (
        leniently(table, name, lambda key: table.parse(key, _answer, "yes or no. Write one of those", pl.Boolean))
        for name in ("approved", "standing")
    )
    start = leniently(table, "from", table.dates)
    end = leniently(table, "until", lambda key: _dates_or(table, key, _never_ends(table, key) | _has_ended(table, key)))
    flagged = table.parse("withdrawn", _is_withdrawn, "", pl.Boolean).values
    withdrawal = leniently(table, "withdrawn", lambda key: _dates_or(table, key, flagged.is_not_null()))
    raise_problems(problem for parsed in (answer, standing, start, end, withdrawal) for problem in parsed.problems())
    for dates in (start, end, withdrawal):
        why = "is before RVSM began. It may be a Buddhist year, or of another century"
        early = dates.values.dt.year() < _FIRST_YEAR
        table.doubt("early-date", dates, early, why, "Write the year with four digits.", may_hide_risk=dates is start)
    names = pl.DataFrame({name: _plain(table.known(name)) for name in NAMES})
    stated = answer.values if table.has("approved") else answer.values.fill_null(True)
    # "Withdrawn" with its date was an approval until that date.
    ended = _has_ended(table, "approved") | _has_ended(table, "standing")
    dated = ended & withdrawal.values.is_not_null()
    refused = (~standing.values | _has_ended(table, "until")).fill_null(False) | flagged.fill_null(False)
    approved = stated.set(refused, False).set(dated & (stated.fill_null(False) | _has_ended(table, "approved")), True)
    rows = names.with_columns(approved=approved, since=start.values, until=end.values, withdrawn=withdrawal.values)
    return _with_withdrawals(rows).rename({"since": "from"})


def _with_withdrawals(rows: pl.DataFrame) -> pl.DataFrame:
    withdrawn, day = pl.col("withdrawn"), pl.duration(days=1)
    renewed = (pl.col("since") > withdrawn).fill_null(False)
    held = rows.with_columns(
        until=pl.when(renewed).then("until").otherwise(pl.min_horizontal("until", withdrawn - day))
    )
    lost = rows.drop_nulls("withdrawn").with_columns(approved=False, since=withdrawn, until=pl.lit(None, pl.Date))
    return pl.concat([held, lost]).drop("withdrawn")


def _says_ended(text: str) -> bool:
    """But not "valid until withdrawn" or "not expired"."""
    words = heading_words(text)
    denied = set(name_words(text)) & {"not", "no", "non", "never", "nao", "until", "till", "unless"}
    return bool(words & _ENDED - {"expiry"} or {"expired", "expire"} & set(name_words(text))) and not denied


def _withholds(text: str) -> bool:
    return _says_ended(text[:200]) or bool(_NOT_APPROVED.search(text))


def _answer(text: str) -> bool | None:
    return False if _says_ended(text) else _TICKS.get(text, _ANSWERS.get(fold(text)))


def _is_withdrawn(text: str) -> bool | None:
    """None for a date."""
    if _says_ended(text) or fold(text) in ("yes", "y", "x", "true", "1", "si", "sim", "s", "oui"):
        return True
    return False if fold(text) in _ANSWERS or _is_never(text) or fold(text) == "notwithdrawn" else None


def _is_never(text: str) -> bool:
    return bool(_NO_EXPIRY.fullmatch(fold(text)) or _FAR_DATE.search(text))


def _has_ended(table: Table, name: str) -> pl.Series:
    return table.parse(name, _says_ended, "", pl.Boolean).values.fill_null(False)


def _never_ends(table: Table, name: str) -> pl.Series:
    return table.parse(name, _is_never, "", pl.Boolean).values.fill_null(False)


def _dates_or(table: Table, name: str, worded: pl.Series) -> Parsed:
    """Dates, where a cell that is `worded` may be none."""
    dates = table.dates(name)
    return replace(dates, failed=dates.failed & ~worded)


def _note_unread(table: Table) -> None:
    """Any column may withhold an approval, even one of remarks."""
    for heading in table.others:
        cells = table.known(heading).drop_nulls().unique().sort()
        refusals = [cell for cell in cells if _withholds(cell)]
        if not table.has("approved") and len(cells) <= len(_ANSWERS):
            refusals += [cell for cell in cells if _ANSWERS.get(fold(cell)) is False and not cell.isdigit()]
            refusals += ["0"] * (set(cells) == {"0", "1"})
        if refusals:
            name = "standing" if table.has("approved") else "approved"
            table.note(
                "unread-approved",
                f'The column "{heading.text}" is not read, and may withhold an approval, as in this row.',
                f'If it does, add `columns: {{{name}: "{heading.text}"}}`, or put a no in a column "approved". '
                "If not, list it under `ignore_columns`.",
                table.rows.filter((table.text(heading) == refusals[0]).fill_null(False))[0],
            )
    headlines = [(None, table.source.sheet or ""), *table.source.asides.items()]
    for row in (row for row, text in headlines if _withholds(text)):
        message = "A title, a note or the sheet's name may withhold approvals, and changes no row."
        table.note("unread-approved", message, 'Put a no in a column "approved" for each row that it is about.', row)
    unread.note_unread(table, _RISK_FIELDS)


def _plain(names: pl.Series) -> pl.Series:
    return names.str.to_uppercase().str.replace_all(r"[\W_]", "").str.strip_chars_start("0").replace("", None)
