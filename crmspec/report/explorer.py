"""What the HTML carries so that a figure can open its derivation: the terms of results.json, and the script."""

import base64
import hashlib
import json
import zlib
from collections.abc import Iterator

from markupsafe import Markup

from crmspec.assessments import ASSESSMENTS
from crmspec.bundle import TEMPLATES
from crmspec.local_risk import REGION
from crmspec.report.equations import equation_uri
from crmspec.report.term_tables import qualified_title
from crmspec.resolve.meanings import meaning
from crmspec.results.contract import CaseRecord, ResultsRecord, TermRecord, Verdict, every_case


def script() -> tuple[Markup, str]:
    """With its hash for the content security policy, which lets this script run and no other."""
    text = (TEMPLATES / "explore.js").read_text(encoding="utf-8")
    return Markup(text), "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _every_term(results: ResultsRecord) -> Iterator[tuple[str, TermRecord]]:
    for case in every_case(results).values():
        for location in case["locations"].values():
            yield from location["terms"].items()


def equations_of(results: ResultsRecord) -> dict[str, str]:
    """The data URI of each equation."""
    return {latex: equation_uri(latex) for _, term in _every_term(results) if (latex := term.get("equation"))}


def packed_terms(results: ResultsRecord) -> bytes:
    """Compressed JSON in base64, so that no text of a user can end its element.

    It has lists of pairs, because a JavaScript object would reorder names that are numbers.
    """
    cases = every_case(results)
    data = {
        "region": REGION,
        "titles": [(name, qualified_title(name, meaning(name).title)) for name in dict(_every_term(results))],
        "equations": list(equations_of(results).items()),
        "cases": [(name or "", list(_locations(case, results if name else None))) for name, case in cases.items()],
    }
    return base64.b64encode(zlib.compress(json.dumps(data, separators=(",", ":")).encode()))


def _locations(case: CaseRecord, base: CaseRecord | None) -> Iterator[tuple[str, object, object]]:
    """Each location, its terms that differ from those of `base`, and the settings of its data sources."""
    for location, record in case["locations"].items():
        before = base["locations"][location]["terms"] if base and location in base["locations"] else {}
        terms = {name: term for name, term in record["terms"].items() if term != before.get(name)}
        lost = dict.fromkeys(name for name in before if name not in record["terms"])
        settings = [(name, source["inputs"]) for name, source in record.get("data", {}).items()]
        yield location, list((terms | lost).items()), settings
    if means := [each for name, verdict in case["assessments"].items() for each in _regional_mean(name, verdict)]:
        yield REGION, means, []


def _regional_mean(assessment: str, verdict: Verdict) -> Iterator[tuple[str, object]]:
    """The region's risk is no term of the graph. It opens into the same risk at each location."""
    if (region := verdict.get("region")) and region["risk"] is not None:
        weights = [(location, weight["flight_time"]) for location, weight in region["weights"].items()]
        mean = {"value": region["risk"], "unit": "/h", "origin": "region", "inputs": [], "weights": weights}
        yield ASSESSMENTS[assessment].risk, mean
