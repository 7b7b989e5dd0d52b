"""The terms that monthly returns give for the flight time, and what is doubtful in them."""

from collections.abc import Iterator

from crmspec.data.lhd.movements import Movements
from crmspec.data.names import term_segment
from crmspec.formatting import listing, number
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.flight_hours import days_in
from crmspec.resolve.sources.coverage import exposure_times
from crmspec.resolve.sources.deviations.account import Account
from crmspec.resolve.term import Name

# A week's traffic may well differ this much from its month's.
HOURS_AGREE = 1.3
# Too few hours only raise the location's own risk, so that check is for gross errors, such as a wrong unit.
_FAR_BELOW = 2
# The seasons do not make a month this many times as busy as the lower quartile of the months.
_SEASONS = 3


def _areas(account: Account) -> dict[Name, tuple[str, Movements]]:
    areas: dict[Name, tuple[str, Movements]] = {}
    for area, movements in account.coverage.movements.items() if account.coverage else ():
        at = account.at / "movements" / (term_segment(area) or "all")
        areas[Name(f"{at}~{len(areas)}") if at in areas else at] = area, movements
    return areas


def movement_terms(account: Account) -> dict[str, float]:
    terms: dict[str, float] = {}
    for at, (_, movements) in _areas(account).items():
        terms |= {at / "reported": movements.reported, at / "months_lacking": len(movements.lacking)}
        terms |= {at / "monthly_mean": movements.monthly_mean, at / "average_time": movements.average_time}
    if terms and account.coverage and account.coverage.stated_hours:
        terms[account.at / "stated_time"] = account.coverage.stated_hours
    return terms


def hours_caveats(t: Terms, run: Run, account: Account) -> Iterator[Caveat]:
    areas = _areas(account)
    if lacking := [f"{area} {month}".strip() for area, movements in areas.values() for month in movements.lacking]:
        yield Caveat(
            caveat_id("estimated-movements", account.at.last),
            f"The returns of {account.at.last} give no movements for {listing(lacking)}. The mean of the other months "
            "is taken, and the true flight time may be less.",
            "Fill in the movements.",
            tuple(Worst(at / "months_lacking", 0.0) for at, (_, movements) in areas.items() if movements.lacking),
        )
    yield from _uneven_months(account)
    if len(areas) == 1 and account.returns_serve == {run.location} and not t.has("traffic.gate"):
        yield from _against_the_sample(t, account)


def _uneven_months(account: Account) -> Iterator[Caveat]:
    """A digit too many, a running total or a wrong unit dilutes the events, in months that no sample can check."""
    busy: list[str] = []
    worst: list[Worst] = []
    for at, (area, movements) in _areas(account).items():
        hours = sorted(movements.monthly_hours.values())
        if hours and hours[-1] > (limit := _SEASONS * hours[(len(hours) - 1) // 4]):
            busy += [f"{area} {month}".strip() for month, time in movements.monthly_hours.items() if time > limit]
            worst.append(Worst(at / "average_time", hours[0] * len(hours) / sum(hours)))
    if busy:
        yield Caveat(
            caveat_id("uneven-movements", account.at.last),
            f"The movements of {account.at.last} give over {_SEASONS} times the flight hours of the quieter months in "
            f"{listing(busy)}. Too many hours lower the risk.",
            "Check that each row has the movements of that month alone, and the time of one flight.",
            tuple(worst),
        )


def _against_the_sample(t: Terms, account: Account) -> Iterator[Caveat]:
    """The cross-check of AFI, section 3.4.3. Too many hours dilute the events, and a thin sample loses passings."""
    coverage = account.coverage
    if not (coverage and coverage.hours and t.has("traffic.days")) or t.states("vertical.flight_time"):
        return
    came = [month for month, share in coverage.shares.items() if share]
    months = [month.last for month in t.names("traffic.months") if month.last in came] or came
    returned = coverage.hours * sum(coverage.shares[month] for month in months) / sum(map(days_in, months))
    sampled = t["vertical.flight_time"] / t["traffic.days"]
    if returned > HOURS_AGREE * sampled:
        counted = (name for name, leaf in t.graph.leaves.items() if getattr(leaf, "counted_by", None) == "traffic")
        yield Caveat(
            caveat_id("hours-above-sample", account.at.last),
            f"The movements of {account.at.last} give {number(returned, 3)} flight hours a day, and the traffic sample "
            f"only {number(sampled, 3)}. The movements or their time are too high, or the sample lacks flights.",
            "Ask the State which is right. Both are for the band alone.",
            exposure_times(returned / sampled, counted),
        )
    elif 0 < returned * _FAR_BELOW < sampled:
        reason = (
            f"The movements of {account.at.last} give only {number(returned, 3)} flight hours a day, and the traffic "
            f"sample {number(sampled, 3)}."
        )
        remedy = "Check the movements, and the unit of their average time."
        # More hours raise no risk here, so the caveat is not listed. The region reads it, for this location's weight.
        t.warn(f"{reason} {remedy}")
        worst = tuple(Worst(at / "average_time", sampled / returned) for at in _areas(account))
        yield Caveat(caveat_id("hours-below-sample", account.at.last), reason, remedy, worst)
