"""`camara operator`: its fee, its IVA, and an excess for the reserve fund."""

from decimal import Decimal
from typing import Annotated, Literal

import typer

from camara.cli import options
from camara.cli.approvals import show_request
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Reason, UserOption
from camara.cli.output import listing

app = group("The operator's fee, its IVA, and their payees.")

For = Annotated[Literal["fee", "iva"], typer.Argument(metavar="fee|iva", help="What is paid.")]
Amount = Annotated[
    Decimal, typer.Argument(parser=options.pesos, metavar="AMOUNT", help="In pesos.")
]


@app.command()
def status(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """Show what the operator has earned, what it may take, and what waits for a run."""
    from camara.cli.access import reading
    from camara.payments.operator_payments import standing

    with reading(portfolio) as request:
        rows = standing(request.tx, request.portfolio, request.context.today)
    listing(format, ("purpose", "balance", "available", "folio", "for_a_run", "payee"), rows)


@app.command()
def payee(
    purpose: For,
    name: Annotated[str, typer.Option(parser=options.text, metavar="TEXT", help="Its legal name.")],
    rfc: Annotated[str, typer.Option(parser=options.key, metavar="TEXT", help="Its RFC.")],
    clabe: Annotated[str, typer.Option(parser=options.text, metavar="DIGITS", help="Its account.")],
    user: UserOption = None,
) -> None:
    """Ask to register who gets the fee, or the IVA. Someone else approves."""
    from camara.app.cases.accounting import request_payee
    from camara.cli.access import perform
    from camara.payments.operator_payees import Payee

    show_request(perform(user, request_payee, Payee(purpose, name, rfc, clabe)))


@app.command()
def pay(portfolio: Portfolio, purpose: For, amount: Amount, user: UserOption = None) -> None:
    """Put a payment of the fee or of IVA in the next run."""
    from camara.app.cases.accounting import pay_operator
    from camara.cli.access import perform
    from camara.payments.operator_payees import Purpose

    item = perform(user, pay_operator, portfolio, Purpose(purpose), amount)
    print(f"{item.folio}, for {item.open:,}, waits for the next run.")


@app.command("call-off")
def call_off(
    portfolio: Portfolio,
    folio: Annotated[
        str, typer.Argument(parser=options.key, metavar="FOLIO", help="Such as OPERADOR-1.")
    ],
    user: UserOption = None,
) -> None:
    """Call off a payment that has not been sent."""
    from camara.app.cases.accounting import call_off_payment
    from camara.cli.access import perform

    perform(user, call_off_payment, portfolio, folio)
    print(f"{folio} is called off.")


@app.command()
def excess(portfolio: Portfolio, amount: Amount, reason: Reason, user: UserOption = None) -> None:
    """Ask to pass an excess of the fee to the reserve fund. Someone else approves."""
    from camara.app.cases.accounting import request_excess
    from camara.cli.access import perform

    show_request(perform(user, request_excess, portfolio, amount, reason))
