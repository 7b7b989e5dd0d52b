"""What follows from the results alone: what would meet each TLS, the margins, and the data that is missing."""

from collections import defaultdict
from contextlib import suppress

from crmspec.analysis.needed_changes import NeededChange, Shortfall, rounded
from crmspec.errors import UnknownTerm
from crmspec.report.summary.caveats import shown_caveat
from crmspec.report.summary.standing import standing
from crmspec.report.theme import Theme
from crmspec.report.wording import shown_risk
from crmspec.resolve.meanings import meaning
from crmspec.results.caveats import open_caveats
from crmspec.results.contract import Verdict
from crmspec.results.results import Results


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    if not results.data["assessments"]:
        return None
    return {"assessments": [_conclusion(name, results) for name in results.data["assessments"]]}


def _conclusion(name: str, results: Results) -> dict[str, object]:
    data, verdict = results.data, results.data["assessments"][name]
    found = standing(name, data) | {
        "caveats": [shown_caveat(caveat) for caveat in open_caveats(data, name)],
        "wanted": _wanted(verdict),
        "several": len(data["locations"]) > 1,
    }
    if verdict["risk"] is None:
        return found
    shortfall, several = Shortfall(name, results.resolution.base), len(data["locations"]) > 1
    span = list(map(int, verdict["by_year"]))
    # Growth is steady at each location, so a risk is highest in the first year or in the last.
    first, last = (span[0], span[-1]) if span else (None, None)
    now, later = shortfall.highest(first), shortfall.highest(last)
    years = [first] * now.is_over + [last] * (later.is_over and later.times_tls > now.times_tls)
    changes: dict[str, dict[int | None, dict[str, object]]] = defaultdict(dict)
    for year in years:
        for change in shortfall.needed_changes(year):
            changes[change.lever][year] = _shown_change(change, several)
    return found | {
        "ceiling": shown_risk(now, several),
        "last_ceiling": shown_risk(later, several),
        "headroom": rounded(1 / now.times_tls, 3, up=False) if now.risk else None,
        "has_no_limit": not shortfall.is_bounded,
        "years": years,
        "changed_at": [[at for at in data["locations"] if at in over] for over in map(shortfall.locations_over, years)],
        "changes": [(lever, [by_year.get(year) for year in years]) for lever, by_year in changes.items()],
        "one_is_enough": any(not each["left"] for by_year in changes.values() for each in by_year.values()),
    }


def _shown_change(change: NeededChange, several: bool) -> dict[str, object]:
    return {
        "amount": change.amount,
        "share": round(abs(change.amount - 1), 12),
        "left": shown_risk(change.left, several),
        "location": change.location if several else None,
        "before": change.before,
        "after": change.after,
    }


def _wanted(verdict: Verdict) -> list[dict[str, object]]:
    """Each missing input, with its title and the locations that lack it."""
    wanted: list[dict[str, object]] = []
    for term in verdict["missing"]:
        title = ""
        with suppress(UnknownTerm):
            title = meaning(term).title
        locations = [at for at, local in verdict["by_location"].items() if term in local["missing"]]
        wanted.append({"term": term, "title": title, "locations": locations})
    return wanted
