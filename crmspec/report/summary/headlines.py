"""The rows and sentences of the summary page. They may be reworded freely: each report records its own wording."""

import hashlib
import json

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, listing, margin, number, scientific
from crmspec.local_risk import LocalRisk, worst
from crmspec.report.summary.caveats import caveat_sentences, doubt
from crmspec.report.summary.derivation import derivation_sentences
from crmspec.results.contract import LocalVerdict, ResultsRecord, Status, Verdict, status_of
from crmspec.results.contributions import contributions
from crmspec.results.partial_totals import least_allowance, operational_risk_alone
from crmspec.results.verdicts import deciding_risk, first_over, projected_risks, recorded_risks

# `verify` reads the verdict from its mark, so the marks never change.
VERDICTS: dict[Status, str] = {
    "met": "✓ Met",
    "not shown": "△ Not shown",
    "not met": "✗ Not met",
    "not assessed": "○ Not assessed",
}
VERDICT_HEADER = ("Assessment", "Verdict", "Risk", "TLS", "Margin", "Worst location", "First year over")


def verdict_row(name: str, verdict: LocalVerdict, location: str | None, over: str = "") -> tuple[str, ...]:
    risk, tls, head = verdict["risk"], verdict["tls"], (ASSESSMENTS[name].title, VERDICTS[status_of(verdict)])
    if risk is None or tls is None:
        return (*head, "–", scientific(tls, trim=True) if tls else "–", "–", "–", "–")
    never = f"none to {max(verdict['by_year'])}" if verdict["by_year"] else "–"
    return (
        *head,
        *against(risk, tls),
        margin(risk, tls),
        location or "–",
        over or str(verdict["first_year_over"] or never),
    )


def verdict_rows(results: ResultsRecord) -> list[tuple[str, ...]]:
    return [
        verdict_row(name, verdict, verdict["location"], first_over(verdict))
        for name, verdict in results["assessments"].items()
    ]


def headline_sentences(results: ResultsRecord) -> list[str]:
    """The conclusion, if there are verdicts; a paragraph on each; the caveats; then any derived targets."""
    paragraphs = [_paragraph(name, verdict, results) for name, verdict in results["assessments"].items()]
    return [
        *([conclusion(results)] if paragraphs else []),
        *paragraphs,
        *caveat_sentences(results),
        *derivation_sentences(results),
    ]


def wording_digest(results: ResultsRecord) -> str:
    """Equal in two releases only if they put these results into the very same words."""
    return hashlib.sha256(json.dumps([verdict_rows(results), headline_sentences(results)]).encode()).hexdigest()


def _risks(names: list[str]) -> str:
    return f"the {listing(ASSESSMENTS[name].title.lower() for name in names)} risk{'s' if len(names) > 1 else ''}"


def conclusion(results: ResultsRecord) -> str:
    verdicts = results["assessments"]
    base_year = next((f" in {min(verdict['by_year'])}" for verdict in verdicts.values() if verdict["by_year"]), "")
    wording: dict[Status, tuple[str, str]] = {
        "not met": ("exceeds its target level of safety (TLS)", "exceed their target levels of safety (TLS)"),
        "not shown": (
            "is not shown to meet its target level of safety (TLS)",
            "are not shown to meet their target levels of safety (TLS)",
        ),
        "met": ("meets its target level of safety (TLS)", "meet their target levels of safety (TLS)"),
        "not assessed": (
            "is not assessed, and so is not shown to meet its TLS",
            "are not assessed, and so are not shown to meet their TLS",
        ),
    }
    sentences: list[str] = []
    for status, forms in wording.items():
        if names := [name for name, verdict in verdicts.items() if status_of(verdict) == status]:
            verb = forms[len(names) > 1]
            verb = verb.partition(" target")[0] + " TLS" if sentences and " target" in verb else verb
            sentences.append(f"T{_risks(names)[1:]} {verb}{'' if status == 'not assessed' else base_year}.")
    if (operational := operational_risk_alone(results)) and operational.is_over:
        sentences.append("Operational risk alone exceeds the TLS for total vertical risk.")
    for name, verdict in verdicts.items():
        if verdict["met"] is not False and verdict["first_year_over"]:
            sentences.append(f"As projected, {_risks([name])} first exceeds its TLS in {verdict['first_year_over']}.")
    return " ".join(sentences)


def _paragraph(name: str, verdict: Verdict, results: ResultsRecord) -> str:
    title, several = f"{ASSESSMENTS[name].title} risk", len(results["locations"]) > 1
    gaps = [location for location, local in verdict["by_location"].items() if local["missing"]]
    wanted = listing(map(_wanted, verdict["missing"]), 3)
    lacking = f"{f' at {listing(gaps, 4)}' if several else ''}, because it lacks {wanted}."
    deciding = deciding_risk(verdict)
    if deciding is None:
        return (
            f"{title} is not assessed{lacking}{_worst_known(verdict)}{_what_is_known(name, results)}{_region(verdict)}"
        )
    risk, tls = against(deciding.risk, deciding.tls)
    where = f" at {deciding.location}, the worst location{' assessed' if gaps else ''}" if several else ""
    if "follows" in verdict:
        where = " over the region, as the mean of its locations by flight time"
    sentences = [
        f"{title} is {risk}{where}, against a TLS of {tls}.",
        _driver(name, deciding, results),
        _outlook(verdict, deciding),
        _region(verdict).strip(),
    ]
    if gaps:
        sentences.append(f"It is not assessed{lacking}")
    if outside := [location for location in results["locations"] if location not in verdict["by_location"]]:
        sentences.append(f"The scenario does not ask for this assessment at {listing(outside, 4)}.")
    return " ".join(filter(None, sentences))


def _region(verdict: Verdict) -> str:
    """What the verdict does not follow: the region, or else the worst location."""
    if "follows" in verdict:
        highest = worst(recorded_risks(verdict))
        risk, tls = against(highest.risk, highest.tls)
        side = "which is over" if highest.is_over else "against"
        return f" At {highest.location}, the worst location, it is {risk}, {side} a TLS of {tls}."
    if not (region := verdict.get("region")) or region["risk"] is None or region["tls"] is None:
        return ""
    risk, tls = against(region["risk"], region["tls"])
    without = f" without {listing(region['sent_nothing'], 4)}" if region["sent_nothing"] else ""
    return f" The region's mean{without} is {risk}" + f", against {tls}" * (region["tls"] != verdict["tls"]) + "."


def _worst_known(verdict: Verdict) -> str:
    if not (known := recorded_risks(verdict)):
        return ""
    highest = worst(known)
    first = min(filter(None, (local["first_year_over"] for local in verdict["by_location"].values())), default=None)
    later = f" As projected, it exceeds the TLS by {first}." if first else ""
    return f" Where it is assessed, it reaches {against(highest.risk, highest.tls)[0]}, at {highest.location}.{later}"


def _wanted(term: str) -> str:
    return "operational data" if term == "operational" else term


def _driver(name: str, deciding: LocalRisk, results: ResultsRecord) -> str:
    verdict, parts = results["assessments"][name], dict[str, float]()
    weights = verdict["region"]["weights"] if "follows" in verdict else {}
    for location, share in ({at: each["share"] for at, each in weights.items()} or {deciding.location: 1.0}).items():
        for cause, risk in contributions(name, results["locations"][location]["terms"]).items():
            parts[cause] = parts.get(cause, 0.0) + share * risk
    if not deciding.risk or not parts or any("equivalent" in cause for cause in parts):
        return ""
    largest = max(parts, key=parts.__getitem__)
    share = parts[largest] / deciding.risk
    only = sum(part > 0 for part in parts.values()) == 1
    amount = "All" if only else "Over 99\u00a0%" if share > 0.99 else f"About {share * 100:.0f}\u00a0%"
    return f"{amount} of it comes from {largest}."


def _outlook(verdict: Verdict, deciding: LocalRisk) -> str:
    if status_of(verdict) == "not shown":
        return doubt(verdict)
    if not deciding.risk:
        return "That rests on counts of zero, which do not show that there is no risk."
    if deciding.is_over:
        ratio, locations = deciding.times_tls, len(verdict["by_location"])
        cut = (
            f"a factor of {number(float(f'{ratio:.3g}'), 3)}" if ratio >= 2 else f"{number((1 - 1 / ratio) * 100, 2)} %"
        )
        over = sum(risk.is_over for risk in recorded_risks(verdict))
        count = f"The TLS is exceeded at {over} of {locations} locations. " if locations > 1 else ""
        return f"{count}To meet the TLS, this risk must fall by about {cut}."
    if doubted := verdict.get("first_year_not_shown"):
        return f"As projected, the open caveats could take it over the TLS from {doubted}."
    if verdict["first_year_over"]:
        return f"As projected, it first exceeds the TLS in {first_over(verdict)}: act before then."
    if len(projected := projected_risks(verdict)) > 1:
        last = projected[-1]
        risk, tls = against(last.risk, last.tls)
        elsewhere = f" at {last.location}, against a TLS of {tls}" if last.location != deciding.location else ""
        return f"As projected, it stays within the TLS up to {last.year}, when it is {risk}{elsewhere}."
    return ""


def _what_is_known(name: str, results: ResultsRecord) -> str:
    if name != "vertical_total" or recorded_risks(results["assessments"][name]):
        return ""
    if operational := operational_risk_alone(results):
        over = ", which already exceeds the TLS" if operational.is_over else ""
        return f" Operational risk alone reaches {against(operational.risk, operational.tls)[0]}{over}."
    if (allowance := least_allowance(results)) is None:
        return ""
    if allowance <= 0:
        return " The technical risk alone uses up the TLS, and leaves nothing for operational risk."
    return f" The technical risk leaves an allowance of {scientific(allowance)} for operational risk."
