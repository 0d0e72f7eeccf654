"""Closing a portfolio's next period, together with the corrections to those before it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import structlog

from camara.billing.drafting import draft
from camara.billing.holds import release_holds
from camara.billing.issuing import issue
from camara.billing.results import Close, closes
from camara.billing.statements import (
    Dates,
    Statement,
)
from camara.config.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger, post
from camara.registry.contracts import read_portfolio
from camara.registry.versions import hold_inputs
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.long_term.periods import Period

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Closed:
    number: int
    period: Period
    issued_on: date
    statements: Sequence[Statement]


def next_period(portfolio: Portfolio, done: Sequence[Close]) -> Period:
    if done:
        return done[-1].period.next
    if portfolio.first_month is None:
        raise RefusedError(f"{portfolio.name} has no seller yet. Import seller_contracts.")
    return Period(portfolio.first_settled or portfolio.first_month)


def close_next(
    tx: Tx, context: Context, name: str, through: Month, *, backdate: bool = False
) -> Closed | None:
    """Returns nothing when every period up to `through` is closed. December brings its year."""
    if through.days.end > context.today:
        raise RefusedError(f"{through} has not ended: today is {context.today}.")
    input_version = hold_inputs(tx)
    lock_ledger(tx, name)
    portfolio, done = read_portfolio(tx, name), closes(tx, name)
    period = next_period(portfolio, done)
    if portfolio.first_settled is None:
        raise RefusedError(f"The contracts of {name} wait for their novation.")
    if period.last_month > through:
        return None

    dates = _dates(context, period, backdate)
    close = Close(len(done) + 1, period, dates.issued_on, input_version)
    drafted = draft(tx, context, portfolio, close, done, dates)
    release_holds(tx, context.actor, portfolio, dates.issued_on)
    issue(tx, context.actor, drafted.heading, drafted.statements)
    post(tx, name, context.actor, drafted.entries)
    log.info("period closed", portfolio=name, period=str(period))
    return Closed(close.number, period, dates.issued_on, drafted.statements)


def _dates(context: Context, period: Period, backdate: bool) -> Dates:
    """Due dates run from a late statement's real date. An early one hurries nobody."""
    scheduled = period.scheduled_on(context.rules, context.calendar)
    if backdate and scheduled > context.today:
        raise RefusedError(
            f"The statement of {period} cannot be backdated to {scheduled}, which is still to come."
        )
    issued_on = scheduled if backdate else context.today
    start = max(issued_on, scheduled)
    return Dates.counted(issued_on, start, context.rules.deadlines, context.calendar)
