"""The parameters of each monitoring group, and its share of the traffic."""

from crmspec.data.groups import Group, read_groups, traffic_weights
from crmspec.formatting import percent
from crmspec.resolve.counting import Counted, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.groups import DEFAULT_SD
from crmspec.resolve.sources.fleet import BASIS_WORDS, counted_fleet, known_types, share_list, stated_fleet
from crmspec.resolve.sources.table_settings import table_at
from crmspec.resolve.term import Name
from crmspec.scenario.sections.root import slot_at

_PARAMETERS = ("weight", "mean", "laplace_weight", "gaussian_sd", "laplace_sd")


def count(t: Terms, run: Run) -> Counted:
    counted = Counted()
    for name in t.graph.leaves:
        # Under `columns`, a user's name may end in the same way. It is then no key of the language.
        if name.endswith(".family") and slot_at(name) and t.graph.value(name) == "groups":
            _count_distribution(t, run, Name(name).parent, counted)
    return counted


def _count_distribution(t: Terms, run: Run, at: Name, counted: Counted) -> None:
    # Groups that were fitted to measurements are terms already.
    listed: dict[str, tuple[str, ...]] = {group.last: () for group in t.names(at / "groups")}
    if not listed and t.has(at / "table"):
        table = table_at(t, at)
        groups = run.once(("groups", table), lambda: read_groups(*table))
        if groups[0].weight is None and t[at / "weighting"] == "table":
            raise t.error(at / "weighting", 'the table has no weights. Add a column "weight", or use equal or traffic.')
        for group in groups:
            listed[name := group.name.replace(".", "_")] = group.types
            counted.terms |= _terms(at / "groups" / name, group)
    if listed and t.graph.value(at / "weighting") == "traffic":
        _weigh_by_traffic(t, run, at, listed, counted)


def _terms(at: Name, group: Group) -> dict[str, float]:
    return {at / name: value for name in _PARAMETERS if (value := getattr(group, name)) is not None}


def _weigh_by_traffic(t: Terms, run: Run, at: Name, listed: dict[str, tuple[str, ...]], counted: Counted) -> None:
    if not any(map(t.has, ("traffic.reports", "traffic.tracks", "aircraft.fleet"))):
        raise t.error(at / "weighting", "needs the types flown. Add traffic.reports or aircraft.fleet.")
    # Read unrecorded, or each of some hundred terms would list some hundred inputs.
    fleet = counted_fleet(t, t.graph.value)
    if not t.names("traffic.types") and t.has("aircraft.fleet"):
        fleet = stated_fleet(t, run)
    basis = fleet.basis("flight_time")
    weights, ungrouped = traffic_weights(listed, fleet.weights(basis), known_types(t, run))
    if not weights and not ungrouped:
        counted.unknown.append(at / "ungrouped_share")
        counted.warnings.append(f"{at} cannot be weighted by traffic, since no aircraft type was counted.")
        return
    counted.terms |= {at / "groups" / name / "traffic_share": weights.get(name, 0.0) for name in listed}
    counted.terms[at / "ungrouped_share"] = share = sum(ungrouped.values(), 0.0)
    counted.assumptions.append(f"The monitoring groups are weighted by {BASIS_WORDS[basis]}.")
    if ungrouped:
        counted.warnings.append(
            f"Types in no monitoring group of {at} have {percent(share, 2)} of the {BASIS_WORDS[basis]}: "
            f"{share_list(ungrouped)}. They take the default Gaussian of sd {DEFAULT_SD} ft."
        )
