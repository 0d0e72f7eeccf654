"""`camara sandbox`: playing the other side of the simulated bank."""

import signal
import threading
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, PartyOption, Portfolio
from camara.cli.output import listing

app = group("Play the parties, at a sandbox's simulated bank and PAC.")


_SECONDS_BETWEEN_LOOKS = 2
OrderId = Annotated[
    str, typer.Argument(parser=options.key, metavar="ORDER", help="As `camara pay status` has it.")
]


def _text(name: str, help: str) -> Any:
    return typer.Option(name, parser=options.text, metavar="TEXT", help=help)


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
def site(
    folder: Annotated[Path, typer.Argument(help="Where to save the bank's statements.")],
    upload: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A payment file to upload first.")
    ] = None,
) -> None:
    """Visit the bank's own site, as is done for a bank whose channel is manual."""
    from camara.cli.access import installation
    from camara.sandbox.services import visit_site

    folder.mkdir(parents=True, exist_ok=True)
    with installation() as here:
        files = visit_site(here, upload)
    for name in (each for each in files if not (folder / each).exists()):
        (folder / name).write_bytes(files[name])
        print(folder / name)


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
        typer.Argument(
            parser=options.key,
            metavar="PARTY",
            help="Who pays. CDEC is the operator, and OTHER a stranger.",
        ),
    ],
    amount: Annotated[Decimal, typer.Argument(parser=options.pesos, metavar="AMOUNT")],
    concept: Annotated[
        str, typer.Option(parser=options.text, metavar="TEXT", help="The transfer's text.")
    ] = "PAGO",
    clabe: Annotated[str | None, _text("--clabe", "From this account, not the party's.")] = None,
    name: Annotated[str | None, _text("--name", "Under this name, not the party's.")] = None,
    rfc: Annotated[str | None, _text("--rfc", "Under this RFC, not the party's.")] = None,
) -> None:
    """Make one transfer to the trust account. `camara bank sync` then fetches it."""
    from camara.cli.access import installation, named
    from camara.sandbox import payers

    with installation() as here:
        own = payers.STRANGER if party == "OTHER" else payers.payer_named(here, party)
        payer = payers.Payer(name or own.name, rfc or own.rfc, clabe or own.clabe)
        payers.deposit(here, named(here, portfolio), [payers.Deposit(payer, amount, concept)])
    print(f"{party} transferred {amount:,.2f}.")


@app.command()
def reject(
    portfolio: Portfolio,
    order: OrderId,
    cause: Annotated[str, _text("--cause", "ISO 20022's. AC04 is a closed account.")] = "AC06",
) -> None:
    """Have the bank reject an order of a run that is not yet sent."""
    from camara.cli.access import installation, named
    from camara.sandbox import mishaps

    with installation() as here:
        mishaps.reject_order(here, named(here, portfolio), order, cause.upper())
    print(f"The bank will reject {order} when its run is sent.")


@app.command("return")
def return_(
    portfolio: Portfolio,
    order: OrderId,
    cause: Annotated[str, _text("--cause", "SPEI's. 03 is a cancelled account.")] = "14",
) -> None:
    """Have the payee's bank send a paid order back. `camara bank sync` then fetches it."""
    from camara.cli.access import installation, named
    from camara.sandbox import mishaps

    with installation() as here:
        mishaps.return_order(here, named(here, portfolio), order, cause)
    print(f"The bank has returned {order}.")


@app.command()
def restate(
    portfolio: Portfolio,
    without: Annotated[
        str | None, _text("--without", "Leave out this deposit, such as B4.")
    ] = None,
) -> None:
    """Have the bank send its last statement again. `camara bank sync` then fetches it."""
    from camara.cli.access import installation, named
    from camara.sandbox import mishaps

    with installation() as here:
        mishaps.restate(here, named(here, portfolio), without)
    print("The bank has sent its last statement again, under the next number.")


@app.command()
def refuse(count: Annotated[int, typer.Option(min=1, max=100, help="How many.")] = 1) -> None:
    """Have the PAC refuse the next CFDI that it is asked to stamp."""
    from camara.cli.access import installation
    from camara.core.messages import counted
    from camara.sandbox import mishaps

    with installation() as here:
        mishaps.refuse_stamps(here, count)
    print(f"The PAC will refuse the next {counted(count, 'CFDI')}.")


@app.command()
def transfer(
    source: Annotated[str, typer.Argument(parser=options.key, metavar="FROM", help="A CLABE.")],
    to: Annotated[str, typer.Argument(parser=options.key, metavar="TO", help="Another.")],
    amount: Annotated[Decimal, typer.Argument(parser=options.pesos, metavar="AMOUNT")],
) -> None:
    """Move money between two trust accounts, as treasury would in the bank's own site."""
    from camara.cli.access import installation
    from camara.sandbox.services import bank_refusals, sandbox_bank

    with installation() as here, bank_refusals():
        sandbox_bank(here).move(source, to, amount)
    print(f"Transferred {amount:,.2f}.")


@app.command()
def serve(
    bank_port: Annotated[int, typer.Option(min=0, max=65535, help="Of its SFTP server.")] = 8022,
    pac_port: Annotated[int, typer.Option(min=0, max=65535, help="It is the SAT's too.")] = 8044,
) -> None:
    """Run the simulated bank and PAC as servers, on loopback, and print the settings for them."""
    from camara.cli.access import installation
    from camara.cli.output import note
    from camara.sandbox.rehearsal import serving
    from camara.sandbox.services import opened_bank

    stop = threading.Event()
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: stop.set())
    with installation() as here, serving(here, bank_port, pac_port) as settings:
        print(settings, flush=True)
        note(f"Add these to camara.toml in {here.settings.home}. Ctrl-C stops the servers.")
        while not stop.wait(_SECONDS_BETWEEN_LOOKS):
            opened_bank(here)  # A new day has come, or a new account.
