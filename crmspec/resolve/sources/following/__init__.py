"""The separations, the period and the loss of the longitudinal model, from the following pairs of a traffic sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from crmspec.formatting import number
from crmspec.model.following import LONGEST_GAP, gap_classes
from crmspec.model.pairing import Ints
from crmspec.resolve.caveat import Caveat, Worst, caveat_id
from crmspec.resolve.counting import Counted, Evidence, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.few_passings import FEW
from crmspec.resolve.rules.longitudinal import FREQUENCY, LONGITUDINAL, LOSS, SEPARATIONS
from crmspec.scenario.files import Withheld

if TYPE_CHECKING:
    from crmspec.data.following import Following
    from crmspec.model.fitting.measurements import Choice

_PERIOD, _FLIGHTS, _MINIMUM = (LONGITUDINAL / name for name in ("period", "flights", "minimum"))
# Two times within this ratio are the same, but for sampling error.
_TIMES_AGREE = 1.1
_TRACKS_ALONE = (
    "The longitudinal risk is not assessed, because following pairs are counted from flight reports and not from "
    f"tracks. Add a sample under traffic.reports, or state {SEPARATIONS}, {LOSS} and {_PERIOD}."
)


@dataclass
class FollowingDetails:
    following: "Following"
    fits: "Choice | None" = None
    # The pairs that fell below the minimum, and the side table that names their flights.
    below_minimum: Ints | None = None
    table: str | None = None


def count(t: Terms, run: Run) -> Counted:
    modelled = not (t.has(FREQUENCY) or t.has(LONGITUDINAL / "risk"))
    counts_gaps, fits_loss = modelled and not t.names(SEPARATIONS), modelled and _asks_for_a_fit(t)
    traffic = run.counted.get("traffic")
    if not traffic and (counts_gaps or fits_loss) and t.has("traffic.tracks"):
        return Counted(warnings=[_TRACKS_ALONE])
    # A sample that is still awaited has no details.
    if not traffic or not (traffic.details or traffic.trusted) or not (counts_gaps or fits_loss or t.has(_MINIMUM)):
        return Counted()
    if traffic.trusted:
        raise Withheld("the traffic sample")
    # The pairs rest on the sample's inputs, and on a term of its own, through which any doubt about its tables comes.
    t.read.update(dict.fromkeys((*traffic.inputs, "traffic.rows.used")))
    following = _following(t, run, traffic)
    counted, size = Counted(details=FollowingDetails(following)), len(following.pairs.leader)
    text = f"The traffic sample has {size:,} following pairs, up to {LONGEST_GAP // 60} minutes apart on entry."
    counted.findings.append(text)
    counted.evidence.append(Evidence(text, False if size < FEW and (counts_gaps or fits_loss) else None))
    if size and t.has(_MINIMUM):
        _list_below_minimum(t, run, following, counted)
    if not (counts_gaps or fits_loss):
        return counted
    if size < FEW:
        counted.warnings.append(
            f"{text} The longitudinal risk needs at least {FEW}. Use a longer sample, or state its inputs."
        )
        return counted
    counted.terms[_PERIOD] = float(following.pairs.duration.mean()) / 3600
    if counts_gaps:
        _count_gaps(t, following, counted)
        counted.caveats += _unseen_pairs(t, following, counted)
    counted.caveats += _caveats_of_the_sample(traffic, counted)
    if fits_loss:
        from crmspec.resolve.sources.following.loss import fit_loss

        counted.details.fits = fit_loss(t, run, following, counted)
        counted.caveats += _longer_period(t, counted.terms[_PERIOD])
    elif not t.has(_PERIOD):
        t.assume(f"{LOSS} is taken to build up in the mean time for which the sample's pairs follow each other.")
    return counted


def _asks_for_a_fit(t: Terms) -> bool:
    families = (name for name in t.graph.leaves if name.startswith(f"{LOSS}.") and name.endswith(".family"))
    return not t.has(LOSS) or any(t.graph.value(name) == "fitted" for name in families)


def _following(t: Terms, run: Run, traffic: Counted) -> "Following":
    from crmspec.data.following import find_following
    from crmspec.data.traffic.whatif import closer_entries
    from crmspec.resolve.sources.traffic.settings import entry_spacing

    sample = traffic.details.sample
    spacing, within = entry_spacing(t, sample.network), t["vertical.crossing.proximity"]
    key = "following pairs", id(sample), spacing, within
    return run.once(key, lambda: find_following(sample, within, closer_entries(sample, spacing) if spacing else None))


def _count_gaps(t: Terms, following: "Following", counted: Counted) -> None:
    pairs = following.pairs
    counted.terms[_FLIGHTS] = len(following.sample.flights["first"])
    for start, mean, size in gap_classes(pairs.entry_gap):
        at = SEPARATIONS / (f"{start // 60:02}min" + f"{start % 60}s" * bool(start % 60))
        counted.terms |= {at / "time": mean / 3600, at / "pairs": size}
    if overtakings := int((pairs.least_gap <= 0).sum()):
        counted.warnings.append(
            f"In {overtakings:,} following pairs of the traffic sample, the follower reaches its leader or "
            f"passes it. Check their times and levels: {_MINIMUM} lists them."
        )
    if t.has("traffic.gate"):
        t.assume("Following pairs are counted over the whole traffic sample, and not only at the gate.")


def _unseen_pairs(t: Terms, following: "Following", counted: Counted) -> Iterator[Caveat]:
    flights = counted.terms[_FLIGHTS]
    if changes := following.late_level_changes:
        reason = (
            f"{changes:,} of {flights:,} flights are first reported at a new level where they leave, so their "
            "following pairs at that level are not seen."
        )
        remedy = "Give a report at a waypoint soon after each change of level."
        # At its new level a flight has both a leader and a follower.
        yield Caveat("following-level-changes", reason, remedy, _pairs_times(counted, 1 + 2 * changes / flights))
    if (ratio := counted.terms[_PERIOD] * flights / following.sample.hours) > _TIMES_AGREE:
        reason = (
            f"The following pairs stay together for {number(ratio, 3)} times the mean flight time. Shares are per "
            "flight, so the many short flights lower the risk per flight hour."
        )
        remedy = "Assess the long routes as a location of their own."
        yield Caveat("following-short-flights", reason, remedy, _pairs_times(counted, ratio))
    if _FLIGHTS in t.graph.leaves and (ratio := t.graph.value(_FLIGHTS) / flights) > 1:
        reason = f"{_FLIGHTS} is stated, but the pairs were counted among only {flights:,} flights."
        yield Caveat("following-stated-flights", reason, "Remove it.", _pairs_times(counted, ratio))


def _longer_period(t: Terms, measured: float) -> Iterator[Caveat]:
    if t.has(_PERIOD) and (ratio := t.graph.value(_PERIOD) / measured) > _TIMES_AGREE:
        reason = f"{_PERIOD} is longer than the {number(measured * 60, 3)} minutes in which the losses were measured."
        yield Caveat(
            "following-stated-period", reason, "Remove it, so that it is measured.", (Worst(FREQUENCY, ratio),)
        )


def _pairs_times(counted: Counted, factor: float) -> tuple[Worst, ...]:
    return tuple(Worst(name, factor) for name in counted.terms if name.endswith(".pairs"))


def _caveats_of_the_sample(traffic: Counted, counted: Counted) -> Iterator[Caveat]:
    """Lost flights lower the pairs per flight just as they lower the density of traffic on a path and level."""
    for caveat in traffic.caveats:
        on_density = [change.times for change in caveat.worst if change.term == "vertical.density"]
        if worst := _pairs_times(counted, max(on_density)) if on_density else ():
            yield replace(caveat, worst=worst)
        elif not caveat.worst and "vertical.flights" in caveat.touches:
            yield replace(caveat, touches=())


def _list_below_minimum(t: Terms, run: Run, following: "Following", counted: Counted) -> None:
    from crmspec.data.tables import csv_bytes

    hours = t[_MINIMUM / "time"] if t.has(_MINIMUM / "time") else t[_MINIMUM] / t["aircraft.speed"]
    below = counted.details.below_minimum = following.closer_than(hours * 3600)
    counted.terms[LONGITUDINAL / "pairs_below_minimum"] = len(below)
    counted.findings.append(f"Following pairs that fell below {_MINIMUM}: {len(below):,}.")
    if len(below):
        # The first table has the plain name. One that differs is named for its case and location.
        names: dict[tuple[Following, float], str] = run.once("tables of following pairs", dict)
        suffix = f"-{caveat_id(run.case or '', run.location, str(len(names) + 1))}" if names else ""
        name = counted.details.table = names.setdefault((following, hours), f"following-below-minimum{suffix}.csv")
        counted.tables[name] = lambda path: path.write_bytes(csv_bytes(following.table(below)))
