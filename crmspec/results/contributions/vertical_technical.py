"""The technical vertical risk, by flow of traffic."""

from crmspec.results.contract import TermRecord, number_in
from crmspec.results.contributions import FLOWS, is_derived


def parts(terms: dict[str, TermRecord]) -> dict[str, float]:
    if not is_derived(terms, "vertical.equivalent_frequency"):
        return {"all traffic, as an equivalent frequency": number_in(terms, "vertical.technical_risk")}
    pz, counted = number_in(terms, "height_keeping.pz_adjacent"), terms["vertical.exposure"]["inputs"]
    exposures = {title: f"vertical.{flow}.exposure" for flow, title in FLOWS.items()}
    return {title: pz * number_in(terms, name) for title, name in exposures.items() if name in counted}
