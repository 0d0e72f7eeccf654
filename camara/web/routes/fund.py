"""The daily market's working-capital fund, its bad debts, and each participant's standing."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict

from camara.app.cases import bank as bank_cases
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
    done = bank_cases.assign_line(visit.caller, market, line, into_the_fund)
    return Done(say("{}: {!t}", done, done.note), market_fund.url())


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
