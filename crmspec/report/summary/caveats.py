"""What the summary page says of the caveats."""

from collections.abc import Iterator

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, listing, scientific
from crmspec.local_risk import where
from crmspec.results.caveats import factor_in_words, open_caveats
from crmspec.results.contract import CaveatRecord, ResultsRecord, Verdict, status_of
from crmspec.results.verdicts import upper_risk

_MOST_OPEN = 3


def doubt(verdict: Verdict) -> str:
    """Why a risk within its TLS is not shown to meet it."""
    if (upper := upper_risk(verdict)) is None:
        return "An open caveat has no factor, so the risk is not shown to meet its TLS."
    risk, tls = against(upper.risk, upper.tls)
    scope = f" {where(upper.location)}" if len(verdict["by_location"]) > 1 else ""
    return f"With the open caveats at their worst it could be {risk}{scope}, which is over the TLS of {tls}."


def effect(caveat: CaveatRecord) -> str:
    if caveat["factor"] is not None:
        return f"up to {factor_in_words(caveat['factor'])} times the risk"
    uppers = [each["upper"] for each in caveat["effects"] if each["upper"] is not None]
    return f"up to {scientific(max(uppers), 2)}" if len(uppers) == len(caveat["effects"]) else "no factor can be given"


def caveat_sentences(results: ResultsRecord) -> Iterator[str]:
    """The open caveats that hold back a verdict, and every accepted one with the analyst's reason."""
    doubted = [name for name, verdict in results["assessments"].items() if status_of(verdict) == "not shown"]
    still_open = open_caveats(results)
    told = [caveat for caveat in still_open if set(doubted) & set(caveat["assessments"])][:_MOST_OPEN]
    for caveat in told:
        yield f"Open caveat {caveat['id']} ({effect(caveat)}): {caveat['reason']} {caveat['remedy']}"
    if others := [caveat for caveat in still_open if caveat not in told]:
        risks = listing(
            assessment.title.lower()
            for name, assessment in ASSESSMENTS.items()
            if any(name in caveat["assessments"] for caveat in others)
        )
        count = f"{len(others)} {'more ' * bool(told)}open caveat{'s bear' if len(others) > 1 else ' bears'}"
        yield f"{count} on the {risks} risk (chapter on the safety argument)."
    for caveat in results.get("caveats", []):
        if caveat["accepted"] is not None:
            accepted = f"Accepted caveat {caveat['id']} ({effect(caveat)}): {caveat['reason']}"
            yield f"{accepted} The analyst's reason: {caveat['accepted']}"
