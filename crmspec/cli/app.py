"""The commands, gathered."""

from importlib import import_module
from typing import Annotated

import typer

from crmspec.cli.terminal import prepare_terminal, say
from crmspec.version import __version__

# By module, in the order of the help.
_COMMANDS = {
    "starter": ("init", "schema"),
    "run": ("check", "run"),
    "signing": ("keygen", "sign", "extract"),
    "verify": ("verify",),
    "analysis": ("explain", "diff", "solve", "sweep", "sensitivity"),
}


def _show_version(asked: bool) -> None:
    if asked:
        say(f"crmspec {__version__}")
        raise typer.Exit


def _crmspec(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Assess the risk of mid-air collision in an airspace, from a YAML scenario to a signed safety case.

    Exit status: 0 done; 1 a check failed; 2 bad input.
    """
    prepare_terminal()


def build_app(asked: str = "") -> typer.Typer:
    """With only the command `asked` for, if it is one: loading all would slow a short run."""
    # Typer's own tracebacks show local variables, which may hold a password.
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_crmspec)
    commands = [(module, name) for module, names in _COMMANDS.items() for name in names]
    for module, name in [command for command in commands if command[1] == asked] or commands:
        app.command(name)(getattr(import_module(f"crmspec.cli.{module}"), name))
    return app
