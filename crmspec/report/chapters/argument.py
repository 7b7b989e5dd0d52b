"""The safety argument: claims, each with its evidence and its status."""

from collections.abc import Iterator, Sequence
from typing import TypedDict

from crmspec.assessments import ASSESSMENTS
from crmspec.formatting import against, listing, margin, scientific
from crmspec.local_risk import LocalRisk, where
from crmspec.report.summary.caveats import doubt, effect
from crmspec.report.theme import Theme
from crmspec.resolve.rules.height_keeping import LIMITS
from crmspec.results.caveats import open_caveats
from crmspec.results.contract import CaveatRecord, ResultsRecord, TermRecord, Verdict, number_in
from crmspec.results.notes import not_own
from crmspec.results.results import Results
from crmspec.results.verdicts import deciding_risk, projected_risks


class Check(TypedDict):
    """`holds` is None where it cannot be judged."""

    holds: bool | None


class Claim(Check):
    text: str
    evidence: str


class LimitRow(Check):
    """`rests_on` says which of "borrowed" and "invented" values the figure rests on."""

    rests_on: list[str]
    title: str
    value: str
    limit: str


class DataFinding(Check):
    """`measured` marks a check made on data, as against one on the scenario."""

    text: str
    measured: bool


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    data, scenario = results.data, results.resolution.scenario
    limits, findings = limit_rows(data), list(data_findings(data))
    claims = [claim for name, verdict in data["assessments"].items() for claim in _risk_claims(name, verdict)]
    if limits:
        claims.append(_limits_claim(limits))
    if not claims and not scenario.settings.children("report.hazards"):
        return None
    claims.append(_data_claim(findings, len(open_caveats(data))))
    blank = {"effect": "", "mitigations": (), "owner": "", "status": ""}
    return {
        "claims": claims,
        "holds": _all_of(claims),
        "limits": limits,
        "findings": findings,
        "caveats": [_caveat_row(caveat, len(data["locations"])) for caveat in data["caveats"]],
        "hazards": {
            name: blank | hazard.plain() for name, hazard in scenario.settings.children("report.hazards").items()
        },
    }


def _all_of(claims: Sequence[Check]) -> bool | None:
    states = [claim["holds"] for claim in claims]
    return False if False in states else None if None in states else True


def _risk_claims(name: str, verdict: Verdict) -> Iterator[Claim]:
    title, years = f"The {ASSESSMENTS[name].title.lower()} risk", list(verdict["by_year"])
    if (deciding := deciding_risk(verdict)) is None:
        yield {
            "text": f"{title} is within its TLS.",
            "evidence": f"Missing: {listing(verdict['missing'])}.",
            "holds": None,
        }
        return

    def scope(risk: LocalRisk) -> str:
        return f" {where(risk.location)}" if len(verdict["by_location"]) > 1 else ""

    risk, tls = against(deciding.risk, deciding.tls)
    yield {
        "text": f"{title} is within its TLS{f' in {years[0]}' if years else ''}.",
        "evidence": f"{risk}{scope(deciding)}, against {tls}: {margin(deciding.risk, deciding.tls)}."
        + (f" {doubt(verdict)}" if verdict["status"] == "not shown" else ""),
        "holds": verdict["met"],
    }
    if len(projected := projected_risks(verdict)) > 1:
        first, last = next((risk for risk in projected if risk.is_over), None), projected[-1]
        risk, tls = against(last.risk, last.tls)
        doubted = verdict["first_year_not_shown"]
        over = f"First over in {first.year}{scope(first)}. " if first else ""
        yield {
            "text": f"{title} stays within its TLS up to {last.year}.",
            "evidence": f"{over}Projected to {risk} in {last.year}{scope(last)}, against {tls}."
            + (f" Open caveats could take it over from {doubted}." if doubted else ""),
            "holds": False if first else None if doubted else True,
        }


def limit_rows(data: ResultsRecord) -> list[LimitRow]:
    """Each height-keeping limit at its worst location. It is met only on every location's own values."""
    rows: list[LimitRow] = []
    for key, limit in LIMITS.items():
        name = f"height_keeping.limits.{key}"
        values = [number_in(record["terms"], name) for record in data["locations"].values() if name in record["terms"]]
        unknown = any(name in record["not_assessed"] for record in data["locations"].values())
        if values or unknown:
            rests_on = sorted(
                {basis for record in data["locations"].values() for basis in _bases(name, record["terms"])}
            )
            holds = False if values and max(values) > limit.most else None if unknown or rests_on else True
            value = against(max(values), limit.most)[0] if values else "–"
            rows.append(
                {
                    "title": limit.title,
                    "value": value,
                    "limit": scientific(limit.most, 2),
                    "holds": holds,
                    "rests_on": rests_on,
                }
            )
    return rows


def _bases(name: str, terms: dict[str, TermRecord]) -> set[str]:
    """The marks of a term and of all that it rests on."""
    seen, waiting = set(), {name} & terms.keys()
    while waiting:
        seen |= waiting
        waiting = {below for each in waiting for below in terms[each]["inputs"]} - seen
    return {terms[each]["basis"] for each in seen if "basis" in terms[each]}


def _tally(rows: Sequence[Check], words: tuple[str, str, str]) -> str:
    counts = [sum(row["holds"] is state for row in rows) for state in (True, False, None)]
    return listing(f"{count} {word}" for count, word in zip(counts, words, strict=True) if count)


def _limits_claim(limits: list[LimitRow]) -> Claim:
    evidence = f"Of {len(limits)} limits, {_tally(limits, ('met', 'exceeded', 'not assessed'))}."
    if rests_on := sorted({basis for row in limits for basis in row["rests_on"]}):
        evidence += f" The figures rest on {listing(rests_on)} values, which are no evidence about this fleet."
    if any(row["value"] == "–" or (row["holds"] is None and not row["rests_on"]) for row in limits):
        evidence += " The shares of TVE need the distributions of ASE and AAD."
    return {
        "text": "Height keeping is within the limits of ICAO Doc 9574.",
        "evidence": evidence,
        "holds": _all_of(limits),
    }


def data_findings(data: ResultsRecord) -> Iterator[DataFinding]:
    where: dict[tuple[str, bool | None], list[str]] = {}
    for location, record in data["locations"].items():
        for evidence in (entry for source in record.get("data", {}).values() for entry in source["evidence"]):
            where.setdefault((evidence["text"], evidence["adequate"]), []).append(location)
    for (text, adequate), locations in where.items():
        scope = "" if len(set(locations)) == len(data["locations"]) else f"{listing(dict.fromkeys(locations))}: "
        yield {"text": scope + text, "holds": adequate, "measured": True}
    asked = [verdict for verdict in data["assessments"].values() if verdict["requested"]]
    if asked:
        missing = dict.fromkeys(name for verdict in asked for name in verdict["missing"])
        text = (
            f"Inputs are missing: {listing(missing)}."
            if missing
            else "Every assessment that the scenario asks for has all its inputs."
        )
        yield {"text": text, "holds": None if missing else True, "measured": False}
    for text in not_own(data["locations"].values()):
        yield {"text": text, "holds": None, "measured": False}
    given = {
        (term["file"], term["line"], name): "source" in term
        for record in data["locations"].values()
        for name, term in record["terms"].items()
        if term["origin"] == "given" and "preset" not in term and isinstance(term["value"], int | float)
    }
    text = f"Of the {len(given)} numbers that the scenario gives, {sum(given.values())} cite a source of their own."
    yield {"text": text, "holds": None, "measured": False}


def _caveat_row(caveat: CaveatRecord, locations: int) -> dict[str, object]:
    scope = f", at {listing(caveat['locations'], 4)}" if len(caveat["locations"]) < locations else ""
    risks = listing(ASSESSMENTS[name].title.lower() for name in caveat["assessments"])
    return {**caveat, "bears_on": f"{risks.capitalize()} risk{scope}", "effect": effect(caveat)}


def _data_claim(findings: list[DataFinding], still_open: int) -> Claim:
    """Counts typed into a scenario cannot be checked, so completeness alone does not support the claim."""
    measured = any(finding["measured"] and finding["holds"] for finding in findings)
    holds = False if any(finding["holds"] is False for finding in findings) else True if measured else None
    evidence = f"Of {len(findings)} findings, {_tally(findings, ('passed', 'failed', 'left to judgement'))}."
    if still_open:
        holds = False if holds is False else None
        evidence += f" {still_open} caveat{'s are' if still_open > 1 else ' is'} open."
    elif holds is None:
        evidence += " No raw data was checked against a criterion, so the signatories must judge the inputs."
    return {"text": "The data is adequate, as far as it can be checked.", "evidence": evidence, "holds": holds}
