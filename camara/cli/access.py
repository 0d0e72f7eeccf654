"""Opening the installation for a command, and finding out who is typing it."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import typer

from camara.access.authenticators import use_code
from camara.access.throttle import throttled
from camara.access.users import Role, User, authenticate, has_admin
from camara.app.installation import Installation, opened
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


@dataclass(frozen=True, slots=True)
class UsersRequest(Request):
    user: User


def installation() -> AbstractContextManager[Installation]:
    return opened(load_settings())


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
def as_treasury(
    name: str | None, portfolio: str, *, approves: bool = False
) -> Iterator[UsersRequest]:
    """One transaction on a portfolio, by a member of treasury who has given their password."""
    with installation() as here:
        portfolio, user = (
            named(here, portfolio),
            log_in(here, name, Role.TREASURY, approves=approves),
        )
        with here.database.transaction() as tx:
            yield UsersRequest(tx, here.context(user.name), portfolio, user)


@contextmanager
def as_user(
    name: str | None, *, approves: bool = False, with_code: bool = False
) -> Iterator[tuple[Tx, Context, User]]:
    """One transaction by someone who has given their password. The use case checks their role."""
    with installation() as here:
        user = log_in(here, name, None, approves=approves, with_code=with_code)
        with here.database.transaction() as tx:
            yield tx, here.context(user.name), user


@contextmanager
def as_administrator(name: str | None) -> Iterator[tuple[Tx, str]]:
    with installation() as here:
        actor = administrator(here, name)
        with here.database.transaction() as tx:
            yield tx, actor


def named(here: Installation, portfolio: str) -> str:
    with here.database.snapshot() as tx:
        return portfolio_named(tx, portfolio)


def log_in(
    here: Installation,
    name: str | None,
    role: Role | None,
    *,
    approves: bool = False,
    with_code: bool = False,
) -> User:
    """Check a person's password and, to approve or `with_code`, any authenticator's code.

    In production, whoever approves must have an authenticator, and a password of their own.
    """
    if not name:
        raise RefusedError(
            "Say who you are with --user or CAMARA_USER. `camara users add` creates a user."
        )
    password = secret("CAMARA_PASSWORD", f"Password of {name}")
    with throttled(here.database, name, _ADDRESS) as tx:
        user = authenticate(tx, name, password)
    if role:
        user.require(role)
    if approves and not here.settings.is_sandbox:
        user.require(Role.TREASURY)
        user.require_own_credentials()
    if (approves or with_code) and user.has_authenticator:
        give_code(here, user)
    return user


def give_code(here: Installation, user: User) -> None:
    code = secret("CAMARA_CODE", "The authenticator's code")
    with throttled(here.database, user.name, _ADDRESS) as tx:
        use_code(tx, user.name, code)


def can_ask_for(variable: str) -> bool:
    return sys.stdin.isatty() or any(os.environ.get(variable + end) for end in ("", "_FILE"))


def administrator(here: Installation, name: str | None) -> str:
    """The actor for what only an administrator may do, once there is one."""
    with here.database.snapshot() as tx:
        guarded = has_admin(tx)
    return log_in(here, name, Role.ADMIN).name if guarded else here.context().actor


def secret(variable: str, prompt: str, *, twice: bool = False) -> str:
    """Never an argument, since those show in the list of processes."""
    if file := os.environ.get(f"{variable}_FILE"):
        if not Path(file).exists():
            raise RefusedError(f"{variable}_FILE names {file}, which does not exist.")
        return read_text(Path(file)).rstrip("\r\n")
    if given := os.environ.get(variable):
        return given
    if not sys.stdin.isatty():
        raise RefusedError(
            f"There is no terminal to ask for a password. Set {variable}_FILE or {variable}."
        )
    return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=twice, err=True))
