"""Closing a portfolio's periods one after another, for real or as a rehearsal."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

from camara import archive
from camara.access.actions import record
from camara.app.follow_up import match_again
from camara.billing import listings
from camara.billing.closing import Closed, close_next
from camara.billing.comparison import Compared, compare
from camara.billing.doubting import open_doubts
from camara.billing.history import awaits_takeover, takeover_of
from camara.billing.history_payments import count_close_as_paid
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Database, Tx, as_json
from camara.ledger.balances import balances
from camara.ledger.journal import lock_ledger
from camara.registry.versions import hold_inputs
from camara.rulebooks import rulebook_of
from camara.settlement.gaps import DoubtfulInput
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class Summary:
    period: str
    issued: date
    statements: int
    lines: int
    corrections: int
    to_collect: Decimal
    to_pay: Decimal


@dataclass(frozen=True, slots=True)
class Preview:
    """What closing would issue. `digest` names it, so that the close can be bound to it."""

    summaries: Sequence[Summary]
    lines: Sequence[listings.ListedLine]
    # The contracts of the last period, beside the periods before.
    contracts: Sequence[Compared]
    doubts: Sequence[DoubtfulInput]
    digest: str


class StalePreviewError(RefusedError):
    def __init__(self) -> None:
        super().__init__(
            say(
                "What would be issued has changed since the preview, or that is not its code. "
                "Nothing was closed."
            )
        )


def settle(
    database: Database,
    context: Context,
    portfolio: str,
    through: Month | Period,
    *,
    backdate: bool = False,
) -> Iterator[Summary]:
    """Each period is a transaction of its own, so one that cannot close keeps those before it."""
    while True:
        with database.transaction() as tx:
            closed = _close(tx, context, portfolio, through, backdate=backdate)
        if closed is None:
            return
        yield _summary(closed)


def settle_as_seen(
    tx: Tx, context: Context, portfolio: str, through: Period, seen: str, *, backdate: bool = False
) -> Sequence[Summary]:
    """Close all the periods just as a preview showed them, or none."""
    with tx.attempt():
        done = _close_all(tx, context, portfolio, through, backdate=backdate)
        if done.summaries and done.digest != seen.upper():
            raise StalePreviewError
    return done.summaries


def close_period(
    tx: Tx, context: Context, portfolio: str, period: Period, seen: str | None = None
) -> Summary | None:
    """Returns nothing if it is closed already, so that asking twice never closes the next."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    rulebook, done = context.rulebook(tx, portfolio), closes(tx, portfolio)
    coming = rulebook.next_period(done)
    if coming is None and not done:
        raise rulebook.why_idle()
    if coming and period > coming:
        raise RefusedError("Periods close in order, and the next is {}.", coming)
    if period != coming:
        return None
    with tx.attempt():
        doubts = open_doubts(tx, context, portfolio, period) if seen else []
        closed = _close(tx, context, portfolio, period)
        if closed and seen and _preview(tx, context, portfolio, [closed], doubts).digest != seen:
            raise StalePreviewError
    return _summary(closed) if closed else None


def rehearse(
    database: Database,
    context: Context,
    portfolio: str,
    through: Period,
    *,
    backdate: bool = False,
) -> Preview:
    """Show what settling would issue. It really is done, and then undone."""
    with database.transaction(keep=False) as tx:
        return _close_all(tx, context, portfolio, through, backdate=backdate)


def preview(database: Database, context: Context, portfolio: str, period: Period) -> Preview:
    """Rehearse just the next period."""
    with database.transaction(keep=False) as tx:
        hold_inputs(tx)
        doubts = open_doubts(tx, context, portfolio, period)
        closed = close_next(tx, context, portfolio, period)
        return _preview(tx, context, portfolio, [closed] if closed else [], doubts)


def _close(
    tx: Tx, context: Context, portfolio: str, through: Month | Period, *, backdate: bool = False
) -> Closed | None:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    if awaits_takeover(tx, portfolio):
        raise RefusedError(
            "A takeover of {} waits for approval, and closing would bill its history again. Have "
            "it approved, or withdraw it.",
            portfolio,
        )
    before = balances(tx, portfolio) if takeover_of(tx, portfolio) else None
    if closed := close_next(tx, context, portfolio, through, backdate=backdate):
        if before and closed.is_history:
            fuecs = [str(each.fuec) for each in closed.statements]
            count_close_as_paid(tx, context, portfolio, fuecs, before)
        record(tx, context.actor, "close period", portfolio, period=closed.period)
        match_again(tx, context, portfolio)
    return closed


def _close_all(
    tx: Tx, context: Context, portfolio: str, through: Period, *, backdate: bool
) -> Preview:
    hold_inputs(tx)
    doubts = open_doubts(tx, context, portfolio, through)
    closed = iter(lambda: _close(tx, context, portfolio, through, backdate=backdate), None)
    return _preview(tx, context, portfolio, list(closed), doubts)


def _preview(
    tx: Tx,
    context: Context,
    portfolio: str,
    closed: Sequence[Closed],
    doubts: Sequence[DoubtfulInput],
) -> Preview:
    if not closed:
        return Preview((), (), (), (), "")
    lines = list(listings.lines(tx, portfolio, after_close=closed[0].number - 1))
    shown = [(each.ful, each.party, each.amount, each.iva, each.due) for each in lines]
    digest = sha256(as_json([shown, [each.doubt for each in doubts]]).encode()).hexdigest()
    contracts = compare(tx, context.rules, portfolio, closed[-1].period)
    return Preview(list(map(_summary, closed)), lines, contracts, doubts, digest[:12].upper())


def save_statements(
    tx: Tx,
    portfolio: str,
    statements: Iterable[listings.ListedStatement],
    folder: Path,
    mark: str = "",
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for statement in statements:
        xml = archive.fetch(tx, statement.xml)
        (folder / f"{statement.fuec}.xml").write_bytes(xml)
        (folder / f"{statement.fuec}.pdf").write_bytes(rulebook_of(portfolio).pdf(xml, mark))


def _summary(closed: Closed) -> Summary:
    nets = [statement.net for statement in closed.statements]
    lines = [line for each in closed.statements for doc in each.documents for line in doc.lines]
    return Summary(
        str(closed.period),
        closed.issued_on,
        statements=len(nets),
        lines=len(lines),
        corrections=sum(line.ful.version > 0 for line in lines),
        to_collect=total(-net for net in nets if net < 0),
        to_pay=total(net for net in nets if net > 0),
    )
