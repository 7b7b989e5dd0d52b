"""The longitudinal risk, by the separation at which the pairs start."""

from crmspec.resolve.meanings import matches
from crmspec.results.contract import TermRecord, number_in
from crmspec.results.contributions import is_derived

# A sample has dozens of separations, and the closest few bear nearly all the risk.
_MOST_PARTS = 6


def parts(terms: dict[str, TermRecord]) -> dict[str, float]:
    risk = number_in(terms, "longitudinal.risk")
    if not is_derived(terms, "longitudinal.frequency"):
        return {"following traffic": risk}
    per_overtaking = risk / number_in(terms, "longitudinal.frequency")
    risks = {
        f"pairs at the separation {name.split('.')[2]}": number_in(terms, name) * per_overtaking
        for name in terms
        if matches("longitudinal.separations.*.frequency", name)
    }
    if len(risks) <= _MOST_PARTS:
        return risks
    ranked = sorted(risks.items(), key=lambda part: (-part[1], part[0]))
    rest = sum(value for _, value in ranked[_MOST_PARTS - 1 :])
    return dict(ranked[: _MOST_PARTS - 1]) | {"pairs at other separations": rest}
