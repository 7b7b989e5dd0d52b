"""Longitudinal risk: the worked case of docs/longitudinal.md, and the other ways to state it."""

from math import erfc, exp, sqrt

from tests.model.case import Case

WORKED = """\
format: 1
aircraft: {length: 0.0399 NM, wingspan: 0.0329 NM, height: 0.0099 NM}
height_keeping: {pz_same: 0.538}
longitudinal:
  separations:
    a: {distance: 50 NM, share: 0.02}
    b: {distance: 60 NM, share: 0.05}
    c: {distance: 70 NM, share: 0.08}
    d: {distance: 80 NM, share: 0.10}
  loss: {family: laplace, scale: 3.2 NM}
  period: 30 min
  py_same: 0.2
  relative_speed: {across: 1 kt, vertical: 1.5 kt}
"""
SHARES = {50: 0.02, 60: 0.05, 70: 0.08, 80: 0.10}


def worked_risk(shift=0.0, u=None):
    frequency = sum(share * exp(-(k + shift) / 3.2) / 2 for k, share in SHARES.items()) / 0.5
    return 2 * 0.2 * 0.538 * frequency * (1 + (399 / 329 + 399 / 99 * 1.5) / (u or (50 + shift) / 0.5))


CASES = [
    Case(
        "the worked longitudinal case",
        [],
        {
            "longitudinal.frequency": 3.6611e-9,
            "longitudinal.risk": 8.4506e-10,
            "longitudinal.relative_speed.along": 100,
        },
        WORKED,
        rel=2e-5,
    ),
    Case(
        "longitudinal, in times and pairs, with the vertical Py(0)",
        [
            "aircraft.speed=480 kt",
            "longitudinal={py_same: null, flights: 1000, shift: -30 s, loss: {scale: 24 s}}",
            "longitudinal.separations.a={time: 6.25 min, pairs: 20}",
            "vertical.py_same=0.2",
        ],
        {"longitudinal.risk": worked_risk(-4)},
        WORKED,
    ),
    Case(
        "a fitted longitudinal loss",
        ["aircraft.speed=500 kt", "longitudinal.loss=null"],
        {"longitudinal.separations.a.probability": erfc((50 - 1) / 5 / sqrt(2)) / 2},
        WORKED,
        data={
            "longitudinal.measured_loss.in_use": "best",
            "longitudinal.measured_loss.mean": 0.002,
            "longitudinal.measured_loss.best.gaussian_sd": 0.01,
        },
    ),
]
