"""`camara parties`: their legal names and RFCs."""

from datetime import date
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import First, Format, FormatOption, Party, UserOption
from camara.cli.output import listing

app = group("The parties' legal names and RFCs.")


@app.command("list")
def list_(
    on: Annotated[date | None, options.day_option("As they stand then, if not today.")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the parties."""
    from camara.cli.access import installation
    from camara.registry.parties import parties

    with installation() as here, here.database.snapshot() as tx:
        found = parties(tx, on or here.context().today).values()
    listing(format, ("key", "name", "kind", "rfc", "email"), found, empty="No parties.")


@app.command()
def change(
    party: Party,
    from_day: First,
    name: Annotated[
        str | None, typer.Option(parser=options.text, metavar="TEXT", help="As the SAT has it.")
    ] = None,
    rfc: Annotated[str | None, typer.Option("--rfc", parser=options.text, metavar="RFC")] = None,
    user: UserOption = None,
) -> None:
    """Change a party's legal name or RFC from a day on. It may take a second person."""
    from camara.app.cases import accounts as cases
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    if asked := perform(user, cases.change_identity, party, name=name, rfc=rfc, from_day=from_day):
        show_request(asked)
    else:
        print(f"The change holds from {from_day}.")
