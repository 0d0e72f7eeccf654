"""Cancelling a daily invoice before its Wednesday, and issuing it again (Billing Manual 4.12).

Its whole statement is replaced. One that is reissued after its Sunday joins the next cycle.
"""

from collections.abc import Callable, Sequence

from camara.access.actions import record
from camara.billing.cancelling import Replaced, cancel_statement
from camara.billing.open_items import items_named
from camara.billing.results import closes, record_close
from camara.context import Context
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.folios import MARKET, find_folios
from camara.folios.daily import DailyFuf, Fuecd
from camara.ledger.journal import lock_ledger
from camara.registry.versions import current_version, lock_for_import
from camara.rulebooks.daily import closing
from camara.rulebooks.daily.batches import put_back
from camara.settlement.closes import Close, times_closed
from camara.settlement.periods import Period

_STATEMENT = "SELECT close FROM document WHERE (portfolio, fuf) = (:market, :fuf)"
# A later version that has been billed was the difference from the amounts that are now wrong.
_BUILT_ON = """
SELECT FROM market_batch own JOIN market_batch later USING (operating_day, account)
WHERE (own.close, account) = (:close, :account) AND later.round > own.round
AND later.close <> own.close
"""


def documents_in(typed: Sequence[str]) -> list[DailyFuf]:
    return [n for each in typed for n in find_folios(each) if isinstance(n, DailyFuf)]


def reissue(
    tx: Tx,
    context: Context,
    wrong: Sequence[DailyFuf],
    reason: str,
    correct: Callable[[], object] = lambda: None,
) -> list[Replaced]:
    """`correct` imports the right charges, if it is the amounts that are wrong."""
    lock_for_import(tx)
    statements = {each.statement: _issued_in(tx, context, each) for each in wrong}
    days = {each.operating_day for each in statements}
    if len(days) != 1:
        raise InputError("The documents must all be of one operating day.")
    day = days.pop()
    done, period = closes(tx, MARKET), Period.of_day(day)
    before = current_version(tx)
    for fuecd, number in statements.items():
        put_back(tx, number, fuecd.account)
    correct()
    sql = (
        "SELECT min(operating_day) FROM daily_charges WHERE version > :v AND operating_day <> :day"
    )
    if other := tx.value(sql, v=before, day=day):
        raise InputError("The files have charges of {}, and {} is of {}.", other, wrong[0], day)
    version = current_version(tx)
    if not _has_changed(tx, before) and all(
        _is_reissued(tx, context, fuecd, done[number - 1], reason)
        for fuecd, number in statements.items()
    ):
        raise RefusedError("{} was already reissued today, and stands.", wrong[0])
    lock_ledger(tx, MARKET)
    close = Close(len(done) + 1, period, context.today, version, times_closed(period, done))
    record_close(tx, context, MARKET, close)
    nets = {
        str(each): cancel_statement(tx, context, MARKET, str(each), close.number, reason)
        for each in statements
    }
    dates = closing.weekly_dates(context, period, context.today)
    new = {str(each.fuec): each for each in closing.bill_day(tx, context, close, done, dates)}
    record(tx, context.actor, "reissue", MARKET, fuf=wrong[0], reason=reason, statements=[*nets])
    return [
        Replaced(fuec, net, now.net if now else ZERO, now.due_on if now else None)
        for fuec, net, now in ((fuec, net, new.get(fuec)) for fuec, net in nets.items())
    ]


def _issued_in(tx: Tx, context: Context, fuf: DailyFuf) -> int:
    """Return the close that issued a document, if its statement can still be replaced."""
    number: int | None = tx.value(_STATEMENT, market=MARKET, fuf=str(fuf))
    if number is None:
        raise NotFoundError("There is no document {}.", fuf)
    for item in items_named(tx, MARKET, [str(fuf.statement)]):
        if item.total and item.due_on <= context.today:
            raise RefusedError(
                "{} fell due on {}, so only its next version can correct it.",
                item.folio,
                item.due_on,
            )
    if tx.rows(_BUILT_ON, close=number, account=fuf.statement.account):
        raise RefusedError("A later statement has already corrected {}.", fuf.statement)
    return number


def _is_reissued(tx: Tx, context: Context, fuecd: Fuecd, close: Close, reason: str) -> bool:
    """Tell whether the same was asked for today, as when a command is sent twice."""
    sql = "SELECT FROM cancellation WHERE (fuec, cancelled_in, reason) = (:fuec, :close, :reason)"
    same = tx.rows(sql, fuec=str(fuecd), close=close.number, reason=reason)
    return bool(same) and close.issued_on == context.today


def _has_changed(tx: Tx, since: int) -> bool:
    return bool(tx.rows("SELECT FROM daily_charges WHERE version > :since LIMIT 1", since=since))
