"""Speeds by route and month, on the invented sample."""

from tests.support import ROOT, assess, close, values


def test_a_routes_speed_is_its_length_over_the_mean_time_taken():
    terms = values(assess(ROOT / "tests/traffic/invented/long.yaml"), "network")
    # Both run along a meridian from 1°N to 10°N, where a degree is 110.59 km, and every flight flies all of it.
    for route in ("A1", "A2"):
        flights, hours, speed = (
            terms[f"traffic.routes.{route}.{name}"] for name in ("flights", "flight_time", "speed")
        )
        assert speed == close(flights * 9 * 110.59 / 1.852 / hours, 0.001)
    routes = [f"traffic.routes.{route}" for route in ("A1", "A2", "X9")]
    miles = sum(terms[f"{route}.speed"] * terms[f"{route}.flight_time"] for route in routes)
    assert terms["traffic.months.2024-12.speed"] == close(miles / terms["vertical.flight_time"])
