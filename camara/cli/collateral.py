"""`camara collateral`."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, PartyOption, Portfolio, UserOption, day_option
from camara.cli.output import listing

app = group("Deposits, letters of credit and corporate guarantees.")

Contract = Annotated[int, typer.Argument(min=1, max=32767, metavar="CONTRACT", help="Its number.")]
Amount = Annotated[Decimal, typer.Argument(parser=options.pesos, metavar="AMOUNT")]
Reserve = Annotated[bool, typer.Option("--reserve", help="As a contribution to the reserve fund.")]
Issuer = Annotated[str, typer.Option(parser=options.text, metavar="NAME", help="Who gives it.")]
Reference = Annotated[str, typer.Option(parser=options.text, metavar="TEXT", help="Its number.")]
Expires = Annotated[date, day_option("The last day on which it can be drawn.")]
Line = Annotated[str, typer.Argument(metavar="LINE", help="A waiting bank line, such as B12.")]

Currency = Annotated[Literal["MXN", "USD"], typer.Option()]
Held = Annotated[
    str, typer.Argument(parser=options.key, metavar="FOLIO", help="Such as GARANTIA-3.")
]
Part = Annotated[
    Decimal | None, typer.Argument(parser=options.pesos, metavar="[AMOUNT]", help="If not all.")
]
Replaces = Annotated[
    str | None,
    typer.Option(parser=options.key, metavar="FOLIO", help="The paper that it renews or replaces."),
]
_COLUMNS = "folio contract party kind purpose currency balance lent issued_by expires_on state"


@app.command("list")
def list_(
    portfolio: Portfolio, party: PartyOption = None, format: FormatOption = Format.TABLE
) -> None:
    """List what is held."""
    from camara.cli.access import reading
    from camara.risk import overview
    from camara.risk.collateral import valuing

    with reading(portfolio) as request:
        valuer = valuing.holdings_of(request.tx, request.context, request.portfolio)
        listing(
            format, _COLUMNS.split(), overview.collateral(valuer, party), empty="Nothing is held."
        )


@app.command()
def deposit(
    portfolio: Portfolio,
    contract: Contract,
    line: Line,
    reserve: Reserve = False,
    user: UserOption = None,
) -> None:
    """Lodge a line that waits or is to be refunded. GARANTIA 005 as its concept does it alone."""
    from camara.risk.collateral.lodging import as_a_deposit

    assign(user, portfolio, line, as_a_deposit(contract, "reserve" if reserve else "guarantee"))


@app.command()
def letter(
    portfolio: Portfolio,
    contract: Contract,
    amount: Amount,
    issuer: Issuer,
    rating: Annotated[
        str, typer.Option(parser=options.key, metavar="GRADE", help="The issuer's, such as AA-.")
    ],
    reference: Reference,
    expires: Expires,
    currency: Currency = "MXN",
    reserve: Reserve = False,
    replaces: Replaces = None,
    user: UserOption = None,
) -> None:
    """Ask to lodge a standby letter of credit. Someone else approves."""
    from camara.app.cases.risk import request_lodging
    from camara.cli.access import perform
    from camara.cli.approvals import show_request
    from camara.risk.collateral.lodging import Paper

    purpose: Literal["reserve", "guarantee"] = "reserve" if reserve else "guarantee"
    paper = Paper(
        contract, "letter", purpose, amount, currency, issuer, rating, reference, expires, replaces
    )
    show_request(perform(user, request_lodging, portfolio, paper))


@app.command()
def corporate(
    portfolio: Portfolio,
    contract: Contract,
    amount: Amount,
    issuer: Issuer,
    reference: Reference,
    expires: Expires,
    replaces: Replaces = None,
    user: UserOption = None,
) -> None:
    """Ask to lodge a corporate guarantee, which backs an unsecured allowance."""
    from camara.app.cases.risk import request_lodging
    from camara.cli.access import perform
    from camara.cli.approvals import show_request
    from camara.risk.collateral.lodging import Paper

    paper = Paper(
        contract,
        "corporate",
        "guarantee",
        amount,
        "MXN",
        issuer,
        None,
        reference,
        expires,
        replaces,
    )
    show_request(perform(user, request_lodging, portfolio, paper))


@app.command()
def dollars(
    portfolio: Portfolio,
    contract: Contract,
    amount: Amount,
    bank: Annotated[str, typer.Option(parser=options.text, metavar="NAME", help="Where they are.")],
    reference: Reference,
    on: Annotated[date, day_option("The day of the deposit.")],
    reserve: Reserve = False,
    user: UserOption = None,
) -> None:
    """Ask to lodge dollars that the house's dollar account has received. Someone else approves."""
    from camara.app.cases.risk import request_lodging
    from camara.cli.access import perform
    from camara.cli.approvals import show_request
    from camara.risk.collateral.lodging import Paper

    terms = amount, "USD", bank, None, reference, None
    paper = Paper(
        contract, "dollars", "reserve" if reserve else "guarantee", *terms, delivered_on=on
    )
    show_request(perform(user, request_lodging, portfolio, paper))


@app.command()
def banks(format: FormatOption = Format.TABLE) -> None:
    """List the banks whose letters are accepted. Import the table letter_banks to change it."""
    from camara.cli.access import reading_the_house
    from camara.risk.collateral.banks import accepted_banks

    with reading_the_house() as (tx, _):
        rows = [{"letter_bank": each} for each in accepted_banks(tx)]
    listing(format, ["letter_bank"], rows, empty="No bank is listed.")


@app.command()
def release(
    portfolio: Portfolio,
    folio: Held,
    amount: Part = None,
    user: UserOption = None,
) -> None:
    """Ask to give back what is above the minimum. Cash goes with the next run."""
    from camara.app.cases.risk import request_release
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, request_release, portfolio, folio, amount))


@app.command("wind-up")
def wind_up(portfolio: Portfolio, user: UserOption = None) -> None:
    """Ask to return an ended portfolio's reserve fund to its contributors."""
    from camara.app.cases.risk import request_winding_up
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, request_winding_up, portfolio))


def assign(user: str | None, portfolio: str, line: str, decision: Any) -> None:
    from camara.app.cases import bank as cases
    from camara.cli.access import perform

    done = perform(user, cases.keep_line, portfolio, line, decision)
    print(f"{done}: {done.note}.")
