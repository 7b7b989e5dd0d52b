"""The commands, gathered."""

from typing import Annotated

import typer

from crmspec.cli import run, signing, starter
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
    starter.init,
    run.run,
    run.check,
    signing.sign,
    signing.verify,
    signing.extract,
    signing.keygen,
    starter.schema,
):
    app.command()(command)

for _name in ("analysis",):  # TEMPORARY
    if __import__("importlib.util").util.find_spec(f"crmspec.cli.{_name}"):
        for command in __import__("importlib").import_module(f"crmspec.cli.{_name}").COMMANDS:
            app.command()(command)
