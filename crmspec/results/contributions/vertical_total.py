"""The total vertical risk, by cause."""

from crmspec.results.contract import TermRecord, number_in
from crmspec.results.contributions import is_derived

TECHNICAL = {"technical height keeping": "vertical.technical_risk"}
_OPERATIONAL = {
    "time spent at a wrong level": "operational.wrong_level_risk",
    "levels crossed without clearance": "operational.levels_crossed_risk",
    "other large deviations": "operational.large_deviations_risk",
}


def parts(terms: dict[str, TermRecord]) -> dict[str, float]:
    operational = _OPERATIONAL if is_derived(terms, "operational.risk") else {"operational errors": "operational.risk"}
    return {title: number_in(terms, name) for title, name in (TECHNICAL | operational).items()}
