"""The commands, gathered."""

from typing import Annotated

import typer

from crmspec.cli import analysis, run, signing, starter
from crmspec.cli.terminal import prepare_terminal, say
from crmspec.version import __version__

# Typer's own tracebacks show local variables, which may hold a password.
app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"crmspec {__version__}")
        raise typer.Exit


@app.callback()
def crmspec(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Assess the risk of mid-air collision in an airspace, from a YAML scenario to a signed safety case.

    Exit status: 0 done; 1 a check failed; 2 bad input.
    """
    prepare_terminal()


for command in (
    *(starter.init, run.check, run.run),
    *(signing.keygen, signing.sign, signing.verify, signing.extract),
    *analysis.COMMANDS,
    starter.schema,
):
    app.command()(command)
