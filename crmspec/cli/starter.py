"""`init` and `schema`."""

from collections.abc import Iterator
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
    example: Annotated[str | None, typer.Option(metavar="NAME", help=f"One of {', '.join(examples())}.")] = None,
    annual: Annotated[bool, typer.Option("--annual", help="A monitoring year's folder, with blank forms.")] = False,
    fir: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="With --annual: a FIR, or several with commas between.")
    ] = None,
    year: Annotated[int | None, typer.Option(min=2000, max=2079, help="With --annual: the year to assess.")] = None,
) -> None:
    """Write a commented starter scenario, a copy of an example, or the folder of a monitoring year."""
    firs = [name.strip() for names in fir or () for name in names.split(",") if name.strip()]
    with bad_input_exits():
        if annual and example:
            raise InputError("--annual and --example each write a scenario. Choose one.")
        if not annual and (firs or year):
            raise InputError("--fir and --year are for a monitoring year. Add --annual.")
        if annual:
            from crmspec.forms.annual import annual_files

            _write_new(folder, annual_files(firs, year))
        else:
            source = EXAMPLES / _example_named(example or "starter")
            paths = [path for path in sorted(source.rglob("*")) if _belongs(path, source)]
            _write_new(folder, {path.relative_to(source).as_posix(): path.read_bytes() for path in paths})
    scenario = folder / "scenario.yaml"
    steps = "".join(f"\n{step}" for step in _steps(folder, named=bool(firs))) + "\n4." if annual else ""
    tell(f"Wrote {scenario}.{steps} Assess it with: crmspec run {_quoted(scenario)}")


def _write_new(folder: Path, files: dict[str, bytes]) -> None:
    from crmspec.scenario.json_schema import json_schema

    if taken := [str(folder / name) for name in files if (folder / name).exists()]:
        raise InputError(f"Nothing was written, because that would overwrite {listing(taken)}. Choose another folder.")
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        if not (folder / SCHEMA_FILE).exists():
            (folder / SCHEMA_FILE).write_text(json_schema(), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None


def _steps(folder: Path, named: bool) -> Iterator[str]:
    from crmspec.forms.annual import UNNAMED_FIR

    yield f"1. Fill in the waypoints and the airways, in {folder / 'network'}."
    yield f"2. Send each State the three forms in {folder / 'blank-forms'}."
    yield f"3. Put what comes back in the folders of its FIR, under {folder / 'firs'}."
    if not named:
        yield f"   Give the folder {UNNAMED_FIR} the name of your FIR, and copy it for each other FIR."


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
