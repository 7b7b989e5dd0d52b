"""The forms in which traffic can be stated."""

from math import exp, pi, sqrt

from tests.model.case import NM, Case

K_OPPOSITE = 1 + (200 / 160) * (16 / 960) + (200 / 50) * (1.5 / 960)
K_SAME = 1 + (200 / 160) * (16 / 20) + (200 / 50) * (1.5 / 20)
# At a right angle the relative position is circular normal, with this variance.
VARIANCE = 80**2 / 6 + 0.3**2 / 2

CASES = [
    Case(
        "pairs and passings",
        ["vertical={flights: 1000, flight_time: 500 h, same: {pairs: 50}}", "vertical.opposite.passings=150"],
        {"vertical.same.frequency": 0.1 * 20 / 320, "vertical.opposite.frequency": 0.3},
    ),
    Case(
        "a pair at a gate, at 400 kt",
        [
            "aircraft.speed=400 kt",
            "vertical.opposite=null",
            "airspace={waypoints: waypoints.csv, routes: {A1: {waypoints: [ALPHA, BRAVO]}}}",
            "traffic={reports: {sample: {table: sample.csv}}, gate: {A1: ALPHA}}",
        ],
        # The 10 minutes span 66.7 NM, and each flight has one other within them.
        {"vertical.same.occupancy": 80 / (400 / 6), "vertical.same.frequency": 20 / (4 * 400 / 6)},
        files={
            "waypoints.csv": "name,latitude,longitude\nALPHA,0,0\nBRAVO,0,5\n",
            "sample.csv": "callsign,entry_fix,entry_time,entry_level,exit_fix,exit_time\n"
            "ONE,ALPHA,2025-03-01 10:00,350,BRAVO,2025-03-01 10:45\n"
            "TWO,ALPHA,2025-03-01 10:09,360,BRAVO,2025-03-01 10:54\n",
        },
    ),
    Case("a given exposure", [], {"vertical.technical_risk": 1e-8 * 0.25}, counted={"vertical.exposure": 0.25}),
    Case(
        "an equivalent frequency",
        ["vertical.equivalent_frequency=0.3 /h"],
        {"vertical.technical_risk": 1e-8 * 2 * 0.1 * 0.3 * K_OPPOSITE},
    ),
    Case(
        "crossing pairs",
        [
            "vertical.flights=100",
            "vertical.crossing={mean_flight_time: 1 h, radius: 80 NM, track_sd: 0.3 NM}",
            "vertical.crossing.flows.A={angle: 90 deg, pairs: 5, proximate_time: 15 min}",
            "vertical.crossing.flows.B={angle: 90 deg, pairs: 2}",
        ],
        {
            "vertical.crossing.flows.A.occupancy": 0.025,
            "vertical.crossing.flows.B.occupancy": 0.04,
            "vertical.crossing.flows.B.ph": (200 / NM) ** 2 / (2 * VARIANCE * (1 - exp(-(80**2) / (2 * VARIANCE)))),
            "vertical.crossing.pairs": 7,
        },
    ),
    Case(
        "crossing proximities",
        ["vertical.flight_time=1000 h", "vertical.crossing.flows.A={angle: 90 deg, proximities: 40}"],
        {"vertical.crossing.exposure": 2 * 0.04 * 200 / NM / 5 * (1 + pi * 1.5 / (480 * sqrt(2)))},
    ),
    Case(
        "the busiest cluster",
        [
            "vertical.opposite=null",
            "vertical.centres.N={flight_time: 100 h, opposite: {frequency: 0.9 /h}}",
            "vertical.centres.N.crossing.flows.A={angle: 60 deg, frequency: 0.001 /h}",
            "vertical.centres.M={flight_time: 300 h, opposite: {frequency: 0.2 /h}}",
            "vertical.centres.S={flight_time: 100 h, opposite: {frequency: 0.1 /h}}",
            "vertical.clusters={south: {centres: [M, S]}, north: {centres: [N, M]}}",
        ],
        {
            "vertical.clusters.south.equivalent_frequency": 0.175,
            "vertical.centres.N.crossing.exposure": 2 * 0.001 * (1 + pi * 1.5 / 480),
            "vertical.exposure": 2 * 0.1 * 0.375 * K_OPPOSITE + 2 * 0.00025 * (1 + pi * 1.5 / 480),
        },
    ),
    Case(
        "a steady flow",
        [
            "vertical.opposite=null",
            "airspace.routes={A: {}}",
            "traffic.steady_flow.day.paths.up={route: A, level: FL350, direction: eastbound, rate: 3 /h}",
            "traffic.steady_flow.day.paths.down={route: A, level: FL360, direction: westbound, rate: 2 /h}",
        ],
        {"vertical.opposite.occupancy": 4 * 80 / 480 * 6 / 5},
    ),
    Case(
        "a lateral frequency",
        [
            "lateral.relative_speed={along: 20 kt, across: 16 kt, vertical: 1.5 kt}",
            "lateral.route_pairs.A/B={py: 1e-8, same: {frequency: 0.02 /h}}",
        ],
        {"lateral.risk": 2 * 0.5 * 1e-8 * 0.02 * K_SAME},
    ),
    Case("ten years of growth", ["growth={base_year: 2020, rate: 3 %}"], {"growth.until": 2030}),
]
