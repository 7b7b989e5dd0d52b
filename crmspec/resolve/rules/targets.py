"""What every run sets out to find: each risk, its target, and the years to hold them over."""

from collections.abc import Iterator

from crmspec.resolve.graph import Terms
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.term import Name
from crmspec.resolve.verdicts import ASSESSMENTS


@goal
def risks_and_targets(t: Terms) -> Iterator[str]:
    for assessment in ASSESSMENTS.values():
        if assessment.applies(t.graph):
            yield from (assessment.risk, assessment.tls)
    if t.has("growth"):
        yield from ("growth.base_year", "growth.rate", "growth.until")


@rule("growth.until", equation="y_1 = y_0 + 10")
def ten_years_on(t: Terms, at: Name) -> int:
    base_year: int = t[at / "base_year"]
    t.assume("The scenario names no last year, so the projection runs for ten years.")
    return base_year + 10
