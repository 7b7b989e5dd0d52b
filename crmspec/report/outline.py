"""Numbering: chapters, sections, tables, figures and equations, in the order in which a template meets them."""

from collections import Counter
from dataclasses import dataclass, field

from markupsafe import Markup


@dataclass(frozen=True)
class NumberedHeading:
    level: int
    number: str
    title: str
    anchor: str


@dataclass
class Outline:
    headings: list[NumberedHeading] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)
    _chapter: str = ""

    def next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]

    def chapter(self, title: str, anchor: str = "") -> Markup:
        if self._counts["appendix"]:
            return self.appendix(title, anchor)
        return self._open(str(self.next("chapter")), title, anchor)

    def appendix(self, title: str, anchor: str = "") -> Markup:
        index = self.next("appendix") - 1
        return self._open(chr(ord("A") + index % 26) * (index // 26 + 1), title, anchor)

    def section(self, title: str) -> Markup:
        return self._heading(2, f"{self._chapter}.{self.next('section')}", title, "")

    def _open(self, number: str, title: str, anchor: str) -> Markup:
        self._chapter, self._counts["section"] = number, 0
        return self._heading(1, number, title, anchor)

    def _heading(self, level: int, number: str, title: str, anchor: str) -> Markup:
        self.headings.append(
            heading := NumberedHeading(level, number, title, anchor or f"part-{number.replace('.', '-')}")
        )
        html = Markup('<h{0} id="{1}"><span class="number">{2}</span> {3}</h{0}>')
        return html.format(level, heading.anchor, number, title)
