"""The rules for levels: whole cruising levels, the band, and each route's allocation."""

from dataclasses import replace

import numpy as np

from crmspec import units
from crmspec.data.traffic.batch import Batch
from crmspec.data.traffic.findings import Action, CleaningRule
from crmspec.data.traffic.linking import Chain
from crmspec.data.traffic.reports import BAD_LEVEL
from crmspec.model.pairing import Ints, Mask, last_where

_HIGHEST = 750


def round_levels(batch: Batch) -> None:
    """A level between two cruising levels would be adjacent to neither, so it goes to the nearer."""
    step = batch.rules.level_step
    between = np.flatnonzero((batch.level // step * step != batch.level) & (batch.level >= 0))
    batch.level[between] = (batch.level[between] + step // 2) // step * step
    between = between[batch.in_band(batch.level[between])]
    batch.note(CleaningRule.between_levels, Action.replaced, between, batch.level[between])


def doubtful_levels(batch: Batch, chain: Chain, outside: Mask) -> Mask:
    """The flights, among those outside the band, whose every level looks mistyped: 0, or 35, 3500 or 10668 for 350.

    To take them for low traffic would thin the sample unseen.
    """
    if not outside.any():
        return outside
    at = np.flatnonzero(outside[chain.flight])
    level = batch.columns["level"][chain.stops.arrive[at]].astype(np.int64)
    metric = (level % 5 != 0) & batch.in_band(np.rint(level * units.factor("m", "ft") / 10).astype(np.int64) * 10)
    credible = (level > 0) & ~batch.in_band(level * 10) & ~metric
    doubtful = outside.copy()
    doubtful[chain.flight[at[credible]]] = False
    return doubtful


def fill_levels(batch: Batch, chain: Chain) -> Chain:
    """A stop without a level is like a waypoint without a report: at the level before it or at the one after."""
    stops = chain.stops
    if not (stops.level_in < 0).any() and not (stops.level_out < 0).any():
        return chain
    level_in = np.where(stops.level_in < 0, stops.level_out, stops.level_in)
    level_out = np.where(stops.level_out < 0, level_in, stops.level_out)
    missing = np.flatnonzero(level_in < 0)
    before, after = last_where(level_in >= 0)[missing], len(stops) - 1 - last_where(level_in[::-1] >= 0)[::-1][missing]
    earlier, later = (
        np.where(chain.flight[at] == chain.flight[missing], level[at], -1)
        for at, level in ((before, level_out), (after, level_in))
    )
    level_out[missing], level_in[missing] = np.where(earlier < 0, later, earlier), np.where(later < 0, earlier, later)
    reports = stops.arrive[missing[level_in[missing] >= 0]]
    # A row for a whole flight often has only the level at entry.
    batch.note(
        CleaningRule.no_level,
        Action.level_carried,
        reports[~batch.row_a_flight[reports] | (batch.level[reports] == BAD_LEVEL)],
    )
    return replace(chain, stops=replace(stops, level_in=level_in, level_out=level_out))


def check_allocation(batch: Batch, chain: Chain) -> tuple[Chain, Mask]:
    """The chain after the rule for levels against the allocation, and the stops that have such a level."""
    stops, allocation = chain.stops, batch.network.allocation
    if all(levels is None for levels in allocation):
        return chain, np.zeros(len(stops), bool)
    # The last stands for every direct link.
    allocation = [*allocation, None]
    kinds = list(dict.fromkeys(allocation))
    every = np.arange(_HIGHEST)
    # The last row stands for no link, and allows nothing.
    allowed = np.array([*(np.isin(every, every if levels is None else list(levels)) for levels in kinds), every < 0])
    kind = np.array([*map(kinds.index, allocation), -1])
    first, last = (kind[np.minimum(link, len(allocation) - 1)] for link in (batch.ways.first, batch.ways.last))
    leaving, arriving = first[chain.way], last[np.roll(chain.way, 1)]
    fits = allowed[leaving, stops.level_out] | allowed[arriving, stops.level_in]
    against = ~fits & ((leaving >= 0) | (arriving >= 0)) & batch.in_band(stops.level_out)
    at = np.flatnonzero(against)
    if batch.rules.against_allocation == "correct":
        level = _next_allowed(
            allowed[np.where(leaving[at] >= 0, leaving[at], arriving[at])] & batch.in_band(every), stops.level_out[at]
        )
        changed, at = at[level > 0], at[level == 0]
        stops = replace(stops, level_in=stops.level_in.copy(), level_out=stops.level_out.copy())
        stops.level_in[changed] = stops.level_out[changed] = level[level > 0]
        batch.note(CleaningRule.against_allocation, Action.replaced, stops.arrive[changed], level[level > 0])
    if batch.rules.against_allocation != "reject":
        batch.note(CleaningRule.against_allocation, Action.noted, stops.arrive[at])
    return replace(chain, stops=stops), against


def _next_allowed(allowed: Mask, level: Ints) -> Ints:
    """The allocated level next above, as EUR/SAM assumes; else the highest; 0 where the route is closed this way."""
    above = allowed & (np.arange(_HIGHEST) > level[:, None])
    highest = _HIGHEST - 1 - allowed[:, ::-1].argmax(axis=1)
    return np.asarray(np.where(above.any(axis=1), above.argmax(axis=1), highest * allowed.any(axis=1)))
