"""Text for a stream that lacks most of Unicode. On Windows, redirected output is in a code page such as 1252."""

import codecs
import re
import unicodedata

# The name of an error handler for codecs.
SPELL_OUT = "crmspec-spell-out"

_RAISED = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "+-0123456789")
_EXPONENT = "([⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
_TIMES_TEN = re.compile(rf"(?<=\d)\s?[×x·]\s?10{_EXPONENT}")
_TEN = re.compile(rf"(?<![\w.])10{_EXPONENT}")
_POWER = re.compile(f"[{_RAISED}]+")
# A letter by itself is a symbol. Among others, it is part of a Greek name.
_GREEK_SYMBOL = re.compile("(?<![\u0370-\u03ff])[Α-ΡΣ-Ωα-ω](?![\u0370-\u03ff])")
_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "∓": "-/+",
    "→": "->",
    "√": "sqrt",
    "∞": "infinity",
    "°": " deg",
    "′": "'",
    "’": "'",
    "‘": "'",
    "″": '"',
    "“": '"',
    "”": '"',
    "✓": "+",
    "✗": "x",
    "△": "!",
    "○": "o",
    "●": "*",
}


def readable_in(encoding: str, text: str) -> str:
    """The text as that encoding can show it: 2.5 × 10⁻⁹ becomes 2.5e-9, and ≤ becomes <=."""
    if text.isascii() or codecs.lookup(encoding).name.startswith("utf"):
        return text
    text = _TIMES_TEN.sub(lambda found: f"e{found[1].translate(_LOWERED)}", text)
    text = _TEN.sub(lambda found: f"1e{found[1].translate(_LOWERED)}", text)
    text = _POWER.sub(lambda found: f"^{found[0].translate(_LOWERED)}", text)
    text = _GREEK_SYMBOL.sub(lambda found: _letter_name(found[0]), text)
    return text.replace("\u00a0", " ").replace("−", "-").encode(encoding, SPELL_OUT).decode(encoding)


def _letter_name(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.title() if letter.isupper() else name.lower()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """A sign's usual spelling, a letter without its accent, or else an escape, so that nothing is dropped."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", character) if not unicodedata.combining(each))
    spelled = "".join(_SIGNS.get(each, each) for each in bare)
    return spelled if spelled and spelled.isascii() else character.encode("ascii", "backslashreplace").decode()


codecs.register_error(SPELL_OUT, _spell_out)
