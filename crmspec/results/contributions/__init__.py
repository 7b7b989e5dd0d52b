"""What each risk is made of, read from the terms of results.json. Each assessment has a module of its name."""

from importlib import import_module

from crmspec.assessments import ASSESSMENTS
from crmspec.results.contract import TermRecord

FLOWS = {"same": "same-direction traffic", "opposite": "opposite-direction traffic", "crossing": "crossing traffic"}


def contributions(assessment: str, terms: dict[str, TermRecord]) -> dict[str, float]:
    """The parts of a risk at one location, by their titles. Empty where the scenario gives the risk outright."""
    if not is_derived(terms, ASSESSMENTS[assessment].risk):
        return {}
    parts: dict[str, float] = import_module(f"{__name__}.{assessment}").parts(terms)
    return parts


def is_derived(terms: dict[str, TermRecord], name: str) -> bool:
    return name in terms and terms[name]["origin"] == "derived"
