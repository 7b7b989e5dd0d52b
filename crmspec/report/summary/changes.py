"""The comparison with the previous assessment, made once for the summary and the chapter on changes."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from crmspec.analysis.diff.compare import compare
from crmspec.analysis.diff.facts import COUNTS, leading_facts, words
from crmspec.analysis.diff.locations import same
from crmspec.analysis.diff.records import Diff
from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import digits_apart, scientific
from crmspec.report import earlier
from crmspec.results.contract import ResultsRecord, Verdict, status_of
from crmspec.results.results import Results


@dataclass(frozen=True)
class Comparison:
    previous: earlier.EarlierAssessment
    diff: Diff


_MADE: WeakKeyDictionary[Results, Comparison | None] = WeakKeyDictionary()


def comparison(results: Results) -> Comparison | None:
    """None where the scenario names no previous assessment."""
    if results not in _MADE:
        previous = earlier.previous_of(results.resolution.scenario)
        _MADE[results] = Comparison(previous, compare(previous.data, results.data, by_term=False)) if previous else None
    return _MADE[results]


def leading_changes(compared: Comparison, new: ResultsRecord) -> dict[str, object]:
    old, covered = compared.previous.data, len(compared.diff["summary"]["facts_cover"])
    facts = leading_facts(old, new)
    leaves_some_out = covered < max(len(old["locations"]), len(new["locations"]))
    risks = (_change(name, old["assessments"].get(name), verdict) for name, verdict in new["assessments"].items())
    return {
        "changed": compared.diff["changed"],
        "facts": [{**fact, "words": words(fact)} for fact in facts],
        "covered": covered if leaves_some_out and any(fact["name"] in COUNTS for fact in facts) else None,
        "risks": list(filter(None, risks)),
        "method_changed": old["method_revision"] != new["method_revision"],
    }


def _change(name: str, old: Verdict | None, new: Verdict) -> dict[str, object] | None:
    """None where neither the verdict nor the risk that decides it has changed."""
    before, after = old["risk"] if old else None, new["risk"]
    old_status, new_status = status_of(old) if old else "not assessed", status_of(new)
    change = {"title": ASSESSMENTS[name].title, "old_status": old_status, "new_status": new_status}
    if before is None or after is None or same(before, after):
        return {**change, "old": None} if old_status != new_status else None
    digits = digits_apart(before, after, 2)
    return {**change, "old": scientific(before, digits), "new": scientific(after, digits), "rose": after > before}
