"""What each risk is made of, read from the terms of results.json."""

from typing import Any

from crmspec.resolve.registry import matches

_FLOWS = {"same": "same-direction traffic", "opposite": "opposite-direction traffic", "crossing": "crossing traffic"}
_PARTS = {
    "vertical.technical_risk": "technical height keeping",
    "operational.wrong_level_risk": "time spent at a wrong level",
    "operational.levels_crossed_risk": "levels crossed without clearance",
    "operational.large_deviations_risk": "other large deviations",
}


def contributions(assessment: str, terms: dict[str, Any]) -> dict[str, float]:
    """The parts of a risk at one location, by name. Empty where the scenario gives the risk outright."""
    values = {name: term["value"] for name, term in terms.items()}

    def derived(name: str) -> bool:
        return name in terms and terms[name]["origin"] == "derived"

    if assessment == "lateral" and derived("lateral.risk"):
        flows = [name.split(".") for name in values if matches("lateral.route_pairs.*.same|opposite.risk", name)]
        return {f"{_FLOWS[parts[3]]} on {parts[2]}": values[".".join(parts)] for parts in flows}
    if assessment == "vertical_technical" and derived("vertical.technical_risk"):
        if not derived("vertical.equivalent_frequency"):
            return {"all traffic, as an equivalent frequency": values["vertical.technical_risk"]}
        pz, names = values["height_keeping.pz_adjacent"], terms["vertical.exposure"]["inputs"]
        return {
            title: pz * values[name] for flow, title in _FLOWS.items() if (name := f"vertical.{flow}.exposure") in names
        }
    if assessment == "vertical_total" and derived("vertical.total_risk"):
        if not derived("operational.risk"):
            return {
                "technical height keeping": values["vertical.technical_risk"],
                "operational errors": values["operational.risk"],
            }
        return {title: values[name] for name, title in _PARTS.items()}
    return {}
