"""Closing a portfolio's next period, together with the corrections to those before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import structlog

from camara.billing.history import takeover_of
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.versions import hold_inputs
from camara.settlement.closes import Close, times_closed
from camara.settlement.periods import Period
from camara.settlement.statements import Statement

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Closed:
    number: int
    period: Period
    issued_on: date
    statements: Sequence[Statement]
    is_history: bool


def next_period(tx: Tx, context: Context, portfolio: str) -> Period | None:
    """Return the period to close next. There is none while a portfolio has nothing to settle."""
    return context.rulebook(tx, portfolio).next_period(closes(tx, portfolio))


def close_next(
    tx: Tx, context: Context, name: str, through: Month | Period, *, backdate: bool = False
) -> Closed | None:
    """Returns nothing when every period up to `through` is closed. December brings its year."""
    if through.days.end > context.today:
        raise RefusedError("{} has not ended: today is {}.", through, context.today)
    input_version = hold_inputs(tx)
    lock_ledger(tx, name)
    rulebook, done = context.rulebook(tx, name), closes(tx, name)
    period = rulebook.next_period(done)
    if period is None and not done:
        raise rulebook.why_idle()
    if period is None or period.days.end > through.days.end:
        return None

    taken = takeover_of(tx, name)
    if is_history := bool(taken and taken.covers(period)):
        issued_on = min(period.scheduled_on(context.rules, context.calendar), context.today)
    else:
        issued_on = _scheduled_day(context, period) if backdate else context.today
    dates = replace(
        rulebook.dates(period, issued_on),
        is_backdated=issued_on < context.today,
        is_history=is_history,
    )
    number, revision = len(done) + 1, times_closed(period, done)
    close = Close(number, period, issued_on, input_version, revision, is_history=is_history)
    issued = rulebook.close(close, done, dates)
    log.info("period closed", portfolio=name, period=str(period))
    return Closed(close.number, period, issued_on, issued, is_history)


def _scheduled_day(context: Context, period: Period) -> date:
    scheduled = period.scheduled_on(context.rules, context.calendar)
    if scheduled > context.today:
        raise RefusedError(
            "The statement of {} cannot be backdated to {}, which is still to come.",
            period,
            scheduled,
        )
    return scheduled
