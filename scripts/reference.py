"""Prints docs/reference.md: every key and term, from the declarations that the program itself runs on."""

import sys
from collections.abc import Iterator

from crmspec.resolve import rules  # noqa: F401 - declares the rules
from crmspec.resolve.meanings import MEANINGS
from crmspec.resolve.rulebook import RULES
from crmspec.scenario.section import Section, Slot, slots
from crmspec.scenario.sections.root import Root

HEAD = """\
# Reference

Made by `make generated` from the program's own declarations. `NAME` and `*` stand for a name of your choice. The unit
shown is that of `results.json`; a scenario may use [any unit](scenarios.md#values) of the same kind.
"""


def cell(text: str) -> str:
    return text.replace("|", "\\|")


def takes(slot: Slot) -> str:
    if slot.numeric:
        return ", ".join(filter(None, [slot.numeric.bounds() or slot.numeric.unit or "a number"]))
    return "true, false" if slot.kind is bool else ", ".join(slot.choices)


def keys(section: type[Section], prefix: str, seen: dict[type[Section], str]) -> Iterator[str]:
    for name, slot in slots(section).items():
        path, inner = f"{prefix}{name}", slot
        while inner.item:
            path, inner = f"{path}.NAME", inner.item
        like = seen.get(inner.section) if inner.section else None
        layer = inner.section and inner.section.is_layer
        form = " or ".join(filter(None, [takes(inner), f"the keys of `{like}`" if like else ""]))
        yield f"| `{path}` | {cell(slot.title)} | {form} | {slot.default or ''} |"
        if inner.section and not like and not layer:
            seen[inner.section] = path
            yield from keys(inner.section, f"{path}.", seen)


def reference() -> str:
    lines = [HEAD, "## Keys\n", "| Key | Meaning | Takes | Default |", "|---|---|---|---|", *keys(Root, "", {})]
    lines += ["\n## Terms that are only derived or counted\n", "| Term | Meaning | Unit |", "|---|---|---|"]
    lines += [f"| `{cell(name)}` | {cell(means.title)} | {means.unit} |" for name, means in sorted(MEANINGS.items())]
    lines += ["\n## Equations\n", "Where a term has several, the form of its inputs decides which is used.\n"]
    lines += ["| Term | Equation | Reference |", "|---|---|---|"]
    for rule in sorted(RULES, key=lambda rule: (rule.patterns[0], rule.equation)):
        equation = f"${rule.equation.replace('|', chr(92) + 'vert ')}$" if rule.is_formula else rule.equation
        lines.append(f"| `{cell(rule.patterns[0])}` | {equation} | {rule.reference} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(reference().encode())
