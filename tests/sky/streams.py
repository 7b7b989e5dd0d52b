"""Invented streams of traffic that controllers have spaced, and their following pairs by brute force."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from tests.sky.sky import ROUTES, WAYPOINTS, Flight, Sky


def spaced_sky(seed, flights=600, *, least_gap=600, mean_extra=1200, speed_sd=5):
    """Two routes with two levels each. Flights enter `least_gap` seconds apart, plus an exponential wait."""
    random, made = np.random.default_rng(seed), []
    streams = [(route, level) for route in ("A1", "B2") for level in (350, 360)]
    for route, level in streams:
        fixes = ROUTES[route] if level == 350 else ROUTES[route][::-1]
        for entry in np.cumsum(least_gap + random.exponential(mean_extra, flights // len(streams))):
            points, speed = tuple(WAYPOINTS[fix] for fix in fixes), float(random.normal(480, speed_sd))
            made.append(Flight(len(made), route, fixes, points, float(entry), speed, level))
    return Sky(WAYPOINTS, {route: ROUTES[route] for route in ("A1", "B2")}, tuple(made))


def true_pairs(sky):
    """For each pair, in seconds: its gap on entry, its loss, its mean time in the airspace, and its least gap."""
    streams = defaultdict(list)
    for flight in sorted(sky.flights, key=lambda flight: round(flight.entry)):
        streams[flight.fixes, flight.level].append(np.round(flight.times))
    found = []
    for leader, follower in (pair for stream in streams.values() for pair in pairwise(stream)):
        gaps = follower - leader
        if gaps[0] <= 3600:
            found.append((gaps[0], gaps[0] - gaps[-1], (np.ptp(leader) + np.ptp(follower)) / 2, gaps.min()))
    return np.array(found)
