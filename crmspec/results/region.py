"""The region's risk and its caveats, as results.json records them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from crmspec.assessments import ASSESSMENTS
from crmspec.errors import Problem
from crmspec.formatting import listing
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.region import VERDICT, Region, asks_for_region, region_of, region_or_reason
from crmspec.resolve.resolution import Resolution, ResolvedLocation
from crmspec.resolve.term import Absent, Term
from crmspec.results.contract import CaveatEffect, CaveatRecord


def regions(locations: Mapping[str, ResolvedLocation]) -> dict[str, Region]:
    """By assessment."""
    graphs = {at: resolved.graph for at, resolved in locations.items()}
    return {name: region for name, each in ASSESSMENTS.items() if (region := region_of(each, graphs))}


def operational_region(locations: Mapping[str, ResolvedLocation]) -> Region | None:
    """That of the operational risk by itself, which may be known where the total is not."""
    operational = replace(ASSESSMENTS["vertical_total"], risk="operational.risk")
    return region_of(operational, {at: resolved.graph for at, resolved in locations.items()})


def region_caveats(locations: Mapping[str, ResolvedLocation]) -> Iterator[CaveatRecord]:
    alike: dict[tuple[Caveat, str | None], list[CaveatEffect]] = defaultdict(list)
    for name, region in regions(locations).items():
        for caveat, location, accepted in region.caveats():
            alike[caveat, accepted].append({"assessment": name, "location": location, "factor": None, "upper": None})
    for (caveat, accepted), effects in alike.items():
        causes = list(dict.fromkeys(effect["location"] for effect in effects))
        reason = caveat.reason.format(listing(causes, 30))
        yield {
            "id": caveat.id,
            "message": f"{reason} No factor can be given for what that does to the risk. {caveat.remedy}",
            "reason": reason,
            "remedy": caveat.remedy,
            "assessments": list(dict.fromkeys(effect["assessment"] for effect in effects)),
            "locations": causes,
            "factor": None,
            "accepted": accepted,
            "effects": effects,
        }


def weights_used(resolution: Resolution) -> Iterator[Term | Absent]:
    """A flight time that no location's risk needs is still used, as its weight."""
    for locations in resolution.cases.values():
        for region in regions(locations).values():
            for location, term in region.hours.items():
                yield from region.graphs[location].closure([term]).values()


def region_warnings(resolution: Resolution) -> Iterator[str]:
    """Where the verdict should follow the region, and there is none."""
    for case, locations in resolution.cases.items():
        graphs = {at: resolved.graph for at, resolved in locations.items()}
        titles = defaultdict(list)
        for assessment in ASSESSMENTS.values() if asks_for_region(graphs) else ():
            if isinstance(reason := region_or_reason(assessment, graphs), str) and reason:
                titles[reason].append(assessment.title.lower())
        for reason, risks in titles.items():
            message = (
                f"the {listing(risks)} risk follows its worst location{f' in the case {case}' if case else ''}, "
                f"because {reason}. Give each location its own operational.flight_time."
            )
            yield str(Problem(message, next(iter(graphs.values())).position(VERDICT), VERDICT))
