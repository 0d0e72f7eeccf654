"""`camara adjust` and `camara charge`: what two people may add to the books by hand."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from camara.cli import options
from camara.cli.approvals import show_request
from camara.cli.options import Party, Portfolio, Reason, UserOption


def _side(help: str) -> Any:
    return typer.Option(parser=options.text, metavar="ACCOUNT", help=help)


def adjust(
    portfolio: Portfolio,
    reason: Reason,
    *,
    debit: Annotated[
        str | None, _side("Such as Liabilities:Operator:Funds, or the folio of a refund.")
    ] = None,
    credit: Annotated[
        str | None, _side("Such as Liabilities:Reserve, or the folio of a debt.")
    ] = None,
    amount: Annotated[
        Decimal | None, typer.Option(parser=options.pesos, metavar="PESOS", help="How much.")
    ] = None,
    evidence: Annotated[
        Path | None,
        typer.Option(metavar="FILE", exists=True, dir_okay=False, help="It is kept for auditors."),
    ] = None,
    on: Annotated[date | None, options.day_option("Its effective date, if not today.")] = None,
    reverse: Annotated[
        int | None,
        typer.Option(metavar="REQUEST", help="Reverse that request's adjustment instead."),
    ] = None,
    user: UserOption = None,
) -> None:
    """Ask for an adjusting or reclassifying entry. Someone else approves."""
    from camara.app.cases import billing as cases
    from camara.cli.access import perform
    from camara.mending.adjustments import MAX_EVIDENCE_BYTES, Adjustment

    if reverse is not None:
        if debit or credit or amount or evidence or on:
            raise typer.BadParameter("--reverse takes only --reason")
        show_request(perform(user, cases.request_reversal, portfolio, reverse, reason))
        return
    if debit is None or credit is None or amount is None or evidence is None:
        raise typer.BadParameter("give --debit, --credit, --amount and --evidence")
    with evidence.open("rb") as file:
        content = file.read(MAX_EVIDENCE_BYTES + 1)
    asked = Adjustment(debit, credit, amount, on)
    show_request(
        perform(user, cases.request_adjustment, portfolio, asked, reason=reason, evidence=content)
    )


def charge(
    portfolio: Portfolio,
    party: Party,
    amount: Annotated[
        Decimal, typer.Argument(parser=options.pesos, metavar="AMOUNT", help="Before IVA.")
    ],
    *,
    borne_by: Annotated[
        Literal["operator", "reserve"],
        typer.Option(help="Who gets a charge, or pays for a credit: the operator or the fund."),
    ],
    reason: Annotated[
        str, typer.Option(parser=options.text, metavar="TEXT", help="The party reads it.")
    ],
    credit: Annotated[bool, typer.Option("--credit", help="It is in the party's favour.")] = False,
    no_iva: Annotated[bool, typer.Option("--no-iva", help="It bears no IVA.")] = False,
    contract: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Which, if the party has several.")
    ] = None,
    folio: Annotated[
        str | None,
        typer.Option(
            parser=options.key,
            metavar="FUF",
            help="The invoice that its note names, if not the last.",
        ),
    ] = None,
    user: UserOption = None,
) -> None:
    """Ask for a charge or a credit on a party's next statement. Someone else approves."""
    from camara.app.cases.billing import request_charge
    from camara.cli.access import perform
    from camara.mending.charging import AskedCharge

    asked = AskedCharge(party, amount, credit, borne_by, not no_iva, contract, folio)
    show_request(perform(user, request_charge, portfolio, asked, reason))
