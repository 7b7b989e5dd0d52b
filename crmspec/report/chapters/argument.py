"""The safety argument: claims, each with its evidence and its status."""

from collections.abc import Iterator, Sequence
from typing import Literal, TypedDict

from crmspec.formatting import against, scientific
from crmspec.report.summary.caveats import shown_caveat
from crmspec.report.summary.standing import standing
from crmspec.report.theme import Theme
from crmspec.resolve.rules.height_keeping import LIMITS
from crmspec.results.caveats import open_caveats
from crmspec.results.contract import ResultsRecord, TermRecord, Verdict, number_in
from crmspec.results.notes import not_own
from crmspec.results.results import Results


class Check(TypedDict):
    """`holds` is None where it cannot be judged."""

    holds: bool | None


class Claim(Check):
    """`kind` picks the template's sentences, and `about` has their values."""

    kind: Literal["risk", "projection", "limits", "data"]
    about: object


class LimitRow(Check):
    """`rests_on` says which of "borrowed" and "invented" values the figure rests on."""

    rests_on: list[str]
    title: str
    value: str | None
    limit: str


class DataFinding(Check):
    """A `measured` finding is a check made on data. The others are on the scenario."""

    kind: Literal["measured", "inputs", "not own", "sources"]
    about: object


def context(results: Results, theme: Theme) -> dict[str, object] | None:
    data, scenario = results.data, results.resolution.scenario
    limits, findings = limit_rows(data), list(data_findings(data))
    claims = [claim for name, verdict in data["assessments"].items() for claim in _risk_claims(name, verdict, data)]
    if limits:
        claims.append({"kind": "limits", "holds": _all_of(limits), "about": _limits_evidence(limits)})
    if not claims and not scenario.settings.children("report.hazards"):
        return None
    claims.append(_data_claim(findings, len(open_caveats(data))))
    blank = {"effect": "", "mitigations": (), "owner": "", "status": ""}
    return {
        "claims": claims,
        "holds": _all_of(claims),
        "limits": limits,
        "findings": findings,
        "locations": len(data["locations"]),
        "caveats": list(map(shown_caveat, data["caveats"])),
        "hazards": {
            name: blank | hazard.plain() for name, hazard in scenario.settings.children("report.hazards").items()
        },
    }


def _all_of(claims: Sequence[Check]) -> bool | None:
    states = [claim["holds"] for claim in claims]
    return False if False in states else None if None in states else True


def _risk_claims(name: str, verdict: Verdict, data: ResultsRecord) -> Iterator[Claim]:
    found = standing(name, data)
    yield {"kind": "risk", "holds": verdict["met"], "about": found}
    if found["last"]:
        holds = False if found["first_over"] else None if found["first_year_not_shown"] else True
        yield {"kind": "projection", "holds": holds, "about": found}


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
            value = against(max(values), limit.most)[0] if values else None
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


def _tally(rows: Sequence[Check]) -> list[int]:
    """How many hold, how many fail, and how many cannot be judged."""
    return [sum(row["holds"] is state for row in rows) for state in (True, False, None)]


def _limits_evidence(limits: list[LimitRow]) -> dict[str, object]:
    return {
        "tally": _tally(limits),
        "rests_on": sorted({basis for row in limits for basis in row["rests_on"]}),
        "lacks_inputs": any(not row["value"] or (row["holds"] is None and not row["rests_on"]) for row in limits),
    }


def data_findings(data: ResultsRecord) -> Iterator[DataFinding]:
    where: dict[tuple[str, bool | None], dict[str, None]] = {}
    for location, record in data["locations"].items():
        for evidence in (entry for source in record.get("data", {}).values() for entry in source["evidence"]):
            where.setdefault((evidence["text"], evidence["adequate"]), {})[location] = None
    for (text, adequate), locations in where.items():
        yield {"kind": "measured", "holds": adequate, "about": {"text": text, "locations": list(locations)}}
    if asked := [verdict for verdict in data["assessments"].values() if verdict["requested"]]:
        missing = list(dict.fromkeys(name for verdict in asked for name in verdict["missing"]))
        yield {"kind": "inputs", "holds": None if missing else True, "about": missing}
    for text in not_own(data["locations"].values()):
        yield {"kind": "not own", "holds": None, "about": text}
    given = {
        (term["file"], term["line"], name): "source" in term
        for record in data["locations"].values()
        for name, term in record["terms"].items()
        if term["origin"] == "given" and "preset" not in term and isinstance(term["value"], int | float)
    }
    yield {"kind": "sources", "holds": None, "about": {"given": len(given), "cited": sum(given.values())}}


def _data_claim(findings: list[DataFinding], still_open: int) -> Claim:
    """Counts typed into a scenario cannot be checked, so completeness alone does not support the claim."""
    measured = any(finding["kind"] == "measured" and finding["holds"] for finding in findings)
    failed = any(finding["holds"] is False for finding in findings)
    holds = False if failed else True if measured and not still_open else None
    return {"kind": "data", "holds": holds, "about": {"tally": _tally(findings), "open_caveats": still_open}}
