"""A due date that becomes a bank holiday moves to the next business day, and never back."""

from camara.app.follow_up import follow_up
from camara.billing.due_dates import days_awaited, move_due_dates, portfolios_due_on
from camara.context import Context
from camara.db.database import Database, Tx
from camara.ledger.journal import lock_ledger
from camara.risk.defaults.monitoring import move_calls


def observe_closed_days(database: Database, context: Context) -> None:
    """Move what falls due on the days that the settings close, before anything reads the books."""
    if days := context.calendar.closed - context.calendar.opened:
        with database.snapshot() as tx:
            portfolios = portfolios_due_on(tx, days)
        for portfolio in portfolios:
            with database.transaction() as tx:
                observe_holidays(tx, context, portfolio)


def observe_holidays(tx: Tx, context: Context, portfolio: str) -> None:
    """Move a portfolio's due dates off every holiday, be it the settings' or newly listed."""
    lock_ledger(tx, portfolio)
    calendar = context.calendar
    move_calls(tx, portfolio, calendar)
    for day in sorted({*calendar.closed, *days_awaited(tx, portfolio)}):
        if not calendar.is_business_day(day):
            move_due_dates(tx, portfolio, day, calendar.on_or_after(day))
    follow_up(tx, context, portfolio)  # It withdraws the defaults that the old dates had opened.
