"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.", readable=False)]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="TERM=VALUE", help="Give a term another value. May be repeated.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to count tracks on.")]
Cache = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to keep the counts of tracks between runs.")]
