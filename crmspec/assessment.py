"""Assessing a scenario: resolve it, record the results, and add the analyses that it asks for."""

from crmspec.resolve.counting import Options
from crmspec.resolve.place import resolve_scenario
from crmspec.results.build import results_data
from crmspec.results.results import Results
from crmspec.scenario.scenario import Scenario


def assess_scenario(scenario: Scenario, options: Options | None = None) -> Results:
    resolution = resolve_scenario(scenario, options)
    return Results(results_data(resolution), resolution)
