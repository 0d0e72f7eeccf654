"""`camara sandbox`: playing the other side of the simulated bank."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, PartyOption, Portfolio
from camara.cli.output import listing

app = group("Play the parties, at a sandbox's simulated bank and PAC.")


@app.command()
def inputs(folder: Annotated[Path, typer.Argument(help="A new folder.")]) -> None:
    """Write the tables of a made-up portfolio, SLP-1/2017, for January to March 2020."""
    from camara.core.calendar import Month
    from camara.sandbox.book import Book

    folder.mkdir(parents=True)
    book = Book(Month(2020, 1))
    book.write_contracts(folder / "contracts")
    for month in book.first_month.through(Month(2020, 3)):
        book.write_month(folder / str(month), month)
    print(f"Wrote the inputs of {book.portfolio} to {folder}.")


@app.command()
def code(name: Annotated[str, typer.Argument(parser=options.text, metavar="USER")]) -> None:
    """Print the code that a user's authenticator app would show."""
    from camara.cli.access import installation
    from camara.sandbox.people import authenticator_code

    with installation() as here:
        print(authenticator_code(here, name))


@app.command()
def pay(portfolio: Portfolio, party: PartyOption = None) -> None:
    """Have the parties pay all that they owe, and fetch the bank's statement."""
    from camara.app.exchange import sync
    from camara.cli.access import installation, named
    from camara.sandbox.payers import debts, deposit
    from camara.sandbox.services import sandbox_bank, with_bank

    with installation() as opened:
        sandbox_bank(opened)
        with with_bank(opened) as here:
            name = named(here, portfolio)
            sync(here, here.context())  # So that what is already paid is not paid again.
            transfers = debts(here, name, [party] if party else [])
            deposit(here, name, transfers)
            sync(here, here.context())
    listing(Format.TABLE, ("party", "amount", "concept"), transfers, empty="Nothing is owed.")


@app.command()
def invoice(portfolio: Portfolio, party: PartyOption = None) -> None:
    """Have the parties send every CFDI that is awaited: invoices, notes and complements."""
    from camara.cli.access import installation, named
    from camara.cli.cfdi import show_answers
    from camara.sandbox.invoicers import send_awaited

    with installation() as here:
        answers = send_awaited(here, named(here, portfolio), party)
    show_answers(Format.TABLE, answers)


@app.command()
def deposit(
    portfolio: Portfolio,
    party: Annotated[
        str,
        typer.Argument(parser=options.key, metavar="PARTY", help="Who pays. CDEC is the operator."),
    ],
    amount: Annotated[Decimal, typer.Argument(parser=options.pesos, metavar="AMOUNT")],
    concept: Annotated[
        str, typer.Option(parser=options.text, metavar="TEXT", help="The transfer's text.")
    ] = "PAGO",
) -> None:
    """Make one transfer to the trust account. `camara bank sync` then fetches it."""
    from camara.cli.access import installation, named
    from camara.sandbox import payers

    with installation() as here:
        payers.deposit(here, named(here, portfolio), [payers.Deposit(party, amount, concept)])
    print(f"{party} transferred {amount:,.2f}.")
