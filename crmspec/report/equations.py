"""LaTeX from the declarations of terms: typeset as an equation, or as HTML for a symbol in a table."""

import re
from functools import cache
from typing import Any

from markupsafe import Markup, escape

from crmspec.report.images import svg_uri
from crmspec.report.pdf_shortcuts import replaced

_SIGNS = {
    "lambda": "λ", "sigma": "σ", "mu": "μ", "beta": "β", "theta": "θ", "alpha": "α", "Delta": "Δ", "chi": "χ",
    "rho": "ρ", "phi": "φ", "tau": "τ",
}  # fmt: skip
# The data URI of each equation so far.
TYPESET: dict[str, str] = {}
_LETTERS = re.compile(r'(?:<path d="[^"]*" fill="black" />){2,}')
_NEVER_STRETCHED = frozenset("=+−-,×·≤≥<>./")


def _spaced(latex: str) -> str:
    """Sets words and abbreviations upright, and a thin space between factors, which would otherwise run together."""

    def tidy(maths: str) -> str:
        maths = re.sub(r"(?<![\\A-Za-z])(TVE|ASE|AAD|TLS)(?![A-Za-z])", r"\\mathrm{\1}", maths)
        maths = re.sub(r"_\{([a-z]{3,}[a-z,]*)\}", r"_{\\mathrm{\1}}", maths)
        maths = re.sub(r"(_[a-z])\(", r"\1 \\, (", maths)
        return re.sub(r"((?:(?<![\\A-Za-z])[A-Za-z]|[0-9)}])) (?=[A-Za-z](?![A-Za-z]))", r"\1 \\, ", maths)

    pieces = re.split(r"(\\(?:text|mathrm)\{[^}]*\})", latex)
    return "".join(piece if index % 2 else tidy(piece) for index, piece in enumerate(pieces))


def equation_uri(latex: str) -> str:
    if latex not in TYPESET:
        TYPESET[latex] = typeset(latex)
    return TYPESET[latex]


def typeset(latex: str) -> str:
    import ziamath
    from ziamath.nodes.mrow import Mrow

    # WeasyPrint does not draw SVG 2 symbols.
    ziamath.config.svg2 = False
    ziamath.config.precision = 2
    measure = Mrow._get_height_nostretch

    def height(row: Any, line: Any, **options: Any) -> Any:
        """Ziamath sets each row twice, to size its brackets, and so doubles the work at each level of nesting."""
        signs = (sign.text or "" for element in line for sign in element.iter("mo"))
        if options.get("nostretch") or all(sign in _NEVER_STRETCHED for sign in signs):
            return 0, 0
        return measure(row, line, **options)

    with replaced(Mrow, "_get_height_nostretch", height):
        svg = ziamath.Latex(_spaced(latex), size=14).svg()
    # Letters that follow each other become one path, because the PDF takes time for each element.
    return svg_uri(_LETTERS.sub(lambda run: run[0].replace('" fill="black" /><path d="', " "), svg))


@cache
def symbol(latex: str) -> Markup:
    """Greek letters, dots, subscripts and superscripts, which is all that a symbol has."""
    text = str(escape(latex))
    text = re.sub(r"\\dot\{(\w)\}", lambda found: {"y": "ẏ", "z": "ż"}.get(found[1], found[1] + "\u0307"), text)
    text = re.sub(r"\\bar\{(\w)\}", "\\1\u0304", text)
    text = re.sub(r"\\(?:mathrm|text)\{([^}]*)\}", r"\1", text)
    text = re.sub(r"\\([A-Za-z]+) ?", lambda found: _SIGNS.get(found[1], found[0]), text)
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(mark + r"(?:\{([^}]*)\}|(\w))", rf"<{tag}>\1\2</{tag}>", text)
    return Markup(text)
