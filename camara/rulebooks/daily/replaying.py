"""Placing a close's lines again, whichever day each is of, and comparing them with those issued."""

from collections.abc import Iterator

from camara.context import Context
from camara.db.database import Tx
from camara.folios import MARKET
from camara.folios.daily import Fuecd
from camara.rulebooks.base import differences
from camara.rulebooks.daily.closing import own_charges_of
from camara.rulebooks.daily.drafting import place_own, place_reported
from camara.settlement.closes import Close


def compare(tx: Tx, context: Context, close: Close) -> Iterator[str]:
    placed = [n for each in place_reported(tx, context.rules, close).values() for n in each]
    sql = "SELECT fuec FROM cancellation WHERE (portfolio, close) = (:p, :close)"
    cancelled = {Fuecd.parse(n).account for n in tx.column(sql, p=MARKET, close=close.number)}
    own = (each for each in own_charges_of(tx, context, close) if each[0] not in cancelled)
    placed += (place_own(close, account, charge) for account, charge in own)
    rows = tx.rows(
        "SELECT ful, fuf, amount, iva FROM statement_line "
        "WHERE (portfolio, close) = (:p, :close) ORDER BY ful",
        p=MARKET,
        close=close.number,
    )
    return differences(
        {f"{row.ful} on {row.fuf}": (row.amount, row.iva) for row in rows},
        {f"{n.line.ful} on {n.fuf}": (n.line.amount, n.line.iva) for n in placed},
    )
