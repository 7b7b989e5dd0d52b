"""`run` and `check`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from crmspec.assessments import ASSESSMENTS
from crmspec.atomic import check_writable, replace_files
from crmspec.cli.keys import Certificates, Key, KeyLabel, KeyOptions, Module, Token
from crmspec.cli.options import AsJson, Cache, Changes, ScenarioPath, Scheduler, work_options
from crmspec.cli.signing import Role, Timestamp, signing_step
from crmspec.cli.terminal import BAD_INPUT, CHECK_FAILED, bad_input_exits, say, say_exactly, tell
from crmspec.cli.verdict_table import caveat_lines, parameter_lines, run_summary
from crmspec.formatting import listing
from crmspec.pipeline import assess_scenario
from crmspec.report.network_check import draw_network
from crmspec.report.outputs import write_outputs
from crmspec.resolve.counting import DataError, TableWriter
from crmspec.results.contract import Verdict
from crmspec.results.tables import account_lines
from crmspec.scenario.scenario import Scenario, load_scenario


def run(
    scenario: ScenarioPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("out"),
    no_pdf: Annotated[bool, typer.Option("--no-pdf", help="Write results.json alone.")] = False,
    as_json: AsJson = False,
    changes: Changes = None,
    fail_over_tls: Annotated[
        bool, typer.Option("--fail-over-tls", help="Exit with 1 if a TLS is not met, not shown, or cannot be assessed.")
    ] = False,
    sign: Annotated[bool, typer.Option("--sign", help="Sign the report with --key or --pkcs11.")] = False,
    key: Key = None,
    certificates: Certificates = None,
    module: Module = None,
    token: Token = None,
    key_label: KeyLabel = None,
    role: Role = None,
    timestamp: Timestamp = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Assess a scenario: print the verdicts, and write results.json, results.xlsx, report.html and report.pdf."""
    with bad_input_exits(scenario), ExitStack() as open_key:
        loaded = load_scenario(scenario, changes or ())
        check_writable(out)
        key_options = KeyOptions(key, tuple(certificates or ()), module, token, key_label)
        signer = open_key.enter_context(
            signing_step(loaded, sign=sign, pdf=not no_pdf, key=key_options, role=role, timestamp=timestamp)
        )
        try:
            results = assess_scenario(loaded, work_options(scenario, scheduler, cache))
        except DataError as error:
            # Under another name, they cannot be taken for those of the earlier results.
            _write_tables({f"failed-{name}": table for name, table in error.tables.items()}, out)
            raise
        written = write_outputs(results, out, report=not no_pdf, sign=signer)
    if as_json:
        say_exactly(results.to_json())
        for line in caveat_lines(results.data):
            tell(line)
    else:
        say(run_summary(results.data))
    for warning in results.data["warnings"]:
        tell(f"Warning: {warning}")
    for note in (*written.notes, f"Wrote {listing(map(str, written.paths))}."):
        tell(note)
    if written.pdf_failure:
        tell(written.pdf_failure)
    if fail_over_tls and (failed := _failed(results.data["assessments"])):
        tell(f"Not shown to meet its TLS: {listing(failed)} risk.")
        raise typer.Exit(CHECK_FAILED)
    if written.pdf_failure:
        raise typer.Exit(BAD_INPUT)


def _failed(assessments: dict[str, Verdict]) -> list[str]:
    """A gate must not open because an input went missing."""
    return [
        ASSESSMENTS[name].title.lower()
        for name, verdict in assessments.items()
        if verdict["status"] != "met" and (verdict["status"] != "not assessed" or verdict["requested"])
    ]


def _draw_network(scenario: Scenario, out: Path | None) -> None:
    for note in draw_network(scenario, out):
        tell(note)


def _write_tables(tables: dict[str, TableWriter], out: Path | None) -> None:
    if tables and out:
        replace_files(out, tables)
        tell(f"Wrote {listing(str(out / name) for name in tables)}.")
    elif tables:
        tell(f"To have {listing(tables)} written, add --out DIR.")


def check(
    scenario: ScenarioPath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write the findings tables and the map.")
    ] = None,
    changes: Changes = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Validate a scenario and its data, and give the findings without a verdict."""
    from crmspec.report.earlier import previous_of
    from crmspec.report.history import history_warnings, trend_of

    with bad_input_exits(scenario):
        loaded = load_scenario(scenario, changes or ())
        try:
            results = assess_scenario(loaded, work_options(scenario, scheduler, cache))
        except DataError as error:
            _write_tables(error.tables, out)
            _draw_network(loaded, out)
            raise
        resolution, data = results.resolution, results.data
        counts = [counted for resolved in resolution.base.values() for counted in resolved.counted.values()]
        for line in account_lines(data):
            say(line)
        for finding in dict.fromkeys(finding for counted in counts for finding in counted.findings):
            say(finding)
        _write_tables(resolution.tables(), out)
        _draw_network(loaded, out)
        previous = previous_of(loaded)
        trend_of(loaded, data)
    for warning in (*data["warnings"], *(previous.warnings if previous else ()), *history_warnings(loaded)):
        tell(f"Warning: {warning}")
    for line in (*caveat_lines(data), *parameter_lines(data)):
        say(line)
    for name, verdict in data["assessments"].items():
        if verdict["missing"]:
            scope = " everywhere" if "follows" in verdict else ""
            say(f"{ASSESSMENTS[name].title} risk will not be assessed{scope}. Missing: {listing(verdict['missing'])}.")
    say(f"{scenario} is valid.")
