"""A derivation as a tree of plain text."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from crmspec.analysis.explain import Explanation, TermNode
from crmspec.analysis.terms import is_number
from crmspec.formatting import e_notation, listing, number
from crmspec.resolve.parameters import missing_help

_SIGNS = {"leq": "<=", "geq": ">=", "neq": "!=", "pm": "+/-", "quad": "", "left": "", "right": "", "cdot": "*"}
_SIGNS |= {"times": "*", "iint": "integral", "int": "integral", "sim": "~", "infty": "infinity", "prod": "product"}
# A brace with no other inside it, and the command or sign that owns it.
_INNERMOST = re.compile(r"(\\frac\{([^{}]*)\}|\\(?!frac)[a-zA-Z]+|[_^]|(?<!\\frac))\{([^{}]*)\}")


def plain_equation(latex: str) -> str:
    """LaTeX as one line of ASCII: `\\frac{\\dot{y}}{u}` is `ydot / u`."""
    text = re.sub(r"\\[,;:! ]", " ", latex)
    text = re.sub(r"\\([a-zA-Z]+)(?![a-zA-Z{])", lambda found: _SIGNS.get(found[1], found[1]), text)
    while (simpler := _INNERMOST.sub(_unbraced, text, count=1)) != text:
        text = simpler
    return " ".join(text.replace("\\", "").split())


def _unbraced(found: re.Match[str]) -> str:
    owner, above, inside = found[1], found[2], found[3].strip()
    if above is not None:
        return f"({_grouped(above.strip())} / {_grouped(inside)})"
    if owner in ("_", "^"):
        return inside if inside == "*" else owner + _grouped(inside)
    if owner in ("\\dot", "\\bar", "\\hat"):
        return inside + owner[1:]
    return f"sqrt({inside})" if owner == "\\sqrt" else found[3]


def _grouped(text: str) -> str:
    return f"({text})" if re.search(r"[ /+]", text) else text


def tree_text(tree: Explanation, folder: Path, *, chosen: bool) -> str:
    """`chosen` where the location was picked from several."""
    where = [f"Location {tree['location']}"] * (tree["location"] != "all") + [f"case {tree['case']}"] * bool(
        tree["case"]
    )
    heading = ", ".join(where) + (". The term is highest there; --location shows another." if chosen else "")
    return "\n".join([heading[:1].upper() + heading[1:]] * bool(where) + list(_lines(tree, folder, "", "")))


def _lines(node: TermNode, folder: Path, first: str, rest: str) -> Iterator[str]:
    inputs = node.get("inputs", [])
    symbol = f", {plain_equation(node['symbol'])}" if node["symbol"] else ""
    yield f"{first}{node['term']}{_value(node)}  [{node['title']}{symbol}]"
    for line in _origin(node, folder):
        yield rest + ("|   " if inputs else "    ") + " ".join(line.split())
    for index, below in enumerate(inputs, 1):
        yield from _lines(below, folder, rest + "+- ", rest + ("|  " if index < len(inputs) else "   "))


def _value(node: TermNode) -> str:
    value = node["value"]
    if value is None:
        return " has no value"
    items = value if isinstance(value, list) else [value]
    text = ", ".join(number(item, 6, e_notation) if is_number(item) else " ".join(str(item).split()) for item in items)
    return f" = {text} {node['unit']}".rstrip()


def _origin(node: TermNode, folder: Path) -> Iterator[str]:
    if node["origin"] == "missing":
        yield "missing" if node["missing"] == [node["term"]] else f"not assessed. Missing: {listing(node['missing'])}"
        if node["missing"] == [node["term"]]:
            yield from missing_help(node["missing"])[:1]
    elif node["origin"] == "default":
        yield "default"
    elif node["origin"] == "data":
        yield f"counted by {node['counted_by']}" + (f", from {listing(node['files'])}" if node["files"] else "")
    elif node["origin"] == "given":
        where = f"at {os.path.normpath(folder / node['file'])}:{node['line']}" if node["line"] else f"by {node['file']}"
        written = f" as {node['written']}" if node["written"] and f" = {node['written']}" != _value(node) else ""
        marked = f", {node['basis']}" if node["basis"] else ""
        how = (
            f"taken from the preset {node['preset']}{written}" if node["preset"] else f"given {where}{written}{marked}"
        )
        yield how + (f". Source: {node['source']}" if node["source"] else "")
    elif node.get("repeated"):
        yield "derived above"
    else:
        how = plain_equation(node["equation"]) if "=" in node["equation"] else f"taken as {node['equation']}"
        yield how + (f" ({node['reference']})" if node["reference"] else "")
        yield from node["notes"]
    if count := node.get("inputs_left_out"):
        yield f"... {count} input{'s' * (count > 1)} below this depth"
