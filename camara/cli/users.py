"""`camara users` and `camara tokens`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, UserOption
from camara.cli.output import listing

app = group("Named users. Once there is an administrator, only one may change them.")
tokens = group("Your tokens for the API.")

Name = Annotated[str, typer.Argument(metavar="NAME", parser=options.text, help="The user's name.")]


@app.command()
def add(
    name: Name,
    role: Annotated[Literal["admin", "treasury", "auditor", "participant"], typer.Option()],
    party: Annotated[
        str | None, typer.Option(parser=options.key, metavar="KEY", help="A participant's party.")
    ] = None,
    user: UserOption = None,
) -> None:
    """Add a user. The password is asked for, or read from CAMARA_NEW_PASSWORD or its _FILE."""
    from camara.access.users import Role
    from camara.app.cases import people as cases
    from camara.cli.access import caller_for, installation

    with installation() as here:
        caller = caller_for(here, user, cases.add_user)
        added = cases.add_user(caller, name, Role(role), _new_password(name), party)
    print(f"Added {added.name}, with the role {added.role}.")


@app.command("list")
def list_(format: FormatOption = Format.TABLE) -> None:
    """List the users."""
    from camara.access.users import users
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        columns = ("name", "role", "party", "disabled", "has_authenticator", "certificate")
        listing(format, columns, users(tx), empty="No users.")


@app.command()
def password(name: Name, user: UserOption = None) -> None:
    """Change your own password, or as an administrator anyone's."""
    from camara.app.cases import people as cases
    from camara.cli.access import caller_for, installation

    with installation() as here:
        if user is not None and user.lower() == name.lower():
            caller = caller_for(here, user, cases.change_own_password)
            cases.change_own_password(caller, _new_password(name))
        else:
            cases.set_password(
                caller_for(here, user, cases.set_password), name, _new_password(name)
            )
    print(f"Changed the password of {name}.")


@app.command()
def enrol(user: UserOption = None) -> None:
    """Set up your authenticator app. Its first code is asked for, or read from CAMARA_CODE."""
    from camara.access.authenticators import enrolment
    from camara.cli.access import can_ask_for, give_code, installation, log_in

    with installation() as here:
        person = log_in(here, user)
        person.require_own_password()
        with here.database.transaction() as tx:
            found = enrolment(tx, here.vault, person.name)
        print(f"Give your app this key: {found.key}\nOr this address: {found.uri}")
        if not can_ask_for("CAMARA_CODE"):
            print("Then run this again, with the code that it shows in CAMARA_CODE.")
            return
        give_code(here, person)
    print(f"{person.name} has an authenticator.")


@app.command()
def disable(name: Name, user: UserOption = None) -> None:
    """Stop a user from logging in."""
    _set_disabled(name, user, disabled=True)


@app.command()
def enable(name: Name, user: UserOption = None) -> None:
    """Let a disabled user log in again."""
    _set_disabled(name, user, disabled=False)


@app.command("remove-authenticator")
def remove_authenticator(name: Name, user: UserOption = None) -> None:
    """Forget a user's authenticator app. The portal has them enrol another."""
    from camara.app.cases import people as cases
    from camara.cli.access import perform

    perform(user, cases.remove_authenticator, name)
    print(f"Removed the authenticator of {name}.")


@app.command("rotate-key")
def rotate_key(
    lost: Annotated[
        bool, typer.Option("--lost", help="The old key is gone, so everyone must enrol again.")
    ] = False,
    user: UserOption = None,
) -> None:
    """Encrypt the authenticators' secrets with a new key."""
    from camara.app.cases import people as cases
    from camara.cli.access import perform

    key = perform(user, cases.rotate_authenticator_key, lost=lost)
    print(f"The authenticators' key is now {key}. Copy its file to every other server.")


@app.command("lock-outs")
def lock_outs(format: FormatOption = Format.TABLE) -> None:
    """List the users and addresses that have failed too often to be let in."""
    from camara.access import throttle
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        columns = ("name", "address", "attempts", "ends_at")
        listing(format, columns, throttle.lock_outs(tx), empty="Nobody is locked out.")


@app.command()
def unlock(
    locked: Annotated[
        str, typer.Argument(metavar="NAME", parser=options.text, help="A user, or an address.")
    ],
    user: UserOption = None,
) -> None:
    """Lift a lock-out."""
    from camara.app.cases import people as cases
    from camara.cli.access import perform

    perform(user, cases.lift_lock_out, locked)
    print(f"{locked} may try again.")


@app.command()
def failures(format: FormatOption = Format.TABLE) -> None:
    """List the wrong passwords and codes."""
    from camara.access import throttle
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        listing(format, ("failed_at", "name", "address"), throttle.failures(tx), empty="None.")


@app.command()
def certificate(
    name: Name,
    file: Annotated[Path | None, typer.Argument(help="As PEM or DER. With none, unbind.")] = None,
    user: UserOption = None,
) -> None:
    """Bind a user to a client certificate, which the portal and the API then require."""
    from camara.app.cases import people as cases
    from camara.cli.access import perform
    from camara.integrations.client_certificates import read_fingerprint

    fingerprint = read_fingerprint(file) if file else None
    perform(user, cases.bind_certificate, name, fingerprint)
    print(f"{name} is bound to {fingerprint or 'no certificate'}.")


@tokens.command()
def create(
    label: Annotated[str, typer.Argument(parser=options.text, metavar="LABEL", help="What for.")],
    days: Annotated[int, typer.Option(help="How long it lasts.")] = 90,
    user: UserOption = None,
) -> None:
    """Print a new token, which acts as you. It is not shown again."""
    from camara.app.cases import people as cases
    from camara.cli.access import perform

    token = perform(user, cases.create_token, label, days)
    print(token)


@tokens.command("list")
def list_tokens(user: UserOption = None, format: FormatOption = Format.TABLE) -> None:
    """List your tokens."""
    from camara.access import logins
    from camara.cli.access import installation, log_in

    with installation() as here:
        person, columns = (
            log_in(here, user),
            ("token", "label", "created_at", "seen_at", "expires_at"),
        )
        with here.database.snapshot() as tx:
            listing(format, columns, logins.tokens(tx, person), empty="No tokens.")


@tokens.command()
def revoke(
    token: Annotated[int, typer.Argument(help="Its number.")], user: UserOption = None
) -> None:
    """End one of your tokens."""
    from camara.app.cases import people as cases
    from camara.cli.access import perform

    perform(user, cases.revoke_token, token)
    print(f"Token {token} is revoked.")


def _set_disabled(name: str, user: str | None, *, disabled: bool) -> None:
    from camara.app.cases import people as cases
    from camara.cli.access import perform

    perform(user, cases.set_disabled, name, disabled)
    print(f"{'Disabled' if disabled else 'Enabled'} {name}.")


def _new_password(name: str) -> str:
    from camara.cli.access import secret

    return secret("CAMARA_NEW_PASSWORD", f"New password for {name}", twice=True)
