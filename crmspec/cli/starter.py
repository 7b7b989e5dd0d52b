"""`init` and `schema`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from crmspec.bundle import EXAMPLES
from crmspec.cli.terminal import bad_input_exits, say_exactly, tell
from crmspec.errors import InputError, suggestion
from crmspec.formatting import listing

SCHEMA_FILE = "scenario.schema.json"


def examples() -> list[str]:
    return sorted(path.parent.name for path in EXAMPLES.glob("*/scenario.yaml"))


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path(),
    example: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(examples())}.")] = "starter",
) -> None:
    """Write a commented starter scenario, or a copy of an example."""
    from crmspec.scenario.json_schema import json_schema

    with bad_input_exits():
        source = EXAMPLES / _example_named(example)
        files = [path.relative_to(source) for path in sorted(source.rglob("*")) if _belongs(path, source)]
        if taken := [str(folder / name) for name in files if (folder / name).exists()]:
            raise InputError(
                f"Nothing was written, because that would overwrite {listing(taken)}. Choose another folder."
            )
        try:
            for name in files:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source / name, folder / name)
            if not (folder / SCHEMA_FILE).exists():
                (folder / SCHEMA_FILE).write_text(json_schema(), encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    tell(f"Wrote {folder / 'scenario.yaml'}. Assess it with: crmspec run {_quoted(folder / 'scenario.yaml')}")


def _example_named(name: str) -> str:
    """The start of a name will do, where it fits only one."""
    fitting = [known for known in examples() if known == name] or [k for k in examples() if k.startswith(name)]
    if len(fitting) != 1:
        raise InputError(
            f'"{name}" is not an example.{suggestion(name, examples())} There are {", ".join(examples())}.'
        )
    return fitting[0]


def _belongs(path: Path, source: Path) -> bool:
    """Running an example where it lies leaves outputs and caches that are no part of it."""
    top = path.relative_to(source).parts[0]
    return path.is_file() and top != "out" and not top.startswith((".", "__"))


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def schema(results: Annotated[bool, typer.Option("--results", help="That of results.json instead.")] = False) -> None:
    """Print the JSON Schema of a scenario, for an editor's completion, or of results.json."""
    from crmspec.results.reader import results_schema
    from crmspec.scenario.json_schema import json_schema

    say_exactly(results_schema() if results else json_schema())
