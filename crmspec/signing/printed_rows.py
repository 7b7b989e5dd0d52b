"""The verdict table as a page of any release prints it. Nothing here depends on how today's report is worded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.results.contract import Verdict, status_of

# Every mark and title that a release has printed, and the first words for each mark. Add to these; change none.
_MARKS = {"met": "✓", "not met": "✗", "not assessed": "○", "not shown": "△"}
_WORDS = {"✓": "Met", "✗": "Not met", "○": "Not assessed", "△": "Not shown"}
_TITLES = {"lateral": "Lateral", "vertical_technical": "Technical vertical", "vertical_total": "Total vertical"}
# Any other assessment has only ever had its title of today. Add it above before changing that.
_TITLES = {name: assessment.title for name, assessment in ASSESSMENTS.items()} | _TITLES

_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_FIGURE = r"–|0|[1-9](?:\.[0-9]+)?×10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_ANY_MARK = "".join(_WORDS)
_ROW = re.compile(rf"([{_ANY_MARK}])([^0-9–{_ANY_MARK}]{{0,60}})({_FIGURE})({_FIGURE})")
_LEAST_DIGITS = 3


@dataclass(frozen=True)
class PrintedRow:
    """`before` is the page up to the row's mark, which ends with its title. All are without spaces or capitals."""

    before: str
    mark: str
    words: str
    risk: str
    tls: str

    def is_in_known_words(self, name: str, title_today: str, verdict_today: str) -> bool:
        titles = (_TITLES.get(name, title_today), title_today)
        verdicts = (_WORDS[self.mark], verdict_today[1:])
        return self.before.endswith(tuple(map(_squeezed, titles))) and self.words in map(_squeezed, verdicts)


def _squeezed(text: str) -> str:
    return "".join(text.split()).casefold()


def printed_rows(page: str) -> list[PrintedRow]:
    text = _squeezed(page)
    return [PrintedRow(text[: row.start()], *row.groups()) for row in _ROW.finditer(text)]


def row_faults(name: str, verdict: Verdict, row: PrintedRow) -> Iterator[str]:
    """What the row says that the results do not."""
    mark = _MARKS[status_of(verdict)]
    contrary = [words for other, words in _WORDS.items() if other != mark and _squeezed(words) == row.words]
    if row.mark != mark or contrary:
        yield f"the verdict {row.mark} {contrary[0] if contrary else _WORDS[row.mark]}"
    for other, title in _TITLES.items():
        if other != name and row.before.endswith(_squeezed(title)):
            yield f"the title {title}"
    for what, printed, value in (("risk", row.risk, verdict["risk"]), ("TLS", row.tls, verdict["tls"])):
        if not _is_rounding_of(printed, value):
            yield f"the {what} {printed}"


def _is_rounding_of(printed: str, value: float | None) -> bool:
    """To three digits or more. A target may leave out its trailing zeros."""
    if value is None or printed in ("–", "0"):
        return printed == ("–" if value is None else "0" if value == 0 else None)
    mantissa, exponent = printed.split("×10")
    digits = max(_LEAST_DIGITS, len(mantissa.replace(".", "")))
    return float(f"{mantissa}e{exponent.translate(_SUPERSCRIPTS)}") == float(f"{value:.{digits - 1}e}")
