"""Logging in and out, and one's own password, authenticator and tokens."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated

from camara.access import authenticators, logins
from camara.access.actions import record
from camara.access.throttle import throttled
from camara.access.users import SHORTEST_PASSWORD, authenticate
from camara.app.cases import people
from camara.core.errors import CredentialsError, FieldsError, RefusedError
from camara.core.messages import say
from camara.web.declarations import PUBLIC, USERS, Action, Done, Listing, Operation, route
from camara.web.guard import has_certificate
from camara.web.parameters import Ask, Code, Number, number
from camara.web.visit import Visit

Password = Annotated[str, Ask("Password", "password", autocomplete="current-password")]
Next = Annotated[str, Ask("", "hidden")]
_NEW = Ask(
    "New password",
    "password",
    hint=f"At least {SHORTEST_PASSWORD} characters.",
    autocomplete="new-password",
)


def local_path(given: str) -> str:
    """So that no link can use the portal to lead somewhere else."""
    return given if re.fullmatch(r"/(?![/\\])[!-~]*", given) else "/"


@route(Operation, "/login", PUBLIC, "Log in", in_api=False)
def log_in(
    visit: Visit,
    name: Annotated[str, Ask("User", autocomplete="username")],
    password: Password,
    next: Next = "/",
) -> Done:
    with throttled(visit.installation.database, name, visit.address) as tx:
        user = authenticate(tx, name, password)
        if not has_certificate(visit, user):
            raise CredentialsError("This account needs its registered digital certificate.")
    cookie = logins.start_login(visit.tx, user, visit.installation.settings.portal.login_hours)
    record(visit.tx, user.name, "log in", address=visit.address)
    return Done("", local_path(next), cookie=cookie)


@route(Operation, "/logout", PUBLIC, "Log out", in_api=False)
def log_out(visit: Visit) -> Done:
    if visit.login:
        logins.end_login(visit.tx, visit.login)
    return Done("", log_in.url(), cookie=logins.new_secret())


@route(Operation, "/login/code", replace(USERS, step="code"), "Confirm your identity", in_api=False)
def give_code(visit: Visit, code: Code, next: Next = "/") -> Done:
    """Type the six digits that your authenticator app shows."""
    assert visit.login
    if not visit.user.has_authenticator:
        raise RefusedError("{} has no authenticator.", visit.user.name)
    visit.use_code(code)
    logins.note_code_given(visit.tx, visit.login)
    return Done("", local_path(next))


def _enrolment(visit: Visit) -> list[dict[str, object]]:
    with visit.writing() as writing:
        found = authenticators.enrolment(writing.tx, visit.installation.vault, visit.user.name)
    return [{"qr": found.uri, "setup_key": found.key}]


@route(
    Operation,
    "/account/authenticator",
    replace(USERS, step="authenticator"),
    "Set up your authenticator",
    in_api=False,
    about=_enrolment,
)
def enrol(visit: Visit, code: Code) -> Done:
    """Whoever approves payments needs a second factor. Scan this with an authenticator app, and
    type the code that it shows.
    """
    assert visit.login
    visit.use_code(code)
    logins.note_code_given(visit.tx, visit.login)
    return Done(say("Your authenticator is set up."), "/")


@route(
    Operation,
    "/account/password",
    replace(USERS, step="password"),
    "Change your password",
    in_api=False,
)
def change_password(
    visit: Visit,
    current: Annotated[
        Password, Ask("Current password", "password", autocomplete="current-password")
    ],
    new: Annotated[str, _NEW],
    again: Annotated[str, replace(_NEW, label="New password, again", hint="")],
) -> Done:
    """Choose one that only you know. This ends your other logins and your tokens."""
    assert visit.login
    name = visit.user.name
    with throttled(visit.installation.database, name, visit.address) as tx:
        authenticate(tx, name, current)
    if new != again:
        raise FieldsError({"again": say("The two passwords differ.")})
    if new == current:
        raise FieldsError({"new": say("It must differ from the current one.")})
    people.change_own_password(visit.caller, new, visit.login.number)
    return Done(say("Your password is changed."), "/")


@route(Operation, "/account/tokens/new", USERS, "Create a token", in_api=False)
def create_token(
    visit: Visit,
    label: Annotated[str, Ask("Label", hint="Which program will use it.")],
    days: Annotated[int, number("Days that it lasts")] = 90,
) -> Done:
    """A token lets a program use the API as you."""
    secret = people.create_token(visit.caller, label, days)
    return Done(say("The token is created."), tokens.url(), secret=secret)


@route(Operation, "/account/tokens/{token}/revoke", USERS, "Revoke", grave=True)
def revoke_token(visit: Visit, token: Number) -> Done:
    """The token stops working at once."""
    people.revoke_token(visit.caller, token)
    return Done(say("Token {} is revoked.", token), tokens.url())


@route(
    Listing,
    "/account/tokens",
    USERS,
    "Your account",
    columns="token label created_at seen_at expires_at",
    empty="You have no tokens for the API.",
    actions=[Action(revoke_token)],
    buttons=[create_token, change_password],
)
def tokens(visit: Visit) -> Iterable[object]:
    """Your tokens for the API."""
    return logins.tokens(visit.tx, visit.user)


STEPS = {"code": give_code, "password": change_password, "authenticator": enrol}
