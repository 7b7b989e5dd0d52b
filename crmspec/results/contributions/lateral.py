"""The lateral risk, by pair of routes and direction."""

from crmspec.resolve.meanings import matches
from crmspec.results.contract import TermRecord, number_in
from crmspec.results.contributions import FLOWS


def parts(terms: dict[str, TermRecord]) -> dict[str, float]:
    flows = {name: name.split(".")[2:4] for name in terms if matches("lateral.route_pairs.*.same|opposite.risk", name)}
    return {f"{FLOWS[direction]} on {routes}": number_in(terms, name) for name, (routes, direction) in flows.items()}
