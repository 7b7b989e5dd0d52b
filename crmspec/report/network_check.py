"""The map that `check` draws, on which a wrong coordinate stands out."""

from pathlib import Path

from crmspec.atomic import replace_files
from crmspec.report import figure_files
from crmspec.resolve.graph import Graph
from crmspec.scenario.scenario import Scenario

_DRAWN = ("airspace.waypoints", "airspace.airways", "airspace.boundary")


def has_map(graph: Graph) -> bool:
    routes = graph.names("airspace.routes")
    return any(map(graph.has, [*_DRAWN, *(route / "waypoints" for route in routes)]))


def draw_network(scenario: Scenario, out: Path | None) -> list[str]:
    """What to tell the user. It reads no sample, because a wrong coordinate may be why a sample is refused."""
    graphs = {location: Graph.of(tree) for location, tree in scenario.variants[None].items()}
    if not any(map(has_map, graphs.values())):
        return []
    if out is None:
        return ["To have the routes drawn on a map, add --out DIR."]
    from crmspec.report.maps.network import Airspace, network_map
    from crmspec.report.theme import Theme

    airspace, theme = Airspace.of(graphs, {}), Theme.of(scenario)
    notes = ["The map leaves out the routes or boundaries that could not be read."] * bool(airspace.faults)
    if not network_map(theme, airspace, by_traffic=False):
        return notes
    change = figure_files.change(out, theme.figures.take_files(), scenario, whole=False)
    replace_files(out, change.files, change.aside)
    picture = next(out / name for name in change.files if name.endswith(".png"))
    return [*change.notes, *notes, f"Drew {picture}. Look at it for a waypoint that is out of place."]
