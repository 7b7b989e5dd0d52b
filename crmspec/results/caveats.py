"""The caveats of a case, as results.json lists them: each once, over all the locations where it holds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from crmspec.assessments import ASSESSMENTS
from crmspec.errors import Problem, suggestion
from crmspec.formatting import digits_apart, e_notation, listing, number
from crmspec.resolve.caveat import Caveat, Worst
from crmspec.resolve.resolution import Resolution, ResolvedLocation
from crmspec.resolve.weighing import WeighedCaveat
from crmspec.results.contract import CaseRecord, CaveatEffect, CaveatRecord, CountedCaveat
from crmspec.results.region import region_caveats

_Found = tuple[ResolvedLocation, WeighedCaveat]


def caveat_records(locations: Mapping[str, ResolvedLocation]) -> list[CaveatRecord]:
    """Open ones first, and among them those that could do most. One that could raise no risk is left out."""
    alike: dict[tuple[str, str | None], list[_Found]] = defaultdict(list)
    for resolved in locations.values():
        for weighed in resolved.weighing.caveats:
            if weighed.uppers:
                alike[weighed.caveat.id, weighed.accepted].append((resolved, weighed))
    records = [*map(_record, alike.values()), *region_caveats(locations)]
    return sorted(records, key=lambda record: (record["accepted"] is not None, -(record["factor"] or math.inf)))


def open_caveats(case: CaseRecord, assessment: str | None = None) -> list[CaveatRecord]:
    return [
        caveat
        for caveat in case.get("caveats", [])
        if caveat["accepted"] is None and assessment in (None, *caveat["assessments"])
    ]


def _effects(found: _Found) -> Iterator[CaveatEffect]:
    resolved, weighed = found
    for name, upper in weighed.uppers.items():
        risk = resolved.graph.value(ASSESSMENTS[name].risk)
        factor = None if upper is None or (upper and not risk) else upper / risk if risk else 1.0
        yield {"assessment": name, "location": resolved.location, "factor": factor, "upper": upper}


def _size(effect: CaveatEffect) -> tuple[bool, float, float]:
    return effect["upper"] is None, effect["factor"] or math.inf, effect["upper"] or 0.0


def _record(found: list[_Found]) -> CaveatRecord:
    effects = [effect for each in found for effect in _effects(each)]
    largest = max(effects, key=_size)
    weighed = next(weighed for resolved, weighed in found if resolved.location == largest["location"])
    reasons = {each.caveat.reason for _, each in found}
    reason = f"At {largest['location']}: {weighed.caveat.reason}" if len(reasons) > 1 else weighed.caveat.reason
    return {
        "id": weighed.caveat.id,
        "message": f"{reason} {_effect_in_words(largest)} {weighed.caveat.remedy}",
        "reason": reason,
        "remedy": weighed.caveat.remedy,
        "assessments": [name for name in ASSESSMENTS if any(effect["assessment"] == name for effect in effects)],
        "locations": [resolved.location for resolved, _ in found],
        "factor": largest["factor"],
        "accepted": weighed.accepted,
        "effects": effects,
    }


def _effect_in_words(effect: CaveatEffect) -> str:
    risk, factor, upper = f"{ASSESSMENTS[effect['assessment']].title.lower()} risk", effect["factor"], effect["upper"]
    if upper is None:
        return "No factor can be given for what that does to the risk."
    if factor is None:
        return f"The {risk} could be {e_notation(upper, 2)} in place of 0."
    return f"The {risk} could be {factor_in_words(factor)} times as high."


def factor_in_words(factor: float) -> str:
    digits = digits_apart(factor, 1.0)
    return number(float(f"{factor:.{digits}g}"), digits, e_notation)


def counted_caveat(caveat: Caveat) -> CountedCaveat:
    """A data source's caveat, in a form from which `verify` can weigh it again without the data."""
    return {
        "id": caveat.id,
        "reason": caveat.reason,
        "remedy": caveat.remedy,
        "worst": [
            {"term": str(each.term), "times": float(each.times), "at_least": each.at_least, "choice": each.choice}
            for each in caveat.worst
        ],
        "touches": list(map(str, caveat.touches)),
    }


def caveat_from(record: CountedCaveat) -> Caveat:
    worst = tuple(Worst(each["term"], each["times"], each["at_least"], each["choice"]) for each in record["worst"])
    return Caveat(record["id"], record["reason"], record["remedy"], worst, tuple(record["touches"]))


def caveat_warnings(resolution: Resolution) -> Iterator[str]:
    """Of a caveat with no factor that bears on no verdict, and of an `accept` that names no caveat."""
    weighed = [each for resolved in resolution.everywhere() for each in resolved.weighing.caveats]
    listed = {each.caveat.id for each in weighed if each.uppers}
    listed |= {caveat["id"] for locations in resolution.cases.values() for caveat in region_caveats(locations)}
    idle = (each.caveat for each in weighed if each.caveat.id not in listed and not each.caveat.worst)
    yield from dict.fromkeys(f"{caveat.reason} {caveat.remedy}" for caveat in idle)
    graphs = (resolved.graph for resolved in resolution.everywhere())
    accepted = {name: graph.position(name) for graph in graphs for name in graph.names("accept")}
    for name, position in accepted.items():
        if name.last not in listed:
            known = f" The caveats are {listing(sorted(listed))}." if listed else " Remove it."
            message = f"has no effect, because there is no such caveat.{suggestion(name.last, listed) or known}"
            yield str(Problem(message, position, name))
