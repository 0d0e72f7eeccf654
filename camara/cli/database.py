"""`camara init` and `camara db`."""

from pathlib import Path
from typing import Annotated

import typer

from camara.cli.groups import group
from camara.cli.options import UserOption

app = group("The database.")


def init(
    sandbox: Annotated[
        bool, typer.Option("--sandbox", help="With a test identity and a simulated bank and PAC.")
    ] = False,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="To run beside another system. Nothing can leave it.")
    ] = False,
) -> None:
    """Create the settings and the schema in CAMARA_HOME. Safe to repeat."""
    from camara.app.setup import initialise
    from camara.config.settings import SETTINGS_FILE, House, Mode, load_settings
    from camara.sandbox.identity import HOUSE, make_identity

    if sandbox and shadow:
        raise typer.BadParameter("give --sandbox or --shadow, not both")
    settings = load_settings()
    mode: Mode = "sandbox" if sandbox else "shadow" if shadow else "production"
    made = initialise(settings, mode, HOUSE if sandbox else House())
    if sandbox:
        make_identity(load_settings())
    if not made:
        print(f"The {mode} installation in {settings.home} was already set up.")
        return
    print(f"Set up a {mode} installation in {settings.home}.")
    if not sandbox:
        what = "identity" if shadow else "identity and its bank"
        print(f"Give the house's {what} in {settings.home / SETTINGS_FILE}.")
    print("Next: camara import FOLDER")


@app.command()
def url() -> None:
    """Print the address for psql and other clients, starting the embedded server if need be."""
    from camara.app.installation import database_url
    from camara.config.settings import load_settings

    print(database_url(load_settings()))


@app.command()
def stop() -> None:
    """Stop the embedded server. The next command starts it again."""
    from camara.config.settings import default_home
    from camara.db.embedded import EmbeddedServer

    stopped = EmbeddedServer(default_home()).stop()
    print("Stopped the embedded server." if stopped else "No embedded server was running.")


@app.command()
def backup(file: Annotated[Path, typer.Argument(help="The new file.")]) -> None:
    """Write the whole database to a file. Safe while other commands run."""
    from camara.app.installation import database_url
    from camara.config.settings import load_settings
    from camara.db.backups import back_up

    back_up(database_url(load_settings()), file)
    print(f"Wrote {file}. The settings and keys in CAMARA_HOME are not in it.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file from `camara db backup`.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard the data that is there.")
    ] = False,
) -> None:
    """Load a backup and verify it. Payments stay stopped until the bank has been reconciled."""
    from camara.app import setup
    from camara.cli.audit import verify
    from camara.config.settings import load_settings

    setup.restore(load_settings(), file, replace=replace)
    print(f"Restored {file}. Before paying again, close the periods that the backup lacks.")
    print("Then run `camara bank sync`, and explain what waits.")
    print("Import the CFDIs that the PAC has stamped since the backup.")
    print("Last, run `camara bank resume`.")
    verify()


@app.command()
def reader(
    name: Annotated[str, typer.Argument(metavar="ROLE", help="The PostgreSQL role's name.")],
    user: UserOption = None,
) -> None:
    """Create a role that can only read the evidence. Its password is read as a new user's is."""
    from camara.app.cases import evidence as cases
    from camara.cli.access import caller_for, installation, secret

    with installation() as here:
        caller, password = caller_for(here, user, cases.grant_reader), None
        # The embedded server admits only its owner's processes, and asks them for no password.
        if here.settings.database_url is not None:
            password = secret("CAMARA_NEW_PASSWORD", f"Password for {name}", twice=True)
        cases.grant_reader(caller, name, password)
    print(f"The role {name} can read the journal, the inputs and the audit_ views.")


@app.command()
def upgrade() -> None:
    """Bring the schema up to this version, all or nothing."""
    from camara.app import setup
    from camara.config.settings import load_settings

    print("Upgraded the schema." if setup.upgrade(load_settings()) else "The schema is up to date.")
