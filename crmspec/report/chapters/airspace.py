"""The airspace, drawn."""

from crmspec.assessments import ASSESSMENTS
from crmspec.errors import InputError
from crmspec.report import airspace_drawings as drawings
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.projection import asks_for
from crmspec.resolve.rules.lateral import route_pairs
from crmspec.resolve.rules.steady_flow import routes_of
from crmspec.resolve.rules.vertical import FLOWS
from crmspec.resolve.term import Missing
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if not results.data["assessments"]:
        return None
    locations, titles = results.resolution.base, results.resolution.scenario.merged.children("locations")
    plans = (_plan(resolved.graph, theme) for resolved in locations.values())
    figures = [found for found in [next(filter(None, plans), None), _section(results, theme)] if found]
    rows = [
        (
            name,
            titles[name].value("title", "") if name in titles else "",
            ", ".join(a.title.lower() for a in ASSESSMENTS.values() if asks_for(a.section, resolved.graph)),
        )
        for name, resolved in locations.items()
    ]
    return (
        {"figures": figures, "locations": rows if len(locations) > 1 else []} if figures or len(locations) > 1 else None
    )


def _plan(graph: Graph, theme: Theme) -> tuple[str, str] | None:
    if (graph.has("airspace.waypoints") or graph.has("airspace.airways")) and (drawn := _map(graph, theme)):
        return drawn, "The routes and their waypoints."
    if len(offsets := _offsets(graph)) > 1:
        return drawings.spacing_diagram(theme, offsets), "The spacing of the parallel routes, to scale."
    return None


def _map(graph: Graph, theme: Theme) -> str | None:
    from crmspec.resolve.sources.traffic.settings import read_network

    try:
        network = read_network(Terms(graph))
    except (InputError, Missing):
        return None  # No assessment needs these routes, or it would have refused them.
    routes = {route.name: [network.names[stop] for stop in route.stops] for route in network.routes}
    return drawings.route_map(theme, network.coordinates, routes) if routes else None


def _offsets(graph: Graph) -> dict[str, float]:
    """Those given, unless a pair states a spacing of its own; then the closest pair alone is drawn."""
    t = Terms(graph)
    spacings = {pair: spacing for pair in route_pairs(t) if (spacing := graph.value(pair / "spacing"))}
    if any(graph.has(pair / "spacing") for pair in spacings):
        closest = min(spacings, key=spacings.__getitem__)
        return dict(zip(routes_of(t, closest), (0.0, spacings[closest]), strict=True))
    return {route.last: t[route / "offset"] for route in graph.names("airspace.routes") if graph.has(route / "offset")}


def _section(results: Results, theme: Theme) -> tuple[str, str] | None:
    locations = [resolved for resolved in results.resolution.base.values() if "vertical" in resolved.graph.sections]
    if not locations:
        return None
    flows = [flow for flow in FLOWS if any(f"vertical.{flow}.exposure" in resolved.used for resolved in locations)]
    uri = drawings.level_diagram(theme, locations[0].graph.value("airspace.vertical_separation"), flows)
    return uri, "Adjacent flight levels, and the kinds of traffic that the vertical assessment counts. Not to scale."
