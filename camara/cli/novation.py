"""`camara contract novation`: older contracts joining as a portfolio of their own."""

from dataclasses import fields
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli import options
from camara.cli.approvals import show_request
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Start, TakeoverFolder, UserOption
from camara.cli.output import listing, note
from camara.core import typed

if TYPE_CHECKING:
    from camara.contracts.consents import Novation

app = group("Bring older contracts into the house, as a portfolio of their own.")

Contract = Annotated[int, typer.Argument(metavar="CONTRACT", help="Its number.")]

Reference = Annotated[
    str, typer.Option(parser=options.text, metavar="TEXT", help="Of the signed paper.")
]


@app.command()
def start(
    portfolio: Portfolio,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Its contracts, if they are not imported yet."),
    ] = None,
    user: UserOption = None,
) -> None:
    """Start gathering consents. Nothing of the portfolio is settled until it is novated."""
    from camara.app.cases import contracts as cases
    from camara.app.files import find_files
    from camara.cli.access import perform

    now = perform(user, cases.start_novation, portfolio, find_files(paths or []).sources)
    print(_standing(now))


@app.command()
def withdraw(portfolio: Portfolio, user: UserOption = None) -> None:
    """End a novation that is under way."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    perform(user, cases.withdraw_novation, portfolio)
    print("The novation is withdrawn.")


@app.command()
def consent(
    portfolio: Portfolio,
    contract: Contract,
    on: Annotated[date, options.day_option("The day it was signed.")],
    reference: Reference,
    refuses: Annotated[bool, typer.Option("--refuses", help="The party said no.")] = False,
    user: UserOption = None,
) -> None:
    """Record a party's written answer. The buyers come first."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    now = perform(
        user,
        cases.record_consent,
        portfolio,
        contract,
        given_on=on,
        reference=reference,
        consents=not refuses,
    )
    print(_standing(now))


@app.command()
def balance(
    portfolio: Portfolio,
    contract: Contract,
    amount: Annotated[
        Decimal,
        typer.Option(
            parser=options.parser(typed.amount),
            metavar="PESOS",
            help="With IVA. Positive if the party is owed it, and negative if it owes.",
        ),
    ],
    deferred_mwh: Annotated[
        Decimal | None,
        typer.Option(
            parser=options.parser(typed.amount),
            metavar="MWH",
            help="The deferred energy that it carried into the year.",
        ),
    ] = None,
    user: UserOption = None,
) -> None:
    """Set a contract's opening balance. Together they must net to zero."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    perform(
        user, cases.set_opening_balance, portfolio, contract, amount, deferred_mwh or Decimal(0)
    )
    print(f"Contract {contract:03} opens with {amount:,}.")


@app.command()
def status(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List each contract's consent and opening balance."""
    from camara.cli.access import reading
    from camara.contracts.consents import Joining, find_novation

    with reading(portfolio) as request:
        found = find_novation(request.tx, request.context, request.portfolio)
    columns = [each.name for each in fields(Joining)]
    listing(format, columns, found.contracts if found else (), empty="No novation.")
    if found:
        note(_standing(found))


@app.command()
def complete(
    portfolio: Portfolio,
    start: Start,
    folder: TakeoverFolder = None,
    history: Annotated[
        bool, typer.Option(help="Count the year so far, if its readings are loaded.")
    ] = True,
    user: UserOption = None,
) -> None:
    """Ask to novate the contracts, once everyone has consented."""
    from camara.app.cases import takeovers as cases
    from camara.app.files import find_files
    from camara.app.taking_over import Asked
    from camara.cli.access import perform
    from camara.cli.output import progress_bar

    with progress_bar("History") as progress:
        asked = Asked(start, find_files([folder] if folder else []).sources, progress=progress)
        show_request(perform(user, cases.request_novation, portfolio, asked, with_history=history))


def _standing(novation: "Novation") -> str:
    deadline = f" Its deadline is {novation.due_on}." if novation.due_on else ""
    return f"The novation is {novation.state}.{deadline}"
