"""When two spellings are one name. Each kind of name has one function here, which every reader uses."""

import re
import unicodedata
from functools import lru_cache

_SMALL_WORDS = frozenset({"of", "the", "de", "del", "do", "da", "dos", "das", "du", "des", "d", "la", "le", "l", "el"})
# Accents, and the vowel signs that Arabic and Hebrew may leave out. In Thai and Indian scripts a mark is a letter.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u064b-\u065f]")
_DEGREES = r"(\d{1,3}(?:\.\d+)?)"
_DECIMAL_FIX = re.compile(
    rf"(?<![\w.])(?:{_DEGREES}([NS]) ?{_DEGREES}([EW])|([NS]){_DEGREES} ?([EW]){_DEGREES})(?![\w.])"
)


def _runs(text: str) -> list[str]:
    """The runs of letters and digits, with their marks."""
    if text.isascii():
        return re.findall("[A-Za-z0-9]+", text)
    return "".join(
        sign if sign.isalnum() or unicodedata.category(sign) in ("Mn", "Mc") else " " for sign in text
    ).split()


def without_accents(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text))


def name_words(text: str) -> list[str]:
    """The words of a name, without case, accents or small words."""
    words = _runs(without_accents(text.replace("º", "").casefold()))
    return [word for word in words if word not in _SMALL_WORDS] or words


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Text without case, accents, spaces, punctuation or small words, for comparing names."""
    return "".join(name_words(text))


def without_decimal_fixes(text: str) -> str:
    """10.25N020.5W becomes 101500N0203000W. Only to drop its points would make minutes of the fractions."""

    def packed(degrees: str, width: int) -> str:
        seconds = round(float(degrees) * 3600)
        return f"{seconds // 3600:0{width}}{seconds // 60 % 60:02}{seconds % 60:02}"

    def fix(found: re.Match[str]) -> str:
        north, ns, east, ew = found.group(1, 2, 3, 4) if found[1] else found.group(6, 5, 8, 7)
        return f"{packed(north, 2)}{ns}{packed(east, 3)}{ew}" if "." in found[0] else found[0]

    return _DECIMAL_FIX.sub(fix, text.upper()) if "." in text else text


def identifier(name: str) -> str:
    """A name in capitals, with only its letters and digits: UN-741 and un 741 are one route."""
    return "".join(_runs(without_decimal_fixes(unicodedata.normalize("NFKC", name)).upper()))


def group_key(name: str) -> str:
    """A monitoring group in capitals, without spaces. A dot becomes _, since it would split the name of a term."""
    return "".join(name.upper().replace(".", "_").split())


def value_key(text: str) -> str:
    """Neither case, spaces, hyphens nor a spreadsheet's ".0" tell two values apart. Signs and decimal points do."""
    text = re.sub(r"^([0-9]+)\.0+$", r"\1", text.strip().casefold())
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "", text)


def term_segment(text: str) -> str:
    """Text fit to be one segment of a term's name."""
    return "-".join(_runs(text))[-60:]
