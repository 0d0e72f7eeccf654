"""The administrator's work: who has an account."""

from collections.abc import Iterable
from typing import Annotated

from camara.access import throttle
from camara.access import users as accounts
from camara.access.users import Role
from camara.app.cases import people as people_cases
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.integrations.client_certificates import fingerprint
from camara.web import shapes
from camara.web.declarations import ADMIN, Action, Done, Listing, Operation, route
from camara.web.parameters import Ask, File, Party, flag
from camara.web.visit import Visit

Name = Annotated[str, Ask("User", parse=str.lower)]


def _user(visit: Visit, name: str) -> list[dict[str, object]]:
    user = accounts.user_named(visit.tx, name)
    return [{"name": user.name, "role": user.role, "party": user.party}]


@route(Operation, "/users/new", ADMIN, "Add a user", gives=shapes.SECRET)
def add_user(
    visit: Visit,
    name: Name,
    role: Annotated[Role, Ask("Role", "radio", Role, choices={role: role for role in Role})],
    party: Party | None = None,
) -> Done:
    """Only a participant belongs to a party. The user changes the password at the first login."""
    password = accounts.new_password()
    people_cases.add_user(visit.caller, name, role, password, party)
    return Done(say("Give {} this password.", name), users.url(), secret=password)


@route(
    Operation,
    "/users/{name}/reset",
    ADMIN,
    "Reset access",
    about=_user,
    grave=True,
    gives=shapes.SECRET,
)
def reset_user(
    visit: Visit,
    name: Name,
    authenticator: Annotated[bool, flag("Also forget the authenticator")] = False,
) -> Done:
    """The user gets a temporary password, and every login and token of theirs ends."""
    if name == visit.user.name:
        raise RefusedError("Change your own password under your account.")
    password = accounts.new_password()
    people_cases.set_password(visit.caller, name, password)
    if authenticator:
        people_cases.remove_authenticator(visit.caller, name)
    return Done(say("Give {} this password.", name), users.url(), secret=password)


@route(Operation, "/users/{name}/certificate", ADMIN, "Bind a certificate", about=_user)
def bind_certificate(
    visit: Visit,
    name: Name,
    certificate: Annotated[
        File, Ask("Certificate", "file", hint="With none, the account is unbound.")
    ]
    | None = None,
) -> Done:
    """The account then works only over a connection that presents this certificate."""
    found = fingerprint(certificate.content) if certificate else None
    people_cases.bind_certificate(visit.caller, name, found)
    return Done(say("The account of {} is updated.", name), users.url())


@route(Operation, "/users/{name}/disable", ADMIN, "Disable", about=_user, grave=True)
def disable_user(visit: Visit, name: Name) -> Done:
    """Every login and token of this user ends."""
    people_cases.set_disabled(visit.caller, name, True)
    return Done(say("The account of {} is updated.", name), users.url())


@route(Operation, "/users/{name}/enable", ADMIN, "Enable", about=_user)
def enable_user(visit: Visit, name: Name) -> Done:
    people_cases.set_disabled(visit.caller, name, False)
    return Done(say("The account of {} is updated.", name), users.url())


@route(Operation, "/users/lock-outs/lift", ADMIN, "Lift the lock-out")
def lift_lock_out(visit: Visit, locked: Annotated[str, Ask("User or address")]) -> Done:
    """First make sure that the failed attempts were the user's own."""
    people_cases.lift_lock_out(visit.caller, locked)
    return Done(say("{} may try again.", locked), lock_outs.url())


@route(
    Listing,
    "/users/lock-outs",
    ADMIN,
    "Lock-outs",
    columns="locked address attempts ends_at",
    empty="Nobody is locked out.",
    actions=[Action(lift_lock_out)],
)
def lock_outs(visit: Visit) -> Iterable[object]:
    """The users and addresses that have failed too often to be let in."""
    return throttle.lock_outs(visit.tx)


@route(
    Listing,
    "/users/failures",
    ADMIN,
    "Failed logins",
    columns="failed_at name address",
    newest_first=True,
    empty="No failed logins.",
)
def login_failures(visit: Visit) -> Iterable[object]:
    """Wrong passwords and codes. A name that is no user's is not shown."""
    return throttle.failures(visit.tx)


@route(
    Listing,
    "/users",
    ADMIN,
    "Users",
    columns="name role party disabled has_authenticator certificate",
    buttons=[add_user],
    actions=[
        Action(reset_user),
        Action(bind_certificate),
        Action(disable_user, lambda row: not row["disabled"]),
        Action(enable_user, lambda row: row["disabled"]),
    ],
)
def users(visit: Visit) -> Iterable[object]:
    return accounts.users(visit.tx)
