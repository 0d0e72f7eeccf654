"""`camara risk`."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import Annotated, Any

import typer

from camara.cli import options
from camara.cli.collateral import Contract, Line, assign
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Reason, UserOption, day_option
from camara.cli.output import listing, note, print_json, table
from camara.core import typed
from camara.core.calendar import Month

app = group("Minimum collateral, exposure, defaults and the safety net.")

On = Annotated[date | None, day_option("If not today.")]
Claim = Annotated[
    int, typer.Argument(min=1, max=2**31 - 1, metavar="CLAIM", help="As `risk draws` lists it.")
]

_BAR = 40


@app.command()
def minimums(portfolio: Portfolio, on: On = None, format: FormatOption = Format.TABLE) -> None:
    """List each contract's required collateral. Exits with 1 if a guarantee's is unknown."""
    from camara.cli.access import reading
    from camara.risk import overview
    from camara.risk.collateral import valuing

    with reading(portfolio) as request:
        rows = list(
            overview.minimums(
                valuing.holdings_of(request.tx, request.context, request.portfolio, on)
            )
        )
    _with_gaps(format, overview.Minimum, rows)
    if any(each.minimum_guarantee is None for each in rows):
        raise typer.Exit(1)


@app.command()
def exposure(portfolio: Portfolio, on: On = None, format: FormatOption = Format.TABLE) -> None:
    """Set each buyer's exposure against its collateral. Exits with 1 if one cannot be valued."""
    from camara.cli.access import reading
    from camara.risk import overview
    from camara.risk.collateral import valuing

    with reading(portfolio) as request:
        rows = list(
            overview.exposures(
                valuing.holdings_of(request.tx, request.context, request.portfolio, on)
            )
        )
    _with_gaps(format, overview.Exposure, rows)
    if any(each.missing for each in rows):
        raise typer.Exit(1)


@app.command()
def calls(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the calls for collateral."""
    from camara.cli.access import reading
    from camara.risk.defaults import monitoring

    with reading(portfolio) as request:
        columns = ("folio", "party", "purpose", "made_on", "due_on", "amount", "met_on")
        listing(format, columns, monitoring.calls(request.tx, request.portfolio), empty="No calls.")


@app.command()
def defaults(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the defaults, with what is advanced, uncovered and still to be restored."""
    from camara.cli.access import reading
    from camara.risk.overview import Standing, standings

    with reading(portfolio) as request:
        rows = standings(request.tx, request.context, request.portfolio)
        listing(format, [each.name for each in fields(Standing)], rows, empty="No defaults.")


@app.command()
def defaulters(format: FormatOption = Format.TABLE) -> None:
    """Print the public list of defaulters."""
    from camara.cli.access import installation
    from camara.risk.defaults.defaults import public_list

    with installation() as here, here.database.snapshot() as tx:
        here.context().refuse_in_shadow()
        listing(
            format,
            ("rfc", "name", "reason", "since"),
            public_list(tx, here.context()),
            empty="None.",
        )


@app.command()
def draw(
    portfolio: Portfolio,
    contract: Contract,
    through: Annotated[
        int, typer.Option(min=1, max=5, metavar="LAYER", help="The last layer to use.")
    ] = 5,
    user: UserOption = None,
) -> None:
    """Ask to cover a contract's overdue debt from the safety net. Someone else approves."""
    from camara.app.cases import risk as cases
    from camara.cli.access import perform
    from camara.cli.approvals import show_request
    from camara.core.money import rounded
    from camara.risk.defaults.waterfall import Layer

    asked, proposal = perform(user, cases.request_draw, portfolio, contract, Layer(through))
    show_request(asked)
    if left := rounded(proposal.uncovered.value):
        note(f"That leaves {left:,} uncovered. {proposal.stopped or ''}".strip())


@app.command()
def draws(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List each draw's parts. One that has a reference is still awaited from the bank."""
    from camara.cli.access import reading
    from camara.risk.overview import draw_parts

    with reading(portfolio) as request:
        columns = "folio claim party layer lender amount received owed reference"
        listing(
            format, columns.split(), draw_parts(request.tx, request.portfolio), empty="No draws."
        )


@app.command()
def cover(portfolio: Portfolio, claim: Claim, line: Line, user: UserOption = None) -> None:
    """Say that a bank line pays a claim on a letter or on the credit line."""
    from camara.risk.defaults.incoming_money import as_cover

    assign(user, portfolio, line, as_cover(claim))


@app.command("give-up")
def give_up(
    portfolio: Portfolio,
    claim: Claim,
    withdrawn: Annotated[
        bool, typer.Option("--withdrawn", help="The letter stays whole, or the credit line open.")
    ] = False,
    user: UserOption = None,
) -> None:
    """Stop awaiting a claim, so that the next layers can be drawn."""
    from camara.app.cases import risk as cases
    from camara.cli.access import perform

    perform(user, cases.give_up_claim, portfolio, claim, reinstate=withdrawn)
    print(f"Claim {claim} is no longer awaited.")


@app.command()
def sale(
    portfolio: Portfolio,
    contract: Contract,
    line: Line,
    month: Annotated[
        Month, typer.Option(parser=options.month, metavar="YYYY-MM", help="Of the deliveries.")
    ],
    user: UserOption = None,
) -> None:
    """Say that a bank line is what a suspended buyer's products fetched in the market."""
    from camara.risk.defaults.incoming_money import as_a_market_sale

    assign(user, portfolio, line, as_a_market_sale(contract, month))


@app.command()
def claim(
    portfolio: Portfolio,
    contract: Contract,
    market: Annotated[bool, typer.Option("--market/--guarantor", help="From whom.")],
    user: UserOption = None,
) -> None:
    """Record that the debt was claimed from the guarantor, or through the market."""
    from camara.app.cases import risk as cases
    from camara.cli.access import perform

    amount = perform(user, cases.record_claim, portfolio, contract, market=market)
    print(f"Recorded a claim for {amount:,}.")


@app.command()
def recover(
    portfolio: Portfolio,
    contract: Contract,
    agreement: Annotated[
        str,
        typer.Option(parser=options.text, metavar="TEXT", help="Where the debtor agreed to it."),
    ],
    user: UserOption = None,
) -> None:
    """Ask to pay a debt from what its debtor is owed in the daily market. Someone else approves."""
    from camara.app.cases import risk as cases
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, cases.request_recovery, portfolio, contract, agreement))


@app.command("withdraw-claim")
def withdraw_claim(portfolio: Portfolio, contract: Contract, user: UserOption = None) -> None:
    """Record that the last claim from a guarantor, or through the market, is withdrawn."""
    from camara.app.cases import risk as cases
    from camara.cli.access import perform

    perform(user, cases.withdraw_claim, portfolio, contract)
    print("The claim is withdrawn.")


@app.command("write-off")
def write_off(
    portfolio: Portfolio, contract: Contract, reason: Reason, user: UserOption = None
) -> None:
    """Ask to write off a debt against those who bore it. Someone else approves."""
    from camara.app.cases.risk import request_write_off
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, request_write_off, portfolio, contract, reason))


@app.command()
def stress(
    portfolio: Portfolio,
    party: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="Who stops paying, if not the two largest."),
    ] = None,
    prices: Annotated[
        Decimal | None,
        typer.Option(
            parser=options.parser(typed.percent), metavar="PERCENT", help="Their move, such as -20."
        ),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show which layer would pay what, and who would lose how much. It posts nothing."""
    from camara.cli.access import reading
    from camara.risk.collateral.valuing import valuer_of
    from camara.risk.defaults.stress import stress as run

    with reading(portfolio) as request:
        valuer = valuer_of(request.tx, request.context, request.portfolio)
        found = run(valuer, list(map(options.key, party or ())), prices or Decimal(0))
    if format == Format.JSON:
        print_json(asdict(found))
        return
    if format == Format.TABLE:
        print(
            f"If {' and '.join(found.parties)} stopped paying and prices moved "
            f"{found.price_move}%, the loss is {found.loss:,}.\n"
        )
        ends = list(
            accumulate(
                (each.paid / (found.loss or 1) * _BAR for each in found.layers), initial=Decimal(0)
            )
        )
        bars = (
            "·" * round(start) + "█" * (round(end) - round(start)) for start, end in pairwise(ends)
        )
        table(
            ("layer", "available", "pays", "runs out", ""),
            [(*astuple(e), bar) for e, bar in zip(found.layers, bars, strict=True)],
        )
        print()
    listing(format, ("bearer", "layer", "amount"), found.bearers)


def _with_gaps(format: Format, kind: Any, rows: Sequence[Any]) -> None:

    listing(format, [each.name for each in fields(kind) if each.name != "missing"], rows)
    for gap in dict.fromkeys(line for each in rows for line in each.missing.splitlines()):
        note(f"Left empty, as this input is missing: {gap}")
