"""Closing a portfolio's periods one after another, for real or as a rehearsal."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from camara import archive
from camara.access.actions import record
from camara.app.follow_up import match_again
from camara.billing import listings
from camara.billing.closing import Closed, close_next
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.money import total
from camara.db.database import Database, Tx
from camara.ledger.journal import lock_ledger
from camara.registry.versions import hold_inputs
from camara.rulebooks import rulebook_of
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
            closed = close_next(tx, context, portfolio, through, backdate=backdate)
            if closed is None:
                return
            record(tx, context.actor, "close period", portfolio, period=closed.period)
            match_again(tx, context, portfolio)
        yield _summary(closed)


def close_period(tx: Tx, context: Context, portfolio: str, period: Period) -> Summary | None:
    """Returns nothing if it is closed already, so that asking twice never closes the next."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    rulebook, done = context.rulebook(tx, portfolio), closes(tx, portfolio)
    coming = rulebook.next_period(done)
    if coming is None and not done:
        raise rulebook.why_idle()
    if coming and period > coming:
        raise RefusedError("Periods close in order, and the next is {}.", coming)
    closed = close_next(tx, context, portfolio, period) if period == coming else None
    if closed is None:
        return None
    record(tx, context.actor, "close period", portfolio, period=period)
    match_again(tx, context, portfolio)
    return _summary(closed)


def rehearse(
    database: Database,
    context: Context,
    portfolio: str,
    through: Month | Period,
    *,
    backdate: bool = False,
) -> list[listings.ListedLine]:
    """The lines that settling would issue. It really is done, and then undone."""
    with database.transaction(keep=False) as tx:
        closed = iter(lambda: close_next(tx, context, portfolio, through, backdate=backdate), None)
        numbers = [each.number for each in closed]
        return list(listings.lines(tx, portfolio, after_close=numbers[0] - 1)) if numbers else []


def preview(
    database: Database, context: Context, portfolio: str, period: Period
) -> tuple[Summary | None, list[listings.ListedLine]]:
    """A rehearsal of just one period."""
    with database.transaction(keep=False) as tx:
        summary = close_period(tx, context, portfolio, period)
        return summary, list(listings.lines(tx, portfolio, period=str(period)))


def save_statements(
    tx: Tx, portfolio: str, statements: Iterable[listings.ListedStatement], folder: Path
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for statement in statements:
        xml = archive.fetch(tx, statement.xml)
        (folder / f"{statement.fuec}.xml").write_bytes(xml)
        (folder / f"{statement.fuec}.pdf").write_bytes(rulebook_of(portfolio).pdf(xml))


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
