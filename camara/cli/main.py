"""The `camara` command. Its exit status is 0 done, 1 refused or a check failed, 2 wrong usage."""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from camara import __version__
from camara.cli.commands import COMMANDS
from camara.cli.groups import group
from camara.core.errors import CamaraError, FieldsError


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"camara {__version__}")
        raise typer.Exit


def _start(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    from camara.config.logs import configure_logs

    configure_logs()


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # Files made by redirection must not depend on the locale.
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        arguments = sys.argv[1:] if arguments is None else arguments
        typed = next((each for each in arguments if not each.startswith("-")), None)
        _program(typed if typed in COMMANDS else None)(arguments, prog_name="camara")
    except FieldsError as error:
        _fail(" ".join(error.problems.values()))
    except CamaraError as error:
        _fail(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


@cache
def _program(typed: str | None) -> Callable[..., object]:
    """The other commands are there by name alone, for the help and for suggestions."""
    app = group("Ledger and settlement for the clearing house of Mexico's electricity auctions.")
    app.callback()(_start)
    for name, (place, summary) in COMMANDS.items():
        module, attribute = place.split(".")
        found = getattr(import_module(f"camara.cli.{module}"), attribute) if name == typed else None
        if isinstance(found, typer.Typer):
            runs_alone = found.registered_callback is not None
            app.add_typer(found, name=name, short_help=summary, no_args_is_help=not runs_alone)
        else:
            app.command(name, short_help=summary)(found or (lambda: None))
    return typer.main.get_command(app)


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(1)
