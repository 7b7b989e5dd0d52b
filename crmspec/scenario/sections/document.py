"""The safety case as a document: its control, its look, and the analyst's own words."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.prose import InlineProse, ProseFile
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.tree import Branch

MAX_SIGNATORIES = 6


def _colour(text: str) -> str:
    if not re.fullmatch(r"#?[0-9a-fA-F]{6}", text):
        raise ValueError(f'"{text}" is not a colour. Write six hexadecimal digits in quotes, such as "#14466b".')
    return "#" + text.removeprefix("#").lower()


def _all_within(folder: object) -> object:
    return f"{folder.rstrip('/')}/**/*" if isinstance(folder, str) else folder


Colour = Annotated[kinds.Text, AfterValidator(_colour)]


class Signatory(Section):
    name: kinds.Text = key("Who is to sign")
    title: kinds.Text = key("Their post")


class Document(Section):
    reference: kinds.Text = key("The document's reference")
    revision: kinds.Text = key("Its revision")
    date: kinds.Date = key("Its date of issue")
    organisation: kinds.Text = key("The organisation that issues it")
    signatories: dict[str, kinds.Text | Signatory] = key("Roles, in the order in which they sign")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        roles = branch.at("signatories")
        if isinstance(roles, Branch) and len(roles.entries) > MAX_SIGNATORIES:
            yield Problem(f"has more than the limit of {MAX_SIGNATORIES} roles. Remove some.", roles.position, at)


class OwnSection(Section):
    forms = ("text", "file")

    title: kinds.Text = key("Its heading")
    text: InlineProse = key("Its text, in Markdown")
    file: ProseFile = key("A Markdown file with its text")
    after: Literal["summary", "argument", "airspace", "data", "risk", "projections", "appendices"] = key(
        "The part of the report that it follows", default="summary"
    )

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        if "file" not in branch.entries:
            yield from required(branch, at, "text")


class Hazard(Section):
    description: kinds.Text = key("What can go wrong")
    effect: kinds.Text = key("What it leads to")
    mitigations: kinds.Names = key("What is done about it")
    owner: kinds.Text = key("Who answers for it")
    status: kinds.Text = key("Where it stands")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "description")


class Colours(Section):
    primary: Colour = key("Headings, rules and the main line of a chart", default="#14466b")
    accent: Colour = key("The second colour of the cover and of charts", default="#c2571a")


class ReportSettings(Section):
    paper: Literal["A4", "Letter"] = key("Paper size", default="A4")
    logo: kinds.File = key("The organisation's logo: PNG, JPEG or SVG")
    colours: Colours = key("The organisation's colours")
    templates: Annotated[kinds.File, BeforeValidator(_all_within)] = key("A folder of templates that override ours")
    attach_data: bool = key("Attach traffic and incident data whole, and not only their hashes", default="false")
    all_terms: bool = key("Print every term in the PDF, and not only the inputs and main results", default="false")
    sections: dict[str, OwnSection] = key("The analyst's own sections")
    hazards: dict[str, Hazard] = key("Hazards and their mitigations, by reference")
