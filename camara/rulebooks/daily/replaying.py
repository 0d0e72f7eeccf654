"""Placing a close's lines again, whichever day each is of, and comparing them with those issued."""

from collections.abc import Iterator

from camara.billing.interest import interest_charges
from camara.billing.manual_charges import billed_manual_charges
from camara.context import Context
from camara.db.database import Tx
from camara.folios import MARKET
from camara.rulebooks.base import differences
from camara.rulebooks.daily.bad_debt import billed_bad_debt
from camara.rulebooks.daily.batches import account_numbers
from camara.rulebooks.daily.closing import own_charges
from camara.rulebooks.daily.drafting import place_own, place_reported
from camara.settlement.closes import Close
from camara.settlement.gaps import Gaps


def compare(tx: Tx, context: Context, close: Close) -> Iterator[str]:
    placed = [n for each in place_reported(tx, context.rules, close).values() for n in each]
    own = list(billed_bad_debt(tx, context, close).items())
    if not close.revision:
        gaps = Gaps()
        interest = interest_charges(tx, context, MARKET, close, gaps)
        gaps.refuse_if_any(f"{MARKET} {close.period}")
        manual = billed_manual_charges(tx, context, MARKET, close)
        own += own_charges(context, interest, manual, account_numbers(tx))
    placed += (place_own(close, account, charge) for account, charge in own)
    rows = tx.rows(
        "SELECT ful, fuf, amount, iva FROM issued_line "
        "WHERE (portfolio, close) = (:p, :close) ORDER BY ful",
        p=MARKET,
        close=close.number,
    )
    return differences(
        {f"{row.ful} on {row.fuf}": (row.amount, row.iva) for row in rows},
        {f"{n.line.ful} on {n.fuf}": (n.line.amount, n.line.iva) for n in placed},
    )
