"""`camara advance`, `camara obligations` and `camara schedules`."""

from dataclasses import fields
from decimal import Decimal
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.options import Format, FormatOption, Portfolio, UserOption
from camara.cli.output import listing

Year = Annotated[int, typer.Option(min=2000, max=2150, metavar="YYYY", help="The calendar year.")]


def advance(
    portfolio: Portfolio,
    contract: Annotated[int, typer.Argument(metavar="CONTRACT", help="The late seller's.")],
    year: Year,
    cel_price: Annotated[
        Decimal, typer.Option(parser=options.pesos, metavar="PESOS", help="The market's, per CEL.")
    ],
    capacity_price: Annotated[
        Decimal,
        typer.Option(parser=options.pesos, metavar="PESOS", help="The market's, per MW-year."),
    ],
    user: UserOption = None,
) -> None:
    """Advance a late seller the value of a year's CELs and capacity, out of its held balance."""
    from camara.app.cases import billing as cases
    from camara.cli.access import perform

    prices = {"cel_price": cel_price, "capacity_price": capacity_price}
    amount = perform(user, cases.grant_advance, portfolio, contract, year, **prices)
    print(f"The advance of contract {contract:03} for {year} is {amount:,}, with IVA.")


def obligations(portfolio: Portfolio, year: Year, format: FormatOption = Format.TABLE) -> None:
    """List the products that each seller owes in a year, with its deferred and missing CELs."""
    from camara.cli.access import reading
    from camara.rulebooks.long_term import products

    with reading(portfolio) as request:
        rows = products.obligations(request.tx, request.context.rules, request.portfolio, year)
        listing(format, [each.name for each in fields(products.Obligation)], rows)


def schedules(
    portfolio: Portfolio,
    period: Annotated[
        str,
        typer.Option(
            parser=options.period,
            metavar="YYYY[-MM]",
            help="A month's energy and CELs, or a year's capacity.",
        ),
    ],
    format: FormatOption = Format.CSV,
) -> None:
    """Write the bilateral transactions from each seller to the house, and on to each buyer."""
    from camara.cli.access import reading
    from camara.risk.defaults.suspensions import redirected
    from camara.rulebooks.long_term import products
    from camara.settlement.long_term.schedules import Transfer
    from camara.settlement.periods import Period

    with reading(portfolio) as request:
        rules, name = request.context.rules, request.portfolio
        asked = Period.parse(period)
        rows = redirected(
            request.tx, name, asked, products.schedules(request.tx, rules, name, asked)
        )
        listing(format, [each.name for each in fields(Transfer)], rows)
