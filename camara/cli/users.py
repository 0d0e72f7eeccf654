"""`camara users`."""

from typing import Annotated, Literal

import typer

from camara.cli import options
from camara.cli.options import Format, FormatOption, UserOption, group

app = group("Named users. Once there is an administrator, only one may change them.")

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
    from camara.access.users import Role, add_user
    from camara.cli.access import administrator, installation
    from camara.registry.parties import check_known

    with installation() as here:
        actor, password = administrator(here, user), _new_password(name)
        with here.database.transaction() as tx:
            check_known(tx, party)
            added = add_user(tx, actor, name, Role(role), password, party)
    print(f"Added {added.name}, with the role {added.role}.")


@app.command("list")
def list_(format: FormatOption = Format.TABLE) -> None:
    """List the users."""
    from camara.access.users import users
    from camara.cli.access import installation
    from camara.cli.output import listing

    with installation() as here, here.database.snapshot() as tx:
        listing(format, ("name", "role", "party", "disabled"), users(tx), empty="No users.")


@app.command()
def password(name: Name, user: UserOption = None) -> None:
    """Change your own password, or as an administrator anyone's."""
    from camara.access.users import set_password
    from camara.cli.access import administrator, installation, log_in

    with installation() as here:
        own = user is not None and user.lower() == name.lower()
        actor = log_in(here, user, None).name if own else administrator(here, user)
        new = _new_password(name)
        with here.database.transaction() as tx:
            set_password(tx, actor, name, new)
    print(f"Changed the password of {name}.")


@app.command()
def disable(name: Name, user: UserOption = None) -> None:
    """Stop a user from logging in."""
    _set_disabled(name, user, disabled=True)


@app.command()
def enable(name: Name, user: UserOption = None) -> None:
    """Let a disabled user log in again."""
    _set_disabled(name, user, disabled=False)


def _set_disabled(name: str, user: str | None, *, disabled: bool) -> None:
    from camara.access.users import set_disabled
    from camara.cli.access import administrator, installation

    with installation() as here:
        actor = administrator(here, user)
        with here.database.transaction() as tx:
            set_disabled(tx, actor, name, disabled)
    print(f"{'Disabled' if disabled else 'Enabled'} {name}.")


def _new_password(name: str) -> str:
    from camara.cli.access import secret

    return secret("CAMARA_NEW_PASSWORD", f"New password for {name}", twice=True)
