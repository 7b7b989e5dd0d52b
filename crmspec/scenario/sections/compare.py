"""Figures from elsewhere, to be shown beside the computed ones."""

from collections.abc import Iterator

from crmspec.errors import Problem
from crmspec.scenario import kinds
from crmspec.scenario.section import Section, key, required
from crmspec.scenario.tree import Branch


class ComparedCase(Section):
    term: kinds.Text = key("The term to compare")
    value: kinds.Text = key("The figure from elsewhere, with its unit")
    tolerance: kinds.Ratio = key("The largest relative difference that counts as agreement")
    source: kinds.Text = key("Where the figure comes from")
    location: kinds.Text = key("The location; without it, the largest value over all locations")
    case: kinds.Text = key("The case; without it, the base case")
    year: kinds.Year = key("For a risk, the year to project it to")
    set: kinds.Names = key("TERM=VALUE changes that apply to this comparison alone")

    @classmethod
    def check(cls, branch: Branch, at: str, whole: Branch) -> Iterator[Problem]:
        yield from required(branch, at, "term", "value", "tolerance", "source")
