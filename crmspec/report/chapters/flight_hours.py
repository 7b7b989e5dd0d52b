"""Which forms came from each location, and how its flight hours follow from them."""

from collections.abc import Iterator, Mapping

from crmspec.formatting import number
from crmspec.report.theme import Theme
from crmspec.resolve.awaited import form_title, location_tables
from crmspec.resolve.graph import Graph
from crmspec.resolve.rules.flight_hours import FROM_SAMPLE
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    graphs = {location: resolved.graph for location, resolved in results.resolution.base.items()}
    came = {
        location: {form_title(key): not table.awaited for key, table in location_tables(graph).items()}
        for location, graph in graphs.items()
    }
    forms = sorted({form for by_form in came.values() for form in by_form})
    movements, samples = list(_from_movements(graphs)), list(_from_samples(graphs))
    if not (forms or movements or samples):
        return None
    return {
        "forms": [form[0].upper() + form[1:] for form in forms],
        "came": [(location, [by_form.get(form) for form in forms]) for location, by_form in came.items()],
        "movements": movements,
        "samples": samples,
    }


def _whole(value: float) -> str:
    return f"{value:,.0f}"


def _from_movements(graphs: Mapping[str, Graph]) -> Iterator[list[str]]:
    for location, graph in graphs.items():
        sources = graph.names("operational.reports")
        for source in (source for source in sources if graph.has(source / "movements")):
            where = [location] * (len(graphs) > 1) + [source.last] * (len(sources) > 1)
            rows = []
            for area in graph.names(source / "movements"):
                keys = ("reported", "months_lacking", "monthly_mean", "average_time", "flight_time")
                *counts, time, hours = (graph.value(area / key) for key in keys)
                name = ", ".join(where + [area.last] * (area.last != "all")) or location
                rows.append(([name, *map(_whole, counts), number(time * 60, 3)], hours))
            if graph.has(source / "stated_time"):
                rows.append(([", ".join([*where, "stated in hours"]), *[""] * 4], graph.value(source / "stated_time")))
            if len(rows) > 1:
                rows.append(([", ".join([*where, "in all"]), *[""] * 4], sum(hours for _, hours in rows)))
            yield from ([*cells, _whole(hours)] for cells, hours in rows)


def _from_samples(graphs: Mapping[str, Graph]) -> Iterator[list[str]]:
    for location, graph in graphs.items():
        if graph.has(FROM_SAMPLE) and (hours := graph.value("operational.flight_time")):
            terms = ("vertical.flight_time", "operational.sample_days", "operational.period_days")
            yield [location, *(number(graph.value(term), 5) for term in terms), _whole(hours)]
