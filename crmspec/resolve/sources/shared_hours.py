"""Locations that each divide their own events by the flight time of them all."""

from collections.abc import Iterable

from crmspec.formatting import listing
from crmspec.resolve.caveat import Caveat
from crmspec.resolve.counting import Counted, Run
from crmspec.resolve.graph import Terms
from crmspec.resolve.rules.events import EVENT_KINDS
from crmspec.scenario.tree import Branch, Given

_HOURS = "operational.flight_time"


def shared_hours(location: str, others: Iterable[str], touches: Iterable[str]) -> Caveat:
    return Caveat(
        "locations-share-flight-time",
        f"{listing(sorted({location, *others}))} share one flight time, but each counts only its own events. If that "
        "is the time of them all, each risk is too low.",
        "State operational.flight_time in each location, or give each its own hours in the returns.",
        touches=tuple(touches),
    )


def stated_hours(tree: Branch, at: str) -> object:
    """What tells one statement of the flight time of a source or event from another, even of the same number."""
    given = tree.at(f"{at}.flight_time") or tree.at(_HOURS)
    if given is None and tree.at(f"{_HOURS}_from"):
        samples = (*tree.children("traffic.reports").values(), *tree.children("traffic.tracks").values())
        return tuple(sample.value("table").name for sample in samples)
    return (given.position, given.value) if isinstance(given, Given) else None


def _events(tree: Branch) -> dict[str, object]:
    return {
        f"operational.{kind}.{name}": [
            (key, given.position, given.value) for key, given in event.walk() if isinstance(given, Given)
        ]
        for kind in EVENT_KINDS
        for name, event in tree.children(f"operational.{kind}").items()
    }


def count(t: Terms, run: Run) -> Counted:
    """For the events that the scenario lists. The source of reports does the same for its own."""
    tree, events = run.trees[run.location], {at: _events(tree) for at, tree in run.trees.items()}
    sharing = {
        (event, location)
        for event in events[run.location]
        for location, other in run.trees.items()
        if stated_hours(other, event) == stated_hours(tree, event)
        # An event that is written once for both is the whole airspace's, like the hours.
        if events[location].get(event) != events[run.location][event] and stated_hours(tree, event)
    }
    touched = sorted({f"{event}.flight_time" for event, _ in sharing})
    return Counted(caveats=[shared_hours(run.location, (at for _, at in sharing), touched)] if sharing else [])
