"""The kinds of operational event, and which events the risk is made of."""

from crmspec.resolve.graph import Terms
from crmspec.resolve.term import Name

EVENT_KINDS = ("wrong_level", "levels_crossed", "part_level")
EVENTS = f"operational.{'|'.join(EVENT_KINDS)}.*"
PART_LEVEL = Name("operational.part_level")
TAIL = Name("operational.large_deviations.tail")


def all_events(t: Terms) -> list[Name]:
    return [event for kind in EVENT_KINDS for event in t.names(f"operational.{kind}")]


def states_large_deviations(t: Terms) -> bool:
    return any(t.states(f"operational.large_deviations{name}") for name in (".aad", ".pz", "_risk"))


def each_has_a_risk(t: Terms) -> bool:
    """Whether partial deviations are summed one by one. Results of release 0.1 hold their fitted tail alone."""
    if not t.names(PART_LEVEL) or states_large_deviations(t):
        return False
    return bool(t["operational.partial_deviations"] == "each" or not t.has(TAIL))


def events_in_the_risk(t: Terms) -> list[Name]:
    whole_levels = [*t.names("operational.wrong_level"), *t.names("operational.levels_crossed")]
    return whole_levels + (t.names(PART_LEVEL) if each_has_a_risk(t) else [])
