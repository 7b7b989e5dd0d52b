"""The matrix of a TLS derivation: what was observed in each cell, and the count that stands for it (steps 1 to 7)."""

from collections.abc import Iterator

import numpy as np

from crmspec.formatting import listing
from crmspec.model import tls
from crmspec.model.number import Number
from crmspec.resolve.graph import Terms
from crmspec.resolve.meanings import describe
from crmspec.resolve.registry import goal, rule
from crmspec.resolve.rules.references import ECAC, unpublished
from crmspec.resolve.term import Name
from crmspec.scenario.sections.tls_derivation import TOTAL, is_hourly

ROOT = Name("tls_derivation")
CATEGORY = "tls_derivation.categories.*"
CELL = f"{CATEGORY}.*"
FLIGHTS = ROOT / "period.flights"

_OVERALL = "tls_derivation.all_categories.*"
_HISTORY = ("frequency", "frequency_low", "frequency_high")

describe("tls_derivation.rows", title="Rows of the matrix: phases, phase groups and the total")
describe("tls_derivation.columns", title="Columns of the matrix: accident categories")
describe(f"{CELL}.involvements", f"{_OVERALL}.involvements", title="Fatal involvements observed", symbol="k")
describe(f"{CELL}.frequency", f"{_OVERALL}.frequency", title="Historical frequency", symbol="f", unit="/flight")
for _end, _title in (("low", "Lower"), ("high", "Upper")):
    describe(
        f"{CELL}.frequency_{_end}",
        f"{_OVERALL}.frequency_{_end}",
        title=f"{_title} end of the 90 % range of the historical frequency",
        symbol=f"f_{{{_end}}}",
        unit="/flight",
    )
describe(
    "tls_derivation.unseen_frequency_high",
    title="Upper end of the 90 % range of a cell with no accident",
    symbol="f_{none}",
    unit="/flight",
)
describe(f"{CELL}.count", title="Fatal involvements, with estimates and spreads", symbol="c")


def entries(t: Terms, collection: str) -> list[str]:
    return [name.last for name in t.names(collection)]


def phases_of(t: Terms, row: str) -> list[str]:
    if row == TOTAL:
        return entries(t, ROOT / "phases")
    return list(t[ROOT / "phase_groups" / row / "of"]) if t.has(ROOT / "phase_groups" / row) else [row]


def metric(t: Terms, row: str) -> Name:
    """Where a phase or a phase group states its measure of exposure."""
    return ROOT / ("phases" if t.has(ROOT / "phases" / row) else "phase_groups") / row


def has_evidence(t: Terms, cell: Name) -> bool:
    return bool(np.any(t[cell / "count"] > 0))


def cells_with_evidence(t: Terms) -> list[Name]:
    cells = (category / row for category in t.names(ROOT / "categories") for row in t[ROOT / "rows"])
    return [cell for cell in cells if has_evidence(t, cell)]


@goal
def historical_figures(t: Terms) -> Iterator[str]:
    if not t.has(ROOT):
        return
    yield from (ROOT / "rows", ROOT / "columns", ROOT / "period.from", ROOT / "period.to")
    rows = t[ROOT / "rows"]
    yield from (metric(t, row) / name for row in rows if row != TOTAL for name in ("per", "per_flight"))
    seen = [category / row for category in t.names(ROOT / "categories") for row in rows if _observed(t, category, row)]
    for cell in (*seen, *(ROOT / "all_categories" / cell.last for cell in seen)):
        yield from (cell / name for name in _HISTORY)
    if seen:
        yield ROOT / "unseen_frequency_high"
    yield from (category / TOTAL / "count" for category in t.names(ROOT / "categories"))


@rule(
    "tls_derivation.rows",
    equation="each phase, a group after its last phase, then the total",
    reference=unpublished("the layout of the matrix"),
)
def rows_in_order(t: Terms, at: Name) -> tuple[str, ...]:
    phases = entries(t, at / "phases")
    last_phase = {group: max(phases_of(t, group), key=phases.index) for group in entries(t, at / "phase_groups")}
    rows = (row for phase in phases for row in (phase, *(group for group in last_phase if last_phase[group] == phase)))
    return (*rows, TOTAL)


@rule(
    "tls_derivation.columns",
    equation="the categories, in the order of the scenario",
    reference=unpublished("the layout of the matrix"),
)
def columns_in_order(t: Terms, at: Name) -> tuple[str, ...]:
    return tuple(entries(t, at / "categories"))


def _observed(t: Terms, category: Name, row: str) -> list[Name]:
    return [name for phase in phases_of(t, row) if t.has(name := category / "observed" / phase)]


@rule(f"{CELL}.involvements", equation="those observed in the phases of this row", reference=f"{ECAC}, step 5")
def involvements(t: Terms, at: Name) -> Number:
    return t.sum(_observed(t, at.parent, at.last))


@rule(f"{_OVERALL}.involvements", equation="those of this row in all categories", reference=f"{ECAC}, step 5")
def involvements_in_all(t: Terms, at: Name) -> Number:
    return t.sum(name for category in t.names(ROOT / "categories") for name in _observed(t, category, at.last))


@rule(f"{CELL}.frequency", f"{_OVERALL}.frequency", equation="f = k / F", reference=f"{ECAC}, step 5")
def frequency(t: Terms, at: Name) -> Number:
    return tls.frequency(*t.all(at / "involvements", FLIGHTS))


@rule(
    f"{CELL}.frequency_low",
    f"{_OVERALL}.frequency_low",
    equation=r"f_{low} = \chi^2(0.05; 2k) / (2F), \text{ or } 0 \text{ if } k = 0",
    reference=f"{ECAC}, step 5",
)
def lowest_frequency(t: Terms, at: Name) -> Number:
    return tls.frequency(tls.lowest_count(t[at / "involvements"]), t[FLIGHTS])


@rule(
    f"{CELL}.frequency_high",
    f"{_OVERALL}.frequency_high",
    equation=r"f_{high} = \chi^2(0.95; 2k + 2) / (2F)",
    reference=f"{ECAC}, step 5",
)
def highest_frequency(t: Terms, at: Name) -> Number:
    return tls.frequency(tls.highest_count(t[at / "involvements"]), t[FLIGHTS])


@rule(
    "tls_derivation.unseen_frequency_high", equation=r"f_{none} = \chi^2(0.95; 2) / (2F)", reference=f"{ECAC}, step 5"
)
def highest_unseen_frequency(t: Terms, at: Name) -> Number:
    return tls.frequency(tls.highest_count(0.0), t[FLIGHTS])


def _covering(t: Terms, amounts: Name, phase: str) -> list[Name]:
    """The entries of `estimated` or `spread` that are for this phase, or for a group that holds it."""
    peek = Terms(t.graph)
    return [entry for entry in t.names(amounts) if entry.last != TOTAL and phase in phases_of(peek, entry.last)]


def _amount_for_phase(t: Terms, amounts: Name, phase: str) -> Number:
    """The sum of the entries for this phase, and of its portions of those for its groups."""
    portions = []
    for entry in _covering(t, amounts, phase):
        if entry.last == phase:
            portions.append(t[entry])
            continue
        members = [metric(t, member) for member in phases_of(t, entry.last)]
        if len({is_hourly(t[member / "per"]) for member in members}) > 1:
            t.warn(f"{entry} is divided among phases of which only some are per hour. Give each phase its own figure.")
        t.assume(f"A share or an estimate for {entry.last} divides among its phases by their exposure.")
        exposure = t.sum(member / "per_flight" for member in members)
        portions.append(tls.portion(t[entry], t[metric(t, phase) / "per_flight"], exposure))
    total: Number = sum(portions, 0.0)
    return total


@rule(
    f"{CELL}.count",
    when=lambda t, at: not t.has(ROOT / "phases" / at.last),
    equation=r"c = \sum c_{phase}",
    reference=f"{ECAC}, step 7",
)
def count_over_phases(t: Terms, at: Name) -> Number:
    cells = [at.parent / phase for phase in phases_of(t, at.last)]
    count: Number = t.sum(cell / "count" for cell in cells if _applies_to(t, cell))
    if at.last == TOTAL and not np.any(count > 0):
        t.warn(f"{at.parent} has no accident and no estimate, so it has no target and is left out of any total.")
    return count


def _applies_to(t: Terms, cell: Name) -> bool:
    """Whether a phase has a count of any kind."""
    category, phase = cell.parent, cell.last
    if t.has(category / "observed" / phase):
        return True
    return any(_covering(t, category / kind, phase) for kind in ("estimated", "spread"))


@rule(
    f"{CELL}.count",
    when=lambda t, at: bool(_covering(t, at.parent / "estimated", at.last)),
    equation="the estimate, or this phase's part of its group's",
    reference=f"{ECAC}, step 7",
)
def estimated_count(t: Terms, at: Name) -> Number:
    if _were_seen(t, at.parent / "observed" / at.last):
        t.warn(f"{at} has accidents, and its estimate replaces them. Check that this is meant.")
    return _amount_for_phase(t, at.parent / "estimated", at.last)


def _were_seen(t: Terms, observed: Name) -> bool:
    """Whether any accident was observed. It serves warnings only, so the term is not recorded as an input."""
    return bool(np.any((value := t.graph.value(observed)) is not None and value > 0))


@rule(
    f"{CELL}.count",
    when=lambda t, at: t.has(at.parent / "spread"),
    equation=r"c = s K, \quad K = \text{the estimated total, or else } \sum k \text{ of phases with no estimate}",
    reference=f"{ECAC}, step 7",
)
def spread_count(t: Terms, at: Name) -> Number:
    category = at.parent
    share = _amount_for_phase(t, category / "spread", at.last)
    if not np.any(share > 0) and _were_seen(t, category / "observed" / at.last):
        t.warn(f"{at} has accidents, but the spread gives it no share, so it has no target. Check the spread.")
    # An estimated cell keeps its own count, so its accidents are not spread as well.
    pool = [name for name in _observed(t, category, TOTAL) if not _covering(t, category / "estimated", name.last)]
    if not t.has(category / "estimated" / TOTAL):
        return tls.share_of(share, t.sum(pool))
    if seen := [name.last for name in pool if _were_seen(t, name)]:
        t.warn(f"{category} has accidents in {listing(seen)}, and its estimated total replaces them. Check this.")
    return tls.share_of(share, t[category / "estimated" / TOTAL])


@rule(f"{CELL}.count", equation="the involvements observed", reference=f"{ECAC}, step 5")
def observed_count(t: Terms, at: Name) -> Number:
    return t.sum(_observed(t, at.parent, at.last))
