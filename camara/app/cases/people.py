"""Users, their credentials and their tokens."""

from collections.abc import Callable
from typing import Concatenate

from camara import notices
from camara.access import authenticators, logins, throttle, users
from camara.access.users import Role, User
from camara.app import announcing
from camara.app.use_case import (
    ADMIN,
    ANY_USER,
    TREASURY,
    Arguments,
    Caller,
    Result,
    UseCase,
    in_house,
    use_case,
)
from camara.context import Context
from camara.db.database import Tx
from camara.registry.parties import check_known


def _by_administrator(
    step: Callable[Concatenate[Tx, str, Arguments], Result],
) -> UseCase[Arguments, Result]:
    def work(
        tx: Tx, context: Context, /, *rest: Arguments.args, **options: Arguments.kwargs
    ) -> Result:
        return step(tx, context.actor, *rest, **options)

    return in_house(work, ADMIN)


def _add_user(tx: Tx, actor: str, name: str, role: Role, password: str, party: str | None) -> User:
    check_known(tx, party)
    return users.add_user(tx, actor, name, role, password, party)


add_user = _by_administrator(_add_user)
set_password = _by_administrator(users.set_password)
set_disabled = _by_administrator(users.set_disabled)
bind_certificate = _by_administrator(users.bind_certificate)
remove_authenticator = _by_administrator(authenticators.remove_authenticator)
lift_lock_out = _by_administrator(throttle.lift)


@use_case(ADMIN)
def rotate_authenticator_key(caller: Caller, *, lost: bool) -> str:
    with caller.transaction() as tx:
        vault = caller.installation.vault
        return authenticators.rotate_key(tx, caller.context.actor, vault, lost=lost)


@use_case(ANY_USER)
def change_own_password(caller: Caller, new: str, from_login: int = 0) -> None:
    """Change it, and end every login and token but the one that asks."""
    name = caller.user.name
    with caller.transaction() as tx:
        if not caller.installation.settings.is_sandbox:
            users.refuse_the_chosen_password(tx, name, new)
        users.set_password(tx, name, name, new, from_login=from_login)


@use_case(ANY_USER)
def create_token(caller: Caller, label: str, days: int) -> str:
    caller.confirm()
    with caller.transaction() as tx:
        return logins.create_token(tx, caller.user, label, days)


@use_case(ANY_USER)
def revoke_token(caller: Caller, token: int) -> None:
    with caller.transaction() as tx:
        logins.revoke_token(tx, caller.user, token)


announce = in_house(notices.announce, TREASURY)
request_postponement = in_house(announcing.request_postponement, TREASURY)
open_notice = in_house(notices.open_notice, (Role.PARTICIPANT,))
