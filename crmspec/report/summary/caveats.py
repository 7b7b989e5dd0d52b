"""What the summary page says of the caveats."""

from collections.abc import Iterator

from crmspec.assessments import ASSESSMENTS
from crmspec.report.summary.page import Detail
from crmspec.report.wording import Wording
from crmspec.results.caveats import factor_in_words, open_caveats
from crmspec.results.contract import CaveatRecord, ResultsRecord, status_of


def shown_caveat(caveat: CaveatRecord) -> dict[str, object]:
    """For a template. Its effect is `times` the risk, or else the `upper` risk, or neither."""
    uppers = [effect["upper"] for effect in caveat["effects"] if effect["upper"] is not None]
    return {
        **caveat,
        "times": None if caveat["factor"] is None else factor_in_words(caveat["factor"]),
        "upper": max(uppers) if len(uppers) == len(caveat["effects"]) else None,
        "titles": [ASSESSMENTS[name].title for name in caveat["assessments"]],
    }


def caveat_sentences(results: ResultsRecord, say: Wording, detail: Detail) -> Iterator[str]:
    """The open caveats, first those that hold back a verdict, and the accepted ones with the analyst's reasons."""
    doubted = {name for name, verdict in results["assessments"].items() if status_of(verdict) == "not shown"}
    still_open = sorted(open_caveats(results), key=lambda caveat: doubted.isdisjoint(caveat["assessments"]))
    told, others = still_open[: detail.open_caveats], still_open[detail.open_caveats :]
    for caveat in told:
        holds_back = not doubted.isdisjoint(caveat["assessments"])
        remedy = caveat["remedy"] if holds_back and detail.remedies else ""
        yield say("open_caveat", shown_caveat(caveat), caveat["reason"], remedy)
    if others:
        names = {name for caveat in others for name in caveat["assessments"]}
        titles = [assessment.title for name, assessment in ASSESSMENTS.items() if name in names]
        yield say("other_open_caveats", len(others), titles, bool(told))
    accepted = [(caveat, reason) for caveat in results.get("caveats", []) if (reason := caveat["accepted"]) is not None]
    for caveat, reason in accepted[: detail.accepted_caveats]:
        shortened = reason if len(reason) <= detail.reason_length else f"{reason[: detail.reason_length]}…"
        yield say("accepted_caveat", shown_caveat(caveat), caveat["reason"] if detail.explained else "", shortened)
    left_out = len(accepted[detail.accepted_caveats :])
    if left_out or any(len(reason) > detail.reason_length for _, reason in accepted):
        yield say("other_accepted_caveats", left_out)
