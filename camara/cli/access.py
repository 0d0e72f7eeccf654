"""Opening the installation for a command, and finding out who is typing it."""

import os
import sys
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from camara.access.authenticators import use_code
from camara.access.throttle import throttled
from camara.access.users import User, authenticate
from camara.app.installation import Installation, Service, opened
from camara.app.use_case import Arguments, Caller, Machine, Result, UseCase, is_founded
from camara.config.settings import load_settings
from camara.config.sources import read_text
from camara.context import Context
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.registry.contracts import portfolio_named

_ADDRESS = "command line"


@dataclass(frozen=True, slots=True)
class Request:
    tx: Tx
    context: Context
    portfolio: str


def installation() -> AbstractContextManager[Installation]:
    return opened(load_settings(), simulator)


def simulator(
    here: Installation, needs: Collection[Service]
) -> AbstractContextManager[Installation]:
    from camara.sandbox.services import simulate  # Slow to load.

    return simulate(here, needs)


@contextmanager
def reading(portfolio: str) -> Iterator[Request]:
    with installation() as here, here.database.snapshot() as tx:
        yield Request(tx, here.context(), portfolio_named(tx, portfolio))


@contextmanager
def auditing(portfolio: str) -> Iterator[Request]:
    """Like `reading`, but on the standby if one is set."""
    with installation() as here, here.audit_snapshot() as tx:
        yield Request(tx, here.context(), portfolio_named(tx, portfolio))


@contextmanager
def reading_the_house() -> Iterator[tuple[Tx, Installation]]:
    """For what is of no one portfolio."""
    with installation() as here, here.database.snapshot() as tx:
        yield tx, here


def perform(
    name: str | None,
    case: UseCase[Arguments, Result],
    /,
    *arguments: Arguments.args,
    **options: Arguments.kwargs,
) -> Result:
    """Call a use case as the named user, who gives their password."""
    with installation() as here:
        return case(caller_for(here, name, case), *arguments, **options)


def perform_unattended(
    case: UseCase[Arguments, Result], /, *arguments: Arguments.args, **options: Arguments.kwargs
) -> Result:
    """Call a use case as whoever has the command line."""

    with installation() as here:
        return case(Caller(here, Machine.OPERATOR), *arguments, **options)


def importer(here: Installation, name: str | None, case: UseCase[..., Any]) -> Caller:
    """Log a user in if one is named, or if a control asks for it. Only then is CAMARA_USER read."""
    if name or here.settings.controls.login_for_imports_and_closes:
        return caller_for(here, name or os.environ.get("CAMARA_USER"), case)
    return Caller(here, Machine.IMPORTER)


def caller_for(here: Installation, name: str | None, case: UseCase[..., Any]) -> Caller:
    """Log a user in for a use case. Until there is an administrator, nobody needs to be one."""

    caller = Caller(here, Machine.FOUNDER)
    if Machine.FOUNDER not in case.who or is_founded(caller):
        user = log_in(here, name)
        caller = Caller(
            here, user, lambda: give_code(here, user) if user.has_authenticator else None
        )
    case.admit(caller)
    return caller


def named(here: Installation, portfolio: str) -> str:
    with here.database.snapshot() as tx:
        return portfolio_named(tx, portfolio)


def log_in(here: Installation, name: str | None) -> User:
    if not name:
        raise RefusedError(
            "Say who you are with --user or CAMARA_USER. `camara users add` creates a user."
        )
    password = secret("CAMARA_PASSWORD", f"Password of {name}")
    with throttled(here.database, name, _ADDRESS) as tx:
        return authenticate(tx, name, password)


def give_code(here: Installation, user: User) -> None:
    code = secret("CAMARA_CODE", "The authenticator's code")
    with throttled(here.database, user.name, _ADDRESS) as tx:
        use_code(tx, here.vault, user.name, code)


def can_ask_for(variable: str) -> bool:
    return sys.stdin.isatty() or any(os.environ.get(variable + end) for end in ("", "_FILE"))


def secret(variable: str, prompt: str, *, twice: bool = False) -> str:
    """Never an argument, since those show in the list of processes."""
    if file := os.environ.get(f"{variable}_FILE"):
        if not Path(file).exists():
            raise RefusedError(f"{variable}_FILE names {file}, which does not exist.")
        return read_text(Path(file)).rstrip("\r\n")
    if given := os.environ.get(variable):
        return given
    if not sys.stdin.isatty():
        raise RefusedError(f"There is no terminal to ask at. Set {variable}_FILE or {variable}.")
    return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=twice, err=True))
