"""The operator's fee, its IVA, and an excess for the reserve fund."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated

from camara.app.cases import accounting as cases
from camara.core.messages import say
from camara.payments.operator_payees import Payee, Purpose
from camara.payments.operator_payments import standing
from camara.web import shapes
from camara.web.declarations import STAFF, TREASURY, Action, Done, Listing, Operation, route
from camara.web.parameters import Ask, Folio, Portfolio, Reason, pesos
from camara.web.routes.approvals import approvals, requested
from camara.web.visit import Visit

_PATH = "/portfolios/{portfolio}/operator"
For = Annotated[
    Purpose, Ask("What is paid", "radio", Purpose, choices={n.value: n.in_words for n in Purpose})
]
Amount = Annotated[Decimal, pesos("Amount")]


@route(Operation, "/accounting/payees", TREASURY, "Register a payee", gives=shapes.REQUESTED)
def register_payee(
    visit: Visit,
    purpose: For,
    name: Annotated[str, Ask("Legal name")],
    rfc: Annotated[str, Ask("RFC")],
    clabe: Annotated[str, Ask("CLABE", "digits")],
) -> Done:
    """It holds for every portfolio, once someone else approves."""
    asked = cases.request_payee(visit.caller, Payee(purpose.value, name, rfc, clabe))
    return requested(asked, approvals.url())


@route(Operation, f"{_PATH}/pay", TREASURY, "Pay")
def pay_operator(visit: Visit, portfolio: Portfolio, purpose: For, amount: Amount) -> Done:
    """It goes in the next run, which someone else approves."""
    item = cases.pay_operator(visit.caller, portfolio, purpose, amount)
    message = say("{}, for {:,}, waits for the next run.", item.folio, item.open)
    return Done(message, operator.url(portfolio=portfolio))


@route(Operation, f"{_PATH}/{{folio}}/call-off", TREASURY, "Call off")
def call_off_payment(visit: Visit, portfolio: Portfolio, folio: Folio) -> Done:
    """What has not been sent goes back to its account."""
    cases.call_off_payment(visit.caller, portfolio, folio)
    return Done(say("{} is called off.", folio), operator.url(portfolio=portfolio))


@route(Operation, f"{_PATH}/excess", TREASURY, "Pass an excess to the fund", gives=shapes.REQUESTED)
def pass_excess(visit: Visit, portfolio: Portfolio, amount: Amount, reason: Reason) -> Done:
    """It goes from the fee to the reserve fund once someone else approves."""
    return requested(cases.request_excess(visit.caller, portfolio, amount, reason), approvals.url())


@route(
    Listing,
    _PATH,
    STAFF,
    "The operator",
    columns="purpose pays_for balance available folio for_a_run payee",
    only_in_files="purpose",
    actions=[
        Action(pay_operator, lambda row: row["available"]),
        Action(call_off_payment, lambda row: row["folio"]),
    ],
    buttons=[register_payee, pass_excess],
)
def operator(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """Only what has been collected can be paid. A debit made at the bank is identified instead."""
    return standing(visit.tx, portfolio, visit.context.today)
