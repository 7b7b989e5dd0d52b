"""The airspace, drawn."""

from crmspec.assessments import ASSESSMENTS
from crmspec.report import airspace_drawings as drawings
from crmspec.report.network_check import has_map
from crmspec.report.theme import Theme
from crmspec.resolve.graph import Graph, Terms
from crmspec.resolve.projection import asks_for
from crmspec.resolve.rules.lateral import route_pairs
from crmspec.resolve.rules.steady_flow import routes_of
from crmspec.resolve.rules.vertical import FLOWS
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if not results.data["assessments"]:
        return None
    locations, titles = results.resolution.base, results.resolution.scenario.merged.children("locations")
    offsets = next((found for resolved in locations.values() if len(found := _offsets(resolved.graph)) > 1), None)
    rows = [
        (
            name,
            titles[name].value("title", "") if name in titles else "",
            [each.title for each in ASSESSMENTS.values() if asks_for(each.section, resolved.graph)],
        )
        for name, resolved in locations.items()
    ]
    drawn = [
        _map(results, theme),
        (offsets and drawings.spacing_diagram(theme, offsets), theme.words("route_spacing_caption")),
        (_section(results, theme), theme.words("levels_caption")),
        *_traffic(results, theme),
    ]
    figures = [(uri, caption) for uri, caption in drawn if uri]
    return (
        {"figures": figures, "locations": rows if len(locations) > 1 else []} if figures or len(locations) > 1 else None
    )


def _map(results: Results, theme: Theme) -> tuple[str | None, str]:
    locations = results.resolution.base.values()
    if not any(has_map(resolved.graph) for resolved in locations):
        return None, ""
    from crmspec.report.maps.network import Airspace, network_map

    airspace = Airspace.assessed(results.resolution)
    if not airspace.networks and all("tracks" in resolved.counted for resolved in locations):
        return None, ""  # The map of the tracks has the outline.
    caption = theme.words("map_caption", airspace.has_traffic, not airspace.faults)
    return network_map(theme, airspace, by_traffic=airspace.has_traffic), caption


def _traffic(results: Results, theme: Theme) -> list[tuple[str | None, str]]:
    counts = (resolved.counted.get("traffic") for resolved in results.resolution.base.values())
    samples = list({id(each.details.sample): each.details.sample for each in counts if each and each.details}.values())
    if not samples:
        return []
    from crmspec.report.traffic_distributions import LONGEST_SPACING, entry_spacing, speeds

    return [
        (speeds(theme, samples), theme.words("speeds_caption", len(samples) > 1)),
        (entry_spacing(theme, samples), theme.words("entry_spacing_caption", LONGEST_SPACING, len(samples) > 1)),
    ]


def _offsets(graph: Graph) -> dict[str, float]:
    """Those given, unless a pair states a spacing of its own; then the closest pair alone is drawn."""
    t = Terms(graph)
    spacings = {pair: spacing for pair in route_pairs(t) if (spacing := graph.value(pair / "spacing"))}
    if any(graph.has(pair / "spacing") for pair in spacings):
        closest = min(spacings, key=spacings.__getitem__)
        return dict(zip(routes_of(t, closest), (0.0, spacings[closest]), strict=True))
    return {route.last: t[route / "offset"] for route in graph.names("airspace.routes") if graph.has(route / "offset")}


def _section(results: Results, theme: Theme) -> str | None:
    locations = [resolved for resolved in results.resolution.base.values() if "vertical" in resolved.graph.sections]
    if not locations:
        return None
    flows = [flow for flow in FLOWS if any(f"vertical.{flow}.exposure" in resolved.used for resolved in locations)]
    return drawings.level_diagram(theme, locations[0].graph.value("airspace.vertical_separation"), flows)
