"""The figures and sentences of the summary page. `verify` looks for these same words on the printed page."""

from typing import Any

from crmspec.formatting import against, listing, margin, number, scientific
from crmspec.report.contributions import contributions
from crmspec.report.tls_headlines import derivation_sentences
from crmspec.resolve.verdicts import ASSESSMENTS

VERDICTS = {True: "✓ Met", False: "✗ Not met", None: "○ Not assessed"}
VERDICT_HEADER = ("Assessment", "Verdict", "Risk", "TLS", "Margin", "Worst location", "First year over")


def verdict_row(name: str, verdict: dict[str, Any]) -> tuple[str, ...]:
    risk, tls, head = verdict["risk"], verdict["tls"], (ASSESSMENTS[name].title, VERDICTS[verdict["met"]])
    if risk is None:
        return (*head, "–", scientific(tls, trim=True) if tls else "–", "–", "–", "–")
    never = f"none to {max(verdict['by_year'])}" if verdict["by_year"] else "–"
    return (
        *head,
        *against(risk, tls),
        margin(risk, tls),
        verdict["location"],
        str(verdict["first_year_over"] or never),
    )


def verdict_rows(data: dict[str, Any]) -> list[tuple[str, ...]]:
    return [verdict_row(name, verdict) for name, verdict in data["assessments"].items()]


def headline_sentences(data: dict[str, Any]) -> list[str]:
    """The conclusion, if there are verdicts; a paragraph on each; then any derived targets."""
    paragraphs = [_paragraph(name, verdict, data) for name, verdict in data["assessments"].items()]
    return [*([conclusion(data)] if paragraphs else []), *paragraphs, *derivation_sentences(data)]


def _risks(names: list[str]) -> str:
    return f"the {listing(ASSESSMENTS[name].title.lower() for name in names)} risk{'s' if len(names) > 1 else ''}"


def conclusion(data: dict[str, Any]) -> str:
    verdicts = data["assessments"]
    base_year = next((f" in {min(verdict['by_year'])}" for verdict in verdicts.values() if verdict["by_year"]), "")
    wording = {
        False: ("exceeds its target level of safety (TLS)", "exceed their target levels of safety (TLS)"),
        True: ("meets its target level of safety (TLS)", "meet their target levels of safety (TLS)"),
        None: (
            "is not assessed, and so is not shown to meet its TLS",
            "are not assessed, and so are not shown to meet their TLS",
        ),
    }
    sentences: list[str] = []
    for met, forms in wording.items():
        if names := [name for name, verdict in verdicts.items() if verdict["met"] is met]:
            verb = forms[len(names) > 1]
            verb = verb.partition(" target")[0] + " TLS" if sentences and met else verb
            sentences.append(f"T{_risks(names)[1:]} {verb}{'' if met is None else base_year}.")
    if _operational_risk_settles_it(data):
        sentences.append("Operational risk alone exceeds the TLS for total vertical risk.")
    for name, verdict in verdicts.items():
        if verdict["met"] and verdict["first_year_over"]:
            sentences.append(f"As projected, {_risks([name])} first exceeds its TLS in {verdict['first_year_over']}.")
    return " ".join(sentences)


def _operational_risk_settles_it(data: dict[str, Any]) -> bool:
    total = data["assessments"].get("vertical_total")
    return bool(total and total["met"] is None) and any(
        own["tls"] and data["locations"][location]["terms"].get("operational.risk", {"value": 0})["value"] > own["tls"]
        for location, own in total["by_location"].items()
    )


def _paragraph(name: str, verdict: dict[str, Any], data: dict[str, Any]) -> str:
    title, several = f"{ASSESSMENTS[name].title} risk", len(data["locations"]) > 1
    gaps = [location for location, own in verdict["by_location"].items() if own["missing"]]
    lacking = (
        f"{f' at {listing(gaps, 4)}' if several else ''}, for want of {listing(map(_wanted, verdict['missing']), 3)}."
    )
    if verdict["risk"] is None:
        return f"{title} is not assessed{lacking}{_worst_known(verdict)}{_what_is_known(name, data)}"
    risk, tls = against(verdict["risk"], verdict["tls"])
    where = f" at {verdict['location']}, the worst location{' assessed' if gaps else ''}" if several else ""
    sentences = [f"{title} is {risk}{where}, against a TLS of {tls}.", _driver(name, verdict, data), _outlook(verdict)]
    if gaps:
        sentences.append(f"It is not assessed{lacking}")
    if outside := [location for location in data["locations"] if location not in verdict["by_location"]]:
        sentences.append(f"The scenario does not ask for this assessment at {listing(outside, 4)}.")
    return " ".join(filter(None, sentences))


def _worst_known(verdict: dict[str, Any]) -> str:
    known = {location: own for location, own in verdict["by_location"].items() if own["risk"] is not None}
    if not known:
        return ""
    location, worst = max(known.items(), key=lambda entry: entry[1]["risk"] / entry[1]["tls"])
    first = min((own["first_year_over"] for own in known.values() if own["first_year_over"]), default=None)
    later = f" As projected, it exceeds the TLS by {first}." if first else ""
    return f" Where it is assessed, it reaches {against(worst['risk'], worst['tls'])[0]}, at {location}.{later}"


def _wanted(term: str) -> str:
    return "operational data" if term == "operational" else term


def _driver(name: str, verdict: dict[str, Any], data: dict[str, Any]) -> str:
    parts = contributions(name, data["locations"][verdict["location"]]["terms"])
    if not verdict["risk"] or not parts or "equivalent" in next(iter(parts)):
        return ""
    largest = max(parts, key=parts.__getitem__)
    share = parts[largest] / verdict["risk"]
    only = sum(part > 0 for part in parts.values()) == 1
    amount = "All" if only else "Over 99\u00a0%" if share > 0.99 else f"About {share * 100:.0f}\u00a0%"
    return f"{amount} of it comes from {largest}."


def _outlook(verdict: dict[str, Any]) -> str:
    if not verdict["risk"]:
        return "That rests on counts of zero, which do not show that there is no risk."
    if not verdict["met"]:
        ratio = verdict["risk"] / verdict["tls"]
        cut = (
            f"a factor of {number(float(f'{ratio:.3g}'), 3)}" if ratio >= 2 else f"{number((1 - 1 / ratio) * 100, 2)} %"
        )
        over = sum(own["met"] is False for own in verdict["by_location"].values())
        places = len(verdict["by_location"])
        count = f"The TLS is exceeded at {over} of {places} locations. " if places > 1 else ""
        return f"{count}To meet the TLS, this risk must fall by about {cut}."
    if verdict["first_year_over"]:
        return f"As projected, it first exceeds the TLS in {verdict['first_year_over']}: act before then."
    if len(verdict["by_year"]) > 1:
        last = max(verdict["by_year"])
        risk, _ = against(verdict["by_year"][last], verdict["tls"])
        return f"As projected, it stays within the TLS up to {last}, when it is {risk}."
    return ""


def _what_is_known(name: str, data: dict[str, Any]) -> str:
    def values(term: str) -> list[float]:
        return [own["terms"][term]["value"] for own in data["locations"].values() if term in own["terms"]]

    if name != "vertical_total" or values("vertical.total_risk"):
        return ""
    if operational := values("operational.risk"):
        tls = data["assessments"][name]["tls"] or 0.0
        over = ", which already exceeds the TLS" if 0 < tls < max(operational) else ""
        return f" Operational risk alone reaches {against(max(operational), tls)[0]}{over}."
    allowances = values("vertical.operational_allowance")
    if not allowances or data["assessments"]["vertical_technical"]["missing"]:
        return ""
    if min(allowances) <= 0:
        return " The technical risk alone uses up the TLS, and leaves nothing for operational risk."
    return f" The technical risk leaves an allowance of {scientific(min(allowances))} for operational risk."
