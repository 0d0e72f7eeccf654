"""The daily market's working-capital fund, its bad debts, and each participant's standing."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import Annotated

from camara.app.cases import bank as bank_cases
from camara.app.cases import risk as risk_cases
from camara.core.messages import say
from camara.folios import MARKET
from camara.registry.contracts import portfolio_named, trust_accounts
from camara.risk.defaults.fund import into_the_fund
from camara.rulebooks.daily import fund
from camara.rulebooks.daily.bad_debt import bad_debts
from camara.web import shapes
from camara.web.declarations import (
    PARTICIPANT,
    STAFF,
    TREASURY,
    Done,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.parameters import Ask, Reason, pesos
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.collateral import Line
from camara.web.visit import Visit

_PATH = "/market/fund"
_STANDING = (
    "party contract reference guarantee overdue missed_payments measures margin_doubled_until "
    "restricted_until"
)


@route(Page, _PATH, STAFF, "Working-capital fund", gives=shapes.FUND)
def market_fund(visit: Visit) -> Mapping[str, object]:
    """It pays the others when a participant of the daily market does not."""
    is_open = MARKET in trust_accounts(visit.tx)
    return asdict(fund.fund(visit.tx, visit.context)) | {"ledger": MARKET if is_open else None}


@route(Operation, f"{_PATH}/deposit", TREASURY, "Put money in the fund")
def fund_deposit(visit: Visit, line: Line) -> Done:
    """For a transfer that came without its concept. One that has it is taken by itself."""
    market = portfolio_named(visit.tx, MARKET)
    done = bank_cases.keep_line(visit.caller, market, line, into_the_fund)
    return Done(say("{}: {!t}", done, done.note), market_fund.url())


@route(Operation, f"{_PATH}/withdraw", TREASURY, "Take money out", gives=shapes.REQUESTED)
def fund_withdrawal(
    visit: Visit,
    line: Annotated[str, Ask("The bank line that put it in", parse=str.upper, hint="Such as B12.")],
    amount: Annotated[Decimal, pesos("Amount")],
    reason: Reason,
) -> Done:
    """It goes back to that line's sender with the next run, once someone else approves."""
    asked = risk_cases.request_fund_withdrawal(visit.caller, line, amount, reason)
    return requested(asked, approvals.url())


@route(
    Listing,
    "/market/restrictions",
    STAFF,
    "Restrictions",
    columns="party market_accounts measure since until",
    empty="No measure is in force.",
)
def market_restrictions(visit: Visit) -> Iterable[object]:
    """The measures that the market's own systems must apply. They read this through the API."""
    return fund.restrictions(visit.tx, visit.context)


@route(
    Listing,
    f"{_PATH}/standing",
    STAFF,
    "Standing in the daily market",
    columns=_STANDING,
    empty="No participant has an account yet.",
)
def market_standing(visit: Visit) -> Iterable[object]:
    return fund.standing(visit.tx, visit.context)


@route(
    Listing,
    f"{_PATH}/bad-debts",
    STAFF,
    "Bad debts",
    columns=fund.DEBT_COLUMNS,
    newest_first=True,
    empty="No bad debts.",
)
def market_bad_debts(visit: Visit) -> Iterable[object]:
    return bad_debts(visit.tx)


@route(Listing, "/me/standing", PARTICIPANT, "Standing in the daily market", columns=_STANDING)
def my_market_standing(visit: Visit) -> Iterable[object]:
    return fund.standing(visit.tx, visit.context, visit.party)
