"""Adjusting and charging by hand, and the record of all that was mended."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from camara.app.cases import billing as billing_cases
from camara.audit.reports import adjustments as report
from camara.core.messages import say
from camara.mending.adjustments import Adjustment
from camara.mending.charging import AskedCharge
from camara.mending.log import Act
from camara.web import shapes
from camara.web.declarations import STAFF, TREASURY, Action, Done, Listing, Operation, Rows, route
from camara.web.parameters import (
    Ask,
    File,
    KnownAt,
    Number,
    Party,
    Portfolio,
    Reason,
    day,
    flag,
    number,
    pesos,
)
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.reports import On, rows_of, scope_of
from camara.web.visit import Visit

_PATH = "/portfolios/{portfolio}/adjustments"
_SIDE = "An account of the operator or the reserve fund, or the folio of a refund or a debt."
_BEARERS = {"operator": say("the operator"), "reserve": say("the reserve fund")}


@route(Operation, f"{_PATH}/new", TREASURY, "Adjust", gives=shapes.REQUESTED)
def adjust(
    visit: Visit,
    portfolio: Portfolio,
    *,
    debit: Annotated[str, Ask("Debit", hint=_SIDE)],
    credit: Annotated[str, Ask("Credit", hint=_SIDE)],
    amount: Annotated[Decimal, pesos("Amount")],
    reason: Reason,
    evidence: Annotated[File, Ask("Evidence", "file", hint="It is kept for auditors.")],
    on: Annotated[date, day("Effective date", "Today, if it is left empty.")] | None = None,
) -> Done:
    """An adjusting or reclassifying entry, which is posted once someone else approves."""
    asked = billing_cases.request_adjustment(
        visit.caller,
        portfolio,
        Adjustment(debit, credit, amount, on),
        reason=reason,
        evidence=evidence.content,
    )
    return requested(asked, approvals.url())


@route(Operation, f"{_PATH}/{{request}}/reverse", TREASURY, "Reverse", gives=shapes.REQUESTED)
def reverse_adjustment(visit: Visit, portfolio: Portfolio, request: Number, reason: Reason) -> Done:
    """The adjustment is reversed once someone else approves."""
    asked = billing_cases.request_reversal(visit.caller, portfolio, request, reason)
    return requested(asked, approvals.url())


@route(Operation, f"{_PATH}/charge", TREASURY, "Charge or credit a party", gives=shapes.REQUESTED)
def charge(
    visit: Visit,
    portfolio: Portfolio,
    *,
    party: Party,
    amount: Annotated[Decimal, pesos("Amount", "Before IVA.")],
    borne_by: Annotated[
        str, Ask("Who gets a charge, or pays for a credit", "radio", choices=_BEARERS)
    ],
    reason: Annotated[str, Ask("Reason", hint="The party reads it.")],
    credit: Annotated[bool, flag("It is in the party's favour")] = False,
    no_iva: Annotated[bool, flag("It bears no IVA")] = False,
    contract: Annotated[int, number("Contract", "Only if the party has several.")] | None = None,
    folio: Annotated[
        str, Ask("Invoice", parse=str.upper, hint="The one that its note names, if not the last.")
    ]
    | None = None,
) -> Done:
    """It goes on the party's next statement, with its note and CFDI, once someone else approves."""
    bearer: Literal["operator", "reserve"] = "reserve" if borne_by == "reserve" else "operator"
    asked = AskedCharge(party, amount, credit, bearer, not no_iva, contract, folio)
    made = billing_cases.request_charge(visit.caller, portfolio, asked, reason)
    return requested(made, approvals.url())


@route(
    Listing,
    _PATH,
    STAFF,
    "Undos and adjustments",
    columns=" ".join(report.COLUMNS),
    newest_first=True,
    empty="Nothing has been undone or adjusted.",
    buttons=[adjust, charge],
    actions=[Action(reverse_adjustment, lambda row: row["act"] == Act.ADJUSTMENT and row["file"])],
)
def adjustments(
    visit: Visit, portfolio: Portfolio, on: On | None = None, known_at: KnownAt | None = None
) -> Rows:
    """Everything that was mended, by whom and why, with its entries."""
    return rows_of(report.adjustments(visit.tx, scope_of(visit, portfolio, on, known_at)))
