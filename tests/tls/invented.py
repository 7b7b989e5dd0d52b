"""An invented derivation with round numbers, for tests to change."""

from tests.support import SIMPLE, write

# With no growth, a target is its count over a million flights and the row's exposure.
DERIVATION = """\
format: 1
tls_derivation:
  accidents: accidents.csv
  period: {from: 2010, to: 2014, flights: 1e6}
  baseline_year: 2015
  horizon_year: 2025
  traffic_growth: 0 %
  phases:
    climb: {per: departure, per_flight: 1}
    cruise: {per: hour, per_flight: 2}
    ils: {per: approach, per_flight: 0.75}
    visual: {per: approach, per_flight: 0.25}
  phase_groups:
    final: {of: [ils, visual], per: approach, per_flight: 1}
  categories:
    collision: {}
    terrain: {}
"""
ACCIDENTS = """\
date,category,phase,Region,Engine
2010-03-01,collision,cruise,North,jet
2011-03-01,collision,cruise,South,jet
2011-04-01,collision,climb,North,prop
2012-03-01,terrain,visual,North,prop
2014-03-01,terrain,visual,South,jet
"""


def derivation(folder, accidents=ACCIDENTS):
    write(folder, accidents, "accidents.csv")
    return write(folder, DERIVATION)


def with_risk(folder, targets):
    derivation(folder)
    return write(folder, f"{SIMPLE}extends: scenario.yaml\ntls: {targets}\n", "risk.yaml")


def changes(*texts):
    return [f"tls_derivation.{text}" for text in texts]


def figures(results, location="all", case=None):
    """The derivation's terms, with cells named CATEGORY.PHASE.STAGE."""
    data = results["cases"][case] if case else results.data
    terms = data["locations"][location]["terms"].items()
    return {name.removeprefix("tls_derivation.").removeprefix("categories."): term["value"] for name, term in terms}
