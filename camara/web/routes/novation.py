"""Older contracts joining the house by novation."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Annotated

from camara.app.cases import contracts as contracts_cases
from camara.app.cases import takeovers as takeovers_cases
from camara.app.taking_over import Asked
from camara.contracts import consents
from camara.core import typed
from camara.core.messages import say
from camara.web import shapes
from camara.web.declarations import STAFF, TREASURY, Done, Listing, Operation, route
from camara.web.parameters import Ask, Portfolio, day, flag, number
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.takeover import Folder, Start, sources_of
from camara.web.visit import Visit

CHANGES = "/portfolios/{portfolio}/changes"

Contract = Annotated[int, number("Contract")]
Reference = Annotated[str, Ask("Reference of the signed paper")]


def _standing(portfolio: str, now: consents.Novation) -> Done:
    data = {"state": now.state, "due_on": now.due_on}
    return Done(say("The novation is {!t}.", now.state), novation.url(portfolio=portfolio), data)


@route(Operation, f"{CHANGES}/novation/start", TREASURY, "Start a novation", gives=shapes.NOVATION)
def start_novation(visit: Visit, portfolio: Portfolio) -> Done:
    """Nothing of the portfolio is settled until it is novated."""
    now = contracts_cases.start_novation(visit.caller, portfolio)
    return _standing(portfolio, now)


@route(
    Operation, f"{CHANGES}/novation/consent", TREASURY, "Record a consent", gives=shapes.NOVATION
)
def record_consent(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    given_on: Annotated[date, day("Day it was signed")],
    reference: Reference,
    refuses: Annotated[bool, flag("The party refuses")] = False,
) -> Done:
    """The buyers come first. One refusal ends the novation."""
    now = contracts_cases.record_consent(
        visit.caller,
        portfolio,
        contract,
        given_on=given_on,
        reference=reference,
        consents=not refuses,
    )
    return _standing(portfolio, now)


@route(Operation, f"{CHANGES}/novation/balance", TREASURY, "Set an opening balance")
def set_opening_balance(
    visit: Visit,
    portfolio: Portfolio,
    contract: Contract,
    amount: Annotated[
        Decimal, Ask("Amount", "decimal", typed.amount, "With IVA. Negative if the party owes it.")
    ],
    deferred_mwh: Annotated[
        Decimal, Ask("Deferred MWh carried into the year", "decimal", typed.amount)
    ] = Decimal(0),
) -> Done:
    """Together, the opening balances must net to zero."""
    contracts_cases.set_opening_balance(visit.caller, portfolio, contract, amount, deferred_mwh)
    return Done(
        say("Contract {:03} opens with {:,}.", contract, amount), novation.url(portfolio=portfolio)
    )


@route(
    Operation,
    f"{CHANGES}/novation/complete",
    TREASURY,
    "Complete the novation",
    gives=shapes.REQUESTED,
)
def complete_novation(
    visit: Visit,
    portfolio: Portfolio,
    start: Start,
    files: Folder | None = None,
    no_history: Annotated[bool, flag("Leave out the year so far, though it is loaded")] = False,
) -> Done:
    """It takes effect once someone else approves."""
    asked = takeovers_cases.request_novation(
        visit.caller, portfolio, Asked(start, sources_of(files)), with_history=not no_history
    )
    return requested(asked, approvals.url())


@route(Operation, f"{CHANGES}/novation/withdraw", TREASURY, "Withdraw", grave=True)
def withdraw_novation(visit: Visit, portfolio: Portfolio) -> Done:
    """The consents given so far count for no later novation."""
    contracts_cases.withdraw_novation(visit.caller, portfolio)
    return Done(say("The novation is {!t}.", "withdrawn"), novation.url(portfolio=portfolio))


@route(
    Listing,
    f"{CHANGES}/novation",
    STAFF,
    "Novation",
    columns="contract party role consents date reference opening_balance deferred_mwh state due_on",
    empty="No novation.",
    buttons=[
        start_novation,
        record_consent,
        set_opening_balance,
        complete_novation,
        withdraw_novation,
    ],
)
def novation(visit: Visit, portfolio: Portfolio) -> Iterator[Mapping[str, object]]:
    """Older contracts join as a portfolio of their own, if every party consents."""
    if found := consents.find_novation(visit.tx, visit.context, portfolio):
        for each in found.contracts:
            yield asdict(each) | {"state": found.state, "due_on": found.due_on}
