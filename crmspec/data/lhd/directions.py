"""Whether the traffic at a wrong level flies the same way as the erring aircraft, from the route's level allocation."""

from collections.abc import Container
from dataclasses import dataclass

from crmspec.data.lhd.reports import LhdReport


@dataclass(frozen=True)
class Allocation:
    """The flight levels open each way."""

    forward: Container[int]
    reverse: Container[int]

    @property
    def one_way(self) -> bool:
        return bool(self.forward) != bool(self.reverse)

    def way(self, feet: float) -> bool | None:
        """Whether a level is flown forward; None if it is flown both ways or neither."""
        level = round(feet / 100)
        forward = level in self.forward
        return forward if forward != (level in self.reverse) else None

    def relation(self, cleared: float | None, met: list[float]) -> str | None:
        """The flight is taken to fly the way of its cleared level. None if the levels in `met` differ in way."""
        if self.one_way:
            return "same"
        cleared_way = None if cleared is None else self.way(cleared)
        ways = {self.way(level) for level in met}
        if cleared_way is None or len(ways) != 1 or None in ways:
            return None
        return "same" if ways == {cleared_way} else "opposite"


def direction_at_level(report: LhdReport, allocation: Allocation | None) -> str | None:
    if allocation is None:
        return None
    cleared, size = report.cleared_level, report.deviation
    if report.observed_level is not None:
        return allocation.relation(cleared, [report.observed_level])
    return allocation.relation(cleared, [] if cleared is None or size is None else [cleared + size, cleared - size])


def direction_when_between(allocation: Allocation | None) -> str | None:
    """A partial deviation threatens several levels, so only a one-way route tells its direction."""
    return None if allocation is None else allocation.relation(None, [])


def direction_when_crossing(report: LhdReport, allocation: Allocation | None, count: float, step: float) -> str | None:
    if allocation is None:
        return None
    cleared, observed = report.cleared_level, report.observed_level
    if cleared is None:
        return allocation.relation(None, [])
    signs = (1, -1) if observed in (None, cleared) else (1 if (observed or 0) > cleared else -1,)
    return allocation.relation(cleared, [cleared + sign * n * step for sign in signs for n in range(1, int(count) + 1)])
