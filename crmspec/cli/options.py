"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from crmspec.resolve.counting import Options

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.", readable=False)]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="TERM=VALUE", help="Give a term another value. May be repeated.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to count tracks on.")]
Cache = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to keep the counts of tracks between runs.")]


def work_options(scenario: Path, scheduler: str | None, cache: Path | None) -> Options:
    """The cache is made only where there are tracks to count."""
    return Options(scheduler, cache or scenario.parent / ".crmspec-cache")
