"""Closing a portfolio's next period, together with the corrections to those before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import structlog

from camara.billing.holds import release_holds
from camara.billing.issuing import issue
from camara.billing.results import Close, closes, times_closed
from camara.config.rules import Rules
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.folios import MARKET, SURPLUS
from camara.ledger.journal import lock_ledger, post
from camara.registry.contracts import read_portfolio
from camara.registry.versions import hold_inputs
from camara.rulebooks.daily import closing as market
from camara.rulebooks.monthly.drafting import draft
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.periods import Period
from camara.settlement.statements import (
    Dates,
    Statement,
)

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Closed:
    number: int
    period: Period
    issued_on: date
    statements: Sequence[Statement]


def next_period(tx: Tx, rules: Rules, portfolio: Portfolio, done: Sequence[Close]) -> Period | None:
    """There is none while a portfolio has nothing to settle."""
    if portfolio.name == MARKET:
        return market.next_day(tx, rules, done)
    if done:
        return portfolio.after(done[-1].period)
    return Period(portfolio.first_settled) if portfolio.first_settled else None


def why_idle(portfolio: Portfolio) -> RefusedError:
    if portfolio.name == MARKET:
        return RefusedError(f"{MARKET} has no charges that wait. Import daily_charges.")
    if portfolio.name == SURPLUS:
        return RefusedError(f"{SURPLUS} has no agreement yet. Import surplus_agreements.")
    if portfolio.first_month is None:
        return RefusedError(f"{portfolio.name} has no seller yet. Import seller_contracts.")
    return RefusedError(f"The contracts of {portfolio.name} wait for their novation.")


def close_next(
    tx: Tx, context: Context, name: str, through: Month | Period, *, backdate: bool = False
) -> Closed | None:
    """Returns nothing when every period up to `through` is closed. December brings its year."""
    if through.days.end > context.today:
        raise RefusedError(f"{through} has not ended: today is {context.today}.")
    input_version = hold_inputs(tx)
    lock_ledger(tx, name)
    portfolio, done = read_portfolio(tx, name), closes(tx, name)
    period = next_period(tx, context.rules, portfolio, done)
    if period is None and not done:
        raise why_idle(portfolio)
    if period is None or period.days.end > through.days.end:
        return None

    dates = _dates(context, period, backdate)
    revision = times_closed(period, done)
    close = Close(len(done) + 1, period, dates.issued_on, input_version, revision)
    issued = (market.close_day if name == MARKET else _close_month)(
        tx, context, portfolio, close, done, dates
    )
    log.info("period closed", portfolio=name, period=str(period))
    return Closed(close.number, period, dates.issued_on, issued)


def _close_month(
    tx: Tx,
    context: Context,
    portfolio: Portfolio,
    close: Close,
    done: Sequence[Close],
    dates: Dates,
) -> Sequence[Statement]:
    drafted = draft(tx, context, portfolio, close, done, dates)
    release_holds(tx, context.actor, portfolio, dates.issued_on)
    issue(tx, context, drafted.heading, drafted.statements)
    post(tx, portfolio.name, context.actor, drafted.entries)
    return drafted.statements


def _dates(context: Context, period: Period, backdate: bool) -> Dates:
    """Due dates run from a late statement's real date. An early one hurries nobody."""
    scheduled = period.scheduled_on(context.rules, context.calendar)
    if backdate and scheduled > context.today:
        raise RefusedError(
            f"The statement of {period} cannot be backdated to {scheduled}, which is still to come."
        )
    issued_on = scheduled if backdate else context.today
    if period.day_number:
        dates = market.weekly_dates(context, period, issued_on)
    else:
        start = max(issued_on, scheduled)
        dates = Dates.counted(issued_on, start, context.rules.deadlines, context.calendar)
    return replace(dates, is_backdated=issued_on < context.today)
