"""The terms that the region's risk and tables read."""

from collections.abc import Iterator

from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import goal

describe("operational.reports.*.locations_served", title="Locations that these returns may stand for")
describe("operational.reports.*.rows_sent", title="Reports and returns from here, where only other locations sent any")
describe("traffic.levels|directions|weekdays.*.flights", title="Flights", symbol="N")
describe("traffic.levels|directions|weekdays.*.flight_time", title="Flight time", symbol="T", unit="h")
describe("traffic.directions.*.speed", title="Mean ground speed, weighted by flight time", symbol="V", unit="kt")
describe("traffic.directions.*.speed_sd", title="Sd of the flights' ground speeds", symbol=r"\sigma_V", unit="kt")
describe("traffic.weekdays.*.days", title="Days with traffic")


@goal
def what_the_verdict_follows(t: Terms) -> Iterator[str]:
    if t.has("airspace.verdict"):
        yield "airspace.verdict"
