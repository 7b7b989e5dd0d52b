"""Assessing a scenario: resolve it, record the results, and add the analyses that it asks for."""

from crmspec.analysis.uncertainty.propagate import ranged_terms, uncertainty
from crmspec.formatting import listing
from crmspec.resolve.counting import Options
from crmspec.resolve.resolution import resolve_scenario
from crmspec.results.build import results_data
from crmspec.results.results import Results
from crmspec.scenario.scenario import Scenario


def assess_scenario(scenario: Scenario, options: Options | None = None) -> Results:
    """It reads neither git nor the previous assessment, so that a report's attachments alone give the same results."""
    resolution = resolve_scenario(scenario, options)
    data = results_data(resolution)
    if scenario.settings.at("uncertainty"):
        data["uncertainty"], warnings = uncertainty(resolution)
        data["warnings"] += warnings
    elif ranged := ranged_terms(resolution):
        names = listing(dict.fromkeys(term.name for term in ranged))
        data["warnings"].append(f'The uncertainty stated for {names} is not used. To use it, add "uncertainty: {{}}".')
    return Results(data, resolution)
