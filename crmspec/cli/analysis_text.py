"""What the analyses print."""

import re
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from crmspec import local_risk
from crmspec.analysis.diff.meeting import meeting_blocks
from crmspec.analysis.diff.records import Diff
from crmspec.analysis.diff.wording import Block, Wording
from crmspec.analysis.figures import FIGURES
from crmspec.analysis.sensitivity import Elasticity, Sensitivity
from crmspec.analysis.solve import NoSolution, Solution, Standing
from crmspec.analysis.sweep import Sweep
from crmspec.analysis.what_if import Variation
from crmspec.cli.terminal import table
from crmspec.formatting import against, e_notation, listing, number
from crmspec.results.verdicts import STATUS_WORDS
from crmspec.text import printable

_WORDING = Wording(e_notation, most_inputs=100, most_effects=20)
_DIGITS = 6


def _quantity(value: float, unit: str, limit: str | None = None) -> str:
    """A limit is rounded to the side on which the TLS is met, so that the printed figure can be used."""
    if limit:
        exact = Decimal(f"{value:.10g}")
        step = Decimal(1).scaleb(min(exact.adjusted() + 1 - _DIGITS, 0 if abs(value) < 1e9 else 99))
        value = float(exact.quantize(step, ROUND_FLOOR if limit == "at most" else ROUND_CEILING))
    text = f"{number(value, _DIGITS, e_notation)} {unit}".strip()
    return (
        f"{text} (about {number(value * 60, 4, e_notation)} min)" if limit and unit == "h" and 0 < value < 10 else text
    )


def _present(found: Variation, locations: int) -> Iterator[str]:
    now, unit = found["now"], found["unit"]
    low, high = _quantity(min(now.values()), unit), _quantity(max(now.values()), unit)
    if low == high:
        yield f"It is now {low}." + f" It applies at {listing(now)} only." * (len(now) < locations)
    else:
        yield f"It is now from {low} to {high}, by location. One value is given to {listing(now)}."
    if found["parts_scaled"]:
        yield "It is a total, whose parts were all scaled alike. A total that is given in their place can differ."
    if found["recounted"]:
        yield "The data was counted again for each value."


def solution_text(found: Solution | NoSolution, locations: int) -> str:
    unit, risk = found["unit"], FIGURES[found["target"]].title.lower()
    when = f" in {found['year']}" if found["year"] else ""
    if "nearest" in found:
        return "\n".join([*_no_solution(found, f"{risk}{when}", locations), *_present(found, locations)])
    limits = " ".join(
        f"{joint}{limit['limit']} {_quantity(limit['value'], unit, limit['limit'])}"
        for limit, joint in ((found, ""), (found["other_limit"], _joint(found)))
        if limit
    )
    where = f", {local_risk.where(found['location'])}" if locations > 1 else ""
    figures = e_notation(found["risk"], 4, trim=True), e_notation(found["tls"], 4, trim=True)
    lines = [
        f"{found['term']}: {limits}",
        f"The {risk}{when} is then {figures[0]} against a TLS of {figures[1]}{where}.",
    ]
    return "\n".join([*lines, *_doubt(found), *_present(found, locations)])


def _doubt(found: Solution) -> Iterator[str]:
    if found["status"] != "not shown":
        return
    yield f'The verdict there is "not shown", because of the open caveats: {listing(found["caveats"])}.'
    if limit := found["with_caveats"]:
        value = _quantity(limit["value"], found["unit"], limit["limit"])
        yield f"To meet the TLS with them at their worst, it must be {limit['limit']} {value}."
    else:
        yield "No value meets the TLS while they are open. `crmspec check` says how to settle each."


def _joint(found: Solution) -> str:
    """Two limits enclose the values that meet the TLS, or those that do not."""
    other = found["other_limit"]
    return "and " if other and (found["limit"] == "at least") == (found["value"] <= other["value"]) else "or "


def _no_solution(found: NoSolution, risk: str, locations: int) -> Iterator[str]:
    nearest, unit = found["nearest"], found["unit"]
    span = " to ".join(_quantity(float(f"{end:.3g}"), unit) for end in found["searched"])
    closest, tls = against(nearest["risk"], nearest["tls"], e_notation)
    where = f" {local_risk.where(nearest['location'])}" if locations > 1 else ""
    if nearest["status"] == "not shown":
        yield f"No solution: the risk is within the TLS at every value of {found['term']}."
        yield f"It is not shown to meet it, because of the open caveats: {listing(found['caveats'])}."
    elif nearest["met"]:
        yield f"No solution: the TLS is met at every value of {found['term']}."
        yield f"From {span}, the {risk} is at most {closest}{where}, against a TLS of {tls}."
    else:
        yield f"No solution: the TLS is not met at any value of {found['term']}."
        yield f"From {span}, the {risk} is never lower than {closest}{where}, against a TLS of {tls}."


def sweep_text(found: Sweep, locations: int) -> str:
    targets = {(name, standing["tls"]) for row in found["rows"] for name, standing in row["assessments"].items()}
    # The worst location, and with it the TLS, may change from row to row.
    name_tls = locations > 1 or len(targets) > len(found["rows"][0]["assessments"])

    def cell(standing: Standing) -> str:
        risk, tls = against(standing["risk"], standing["tls"], e_notation)
        where = f" ({standing['location']})" * (locations > 1)
        return f"{risk} {STATUS_WORDS[standing['status']]}{where}" + f", TLS {tls}" * name_tls

    header = [found["term"], *(FIGURES[name].title for name in found["rows"][0]["assessments"])]
    rows = [[_quantity(row["value"], found["unit"]), *map(cell, row["assessments"].values())] for row in found["rows"]]
    when = f", in {found['year']}" if found["year"] else ""
    return "\n".join(
        [table(header, rows), *_present(found, locations), f"Risks are fatal accidents per flight hour{when}."]
    )


def sensitivity_text(found: dict[str, Sensitivity]) -> str:
    def cells(entry: Elasticity) -> list[str]:
        value = "in all groups" if entry["value"] is None else _quantity(entry["value"], entry["unit"])
        return [f"{entry['elasticity']:+.3g}", entry["term"] + " (counts held)" * entry["data_held"], value]

    tables = [
        f"{FIGURES[name].title}: {e_notation(risk['risk'])}"
        + ("\n" if risk["location"] == "all" else f" at {risk['location']}\n")
        + table(["Elasticity", "Input", "Value"], list(map(cells, risk["inputs"])))
        for name, risk in found.items()
    ]
    return "\n\n".join([*tables, "An elasticity is the change in per cent when the input grows by one per cent."])


def _diff_blocks(found: Diff, terms: bool) -> list[Block]:
    if terms:
        return list(_WORDING.blocks(found))
    return [*meeting_blocks(found, _WORDING), *[Block("For every changed input, add --terms.")] * found["changed"]]


def diff_text(found: Diff, *, terms: bool) -> str:
    blocks = _diff_blocks(found, terms)
    return "\n\n".join(
        f"{block.title}\n{table(block.header, block.rows)}" if block.rows else block.title for block in blocks
    )


def diff_markdown(found: Diff, *, terms: bool) -> str:
    return "\n\n".join(map(_markdown, _diff_blocks(found, terms))) + "\n"


def _markdown(block: Block) -> str:
    if not block.rows:
        return _escaped(block.title)
    rule = ["--:" if column >= block.numbers_from else "---" for column in range(len(block.header))]
    rows = [block.header, rule, *([_escaped(cell) for cell in row] for row in block.rows)]
    return "\n".join([f"### {_escaped(block.title)}", "", *(f"| {' | '.join(row)} |" for row in rows)])


def _escaped(text: str) -> str:
    """Users' names must not become markup, links or mentions. An underscore inside a word is none of those."""
    text = re.sub(r"[\\`*\[\]<>|~&$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(printable(text).split()))
    return re.sub(r"@|#|:(?=//)|(?<=www)(?=\.)", lambda found: found[0] + "&#8203;", text)
