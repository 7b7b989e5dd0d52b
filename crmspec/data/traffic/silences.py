"""Telling missing data from quiet traffic: the days and hours with too few flights for chance to explain."""

import numpy as np

from crmspec.model.pairing import Floats, Ints, Mask, run_starts

LEAST_FLIGHTS = 10  # fewer say nothing of when a sample is silent
LONGEST_NIGHT = 10  # h
_SURPRISE = 14  # -ln of the chance that steady traffic is so silent: about one in a million
_NEXT_TO_NONE = 0.02
_ABRUPT = 0.4  # of the mean rate, on both sides of a silence. Real traffic dies down before it stops
_DAYTIME = (7, 19)  # local mean time


def _surprising_runs(low: Mask, counts: Ints, expected: Floats) -> Mask:
    """The runs of `low`, along each row, whose count is too far below the expected one for a Poisson flow."""
    starts = run_starts(low.ravel())
    starts[:: low.shape[-1]] = True
    run = np.cumsum(starts) - 1
    seen, due = np.bincount(run, counts.ravel()), np.bincount(run, expected.ravel())
    surprise = due - seen - seen * np.log(np.maximum(due, 1e-9) / np.maximum(seen, 1e-9))
    return np.asarray(low & (surprise > _SURPRISE)[run].reshape(low.shape))


def missing_days(flights: Ints, day_share: Floats, below: float) -> Mask:
    """`flights` has a row for each stream and a column a day, of which `day_share` lies in the sample's period.

    A day is missing if it has less than the share `below` of the stream's usual traffic, and not by chance.
    """
    total = flights.sum(axis=1, keepdims=True)
    # The other flights of a flight's own day, so that the missing days do not lower what is usual.
    usual = (flights * (flights - 1.0) / np.maximum(day_share, 0.5)).sum(axis=1, keepdims=True) / np.maximum(total, 1)
    expected = usual * day_share
    return _surprising_runs((flights <= below * expected) & (total >= LEAST_FLIGHTS), flights, expected)


def hourly_rates(flights: Ints, covered: Mask) -> Floats:
    """The mean flights in each hour of the day. Both arguments have a row a day and a column an hour."""
    return np.asarray((flights * covered).sum(axis=0) / np.maximum(covered.sum(axis=0), 1))


def missing_hours(flights: Ints, covered: Mask) -> Mask:
    """The runs of hours without a flight, at a time of day that has traffic on the other days."""
    usual = (flights * covered).sum(axis=0) / np.maximum(covered.sum(axis=0) - 1, 1)
    silent = (flights == 0) | ~covered
    return _surprising_runs(silent.ravel(), flights * covered, usual * covered).reshape(flights.shape) & covered


def daily_silences(flights: Ints, covered: Mask) -> list[Ints]:
    """The runs of hours of the day at which the traffic stops abruptly on every day."""
    rates, days = hourly_rates(flights, covered), covered.sum(axis=0)
    silent = rates <= _NEXT_TO_NONE * rates.max()
    if silent.all() or (flights * covered).sum() < LEAST_FLIGHTS:
        return []
    usual, hours = rates[~silent].mean(), np.roll(np.arange(24), -int(rates.argmax()))
    runs = np.split(hours, np.flatnonzero(run_starts(silent[hours]))[1:])
    return [
        run
        for run in runs
        if silent[run[0]]
        and usual * days[run].sum() > _SURPRISE
        and min(rates[(end + np.array(steps)) % 24].max() for end, steps in ((run[0], (-1, -2)), (run[-1], (1, 2))))
        >= _ABRUPT * usual
    ]


def daytime(longitude: float) -> Mask:
    """For each hour of UTC, whether it is in the local day."""
    local = (np.arange(24) + 0.5 + longitude / 15) % 24
    return (local >= _DAYTIME[0]) & (local < _DAYTIME[1])
