"""`explain`, `diff`, `solve`, `sweep` and `sensitivity`."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crmspec.assessments import ASSESSMENTS
from crmspec.cli.options import AsJson, Cache, Changes, ScenarioPath, Scheduler, work_options
from crmspec.cli.terminal import bad_input_exits, say, say_exactly, tell
from crmspec.errors import InputError
from crmspec.resolve.counting import Options
from crmspec.scenario.scenario import load_scenario
from crmspec.scenario.sections.analysis import Revision

if TYPE_CHECKING:
    from crmspec.analysis.what_if import ResolvedCase
    from crmspec.report.earlier import EarlierAssessment

Case = Annotated[str | None, typer.Option(metavar="NAME", help="A case, in place of the base case.")]
Location = Annotated[str | None, typer.Option(metavar="NAME", help="One location, in place of all.")]
Year = Annotated[int | None, typer.Option("--year", metavar="YEAR", help="A year, in place of the base year.")]
Input = Annotated[str, typer.Option("--for", metavar="TERM", help="The input to vary.")]
_TARGETS = ", ".join(ASSESSMENTS)
_SIDE = "A scenario, a results.json, a report.pdf, or REV:path for one of them in git."


def _resolved_case(
    path: Path, changes: list[str] | None, case: str | None, location: str | None, options: Options
) -> "ResolvedCase":
    from crmspec.analysis.what_if import ResolvedCase

    scenario = load_scenario(path, changes or ())
    resolved = ResolvedCase.of(scenario, case, location, options)
    counted = [text for run in resolved.runs.values() for count in run.counted.values() for text in count.warnings]
    _warn([*map(str, scenario.warnings), *counted])
    return resolved


def _warn(warnings: list[str]) -> None:
    for warning in dict.fromkeys(warnings):
        tell(f"Warning: {warning}")


def _say_json(data: Mapping[str, object]) -> None:
    say_exactly(json.dumps(data, indent=1, allow_nan=False) + "\n")


def explain(
    scenario: ScenarioPath,
    term: Annotated[str, typer.Argument(metavar="TERM", help="A term's name, such as lateral.risk.")],
    location: Annotated[str | None, typer.Option(metavar="NAME", help="By default, where the term is highest.")] = None,
    case: Case = None,
    depth: Annotated[int | None, typer.Option(min=0, metavar="N", help="Show only this many levels of inputs.")] = None,
    as_json: AsJson = False,
    changes: Changes = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Show how a term was computed: its equation and inputs, and theirs, down to the file and line."""
    from crmspec.analysis.explain import explain as derivation
    from crmspec.cli.explain_text import tree_text

    with bad_input_exits(scenario):
        resolved = _resolved_case(scenario, changes, case, location, work_options(scenario, scheduler, cache))
        tree = derivation(resolved, term, depth)
    if as_json:
        _say_json(tree)
    else:
        say(tree_text(tree, scenario.parent, chosen=len(resolved.graphs) > 1))


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help=_SIDE)],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Likewise.")],
    as_json: AsJson = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown, for a pull request.")] = False,
    terms: Annotated[bool, typer.Option("--terms", help="List every changed term, and what it did.")] = False,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Say what changed between two assessments: the reports, the verdicts and the main causes."""
    from crmspec.analysis.diff.compare import compare
    from crmspec.cli.analysis_text import diff_markdown, diff_text

    with bad_input_exits():
        if as_json and markdown:
            raise InputError("--json and --markdown are two forms of output. Choose one.")
        sides = [_side(named, Options(scheduler, cache)) for named in (old, new)]
        found = compare(sides[0].data, sides[1].data, by_term=terms or as_json)
    _warn([warning for side in sides for warning in side.warnings])
    if as_json:
        _say_json(found)
    elif markdown:
        say_exactly(diff_markdown(found, terms=terms))
    else:
        say(diff_text(found, terms=terms))


def _side(named: str, options: Options) -> "EarlierAssessment":
    from crmspec.report import earlier

    if not os.path.lexists(named) and (revision := Revision.parse(named, Path.cwd())):
        return earlier.from_revision(revision, options, from_top=True)
    if not os.path.isfile(named):  # noqa: PTH113 - Path's own raises for a name that is too long
        raise InputError(f"{named} is not a file. Name a scenario, a results.json, a report.pdf, or REV:path.")
    return earlier.from_file(Path(named), named, work_options(Path(named), options.scheduler, options.cache))


def solve(
    scenario: ScenarioPath,
    term: Input,
    target: Annotated[str, typer.Option(metavar="ASSESSMENT", help=f"The TLS to meet, one of {_TARGETS}.")],
    year: Year = None,
    location: Location = None,
    case: Case = None,
    as_json: AsJson = False,
    changes: Changes = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Find the value of an input at which a TLS is just met at every location."""
    from crmspec.analysis.solve import solve as solution
    from crmspec.cli.analysis_text import solution_text

    with bad_input_exits(scenario):
        resolved = _resolved_case(scenario, changes, case, location, work_options(scenario, scheduler, cache))
        found = solution(resolved, term, target, year)
    _warn(found["warnings"])
    if as_json:
        _say_json(found)
    if not as_json or found["value"] is None:
        (tell if as_json else say)(solution_text(found, len(resolved.graphs)))


def sweep(
    scenario: ScenarioPath,
    term: Input,
    first: Annotated[str | None, typer.Option("--from", metavar="VALUE", help="By default, half the value.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="VALUE", help="By default, twice the value.")] = None,
    steps: Annotated[int, typer.Option(metavar="N", help="How many values, both ends included.")] = 11,
    log: Annotated[bool, typer.Option("--log", help="Space the values by equal factors.")] = False,
    target: Annotated[str | None, typer.Option(metavar="ASSESSMENT", help=f"Only one of {_TARGETS}.")] = None,
    year: Year = None,
    location: Location = None,
    case: Case = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write sweep.csv and sweep.svg.")] = Path("out"),
    as_json: AsJson = False,
    changes: Changes = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Tabulate and plot each risk against an input."""
    from crmspec.analysis.sweep import sweep as swept
    from crmspec.cli.analysis_text import sweep_text
    from crmspec.report.sweep_files import write_sweep

    with bad_input_exits(scenario):
        resolved = _resolved_case(scenario, changes, case, location, work_options(scenario, scheduler, cache))
        found = swept(resolved, term, (first, last), steps=steps, log=log, target=target, year=year)
        paths = write_sweep(found, resolved.scenario, out)
    _warn(found["warnings"])
    if as_json:
        _say_json(found)
    else:
        say(sweep_text(found, len(resolved.graphs)))
    tell(f"Wrote {' and '.join(map(str, paths))}.")


def sensitivity(
    scenario: ScenarioPath,
    location: Annotated[str | None, typer.Option(metavar="NAME", help="By default, each risk's worst.")] = None,
    case: Case = None,
    as_json: AsJson = False,
    changes: Changes = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Rank the inputs by each risk's elasticity to them."""
    from crmspec.analysis.sensitivity import sensitivities
    from crmspec.cli.analysis_text import sensitivity_text

    with bad_input_exits(scenario):
        resolved = _resolved_case(scenario, changes, case, location, work_options(scenario, scheduler, cache))
        if not (found := sensitivities(resolved.graphs)):
            raise InputError("No risk can be assessed. `crmspec check` says what is missing.")
    if as_json:
        _say_json({"case": case, "assessments": found})
    else:
        say(sensitivity_text(found))
