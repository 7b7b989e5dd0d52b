"""What can still be said of the total vertical risk where one of its two halves is missing."""

from crmspec.local_risk import LocalRisk, worst
from crmspec.results.contract import CaseRecord, number_in


def operational_risk_alone(case: CaseRecord) -> LocalRisk | None:
    """At its worst location, against the TLS for the total. None where the total is assessed, or this is not."""
    total = case["assessments"].get("vertical_total")
    if total is None or total["risk"] is not None:
        return None
    risks = [
        LocalRisk(number_in(terms, "operational.risk"), local["tls"], location)
        for location, local in total["by_location"].items()
        if local["tls"] and "operational.risk" in (terms := case["locations"][location]["terms"])
    ]
    # One location over the TLS says enough. Short of that, the worst may be a location that is not known.
    return worst(risks) if risks and (worst(risks).is_over or len(risks) == len(total["by_location"])) else None


def least_allowance(case: CaseRecord) -> float | None:
    """What the TLS leaves for operational risk, where the technical risk is known everywhere and the total is not."""
    total = case["assessments"].get("vertical_total")
    if total is None or total["risk"] is not None or case["assessments"]["vertical_technical"]["missing"]:
        return None
    name, every = "vertical.operational_allowance", case["locations"].values()
    return min((number_in(location["terms"], name) for location in every if name in location["terms"]), default=None)
