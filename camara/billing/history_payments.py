"""Counting history as paid, but for what was still open on the eve of its takeover.

None of that money passes through the books' bank account. It goes against one account, which is
emptied into the operator's funds once every other owner has what is theirs.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara.billing import accounts
from camara.billing.holds import release, unholding
from camara.billing.open_items import (
    PAID_IN_HISTORY,
    PAID_LATE_IN_HISTORY,
    Application,
    OpenItem,
    applied_to,
    apply,
    items_named,
)
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx, matching
from camara.ledger.balances import Balances, balances
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.journal import post, unused_key
from camara.ledger.kinds import Kind

CAUSE = "takeover"
_EARNED = (
    accounts.OPERATOR_FEE,
    accounts.OPERATOR_FEE_IVA,
    accounts.OPERATOR_ROUNDING,
    accounts.RESERVE,
)


@dataclass(frozen=True, slots=True)
class LeftOpen:
    """What was open on an item, and the part of that which was held."""

    open: Decimal
    held: Decimal
    due_on: date | None = None
    # How many payment complements it has had, if that is known.
    instalments: int | None = None
    # Each payment that was late, and whose interest is still to be billed.
    paid_late: Sequence[tuple[date, Decimal]] = ()


def count_as_paid(
    tx: Tx,
    context: Context,
    portfolio: str,
    items: Sequence[OpenItem],
    left: Mapping[str, LeftOpen],
    eve: date,
) -> None:
    """Pay each item down to what is `left` on it, on its due date or else on the eve."""
    sql = "SELECT fuec, issued_on FROM statement WHERE portfolio = :p"
    issued: dict[str | None, date] = dict(map(tuple, tx.rows(sql, p=portfolio)))
    paid: dict[tuple[str, date], dict[OpenItem, Decimal]] = defaultdict(
        lambda: defaultdict(Decimal)
    )
    for item in items:
        stays = left.get(item.folio, LeftOpen(ZERO, ZERO))
        day = max(issued.get(item.fuec, date.min), eve if item.held_for else min(item.due_on, eve))
        _release_part(tx, context, portfolio, item, item.held - stays.held, day)
        for paid_on, amount in stays.paid_late:
            paid[PAID_LATE_IN_HISTORY, paid_on][item] += amount
        if amount := item.open - stays.open - total(amount for _, amount in stays.paid_late):
            paid[PAID_IN_HISTORY, day][item] += amount
    for (kind, day), amounts in sorted(paid.items(), key=lambda each: each[0][1]):
        signed = (
            Posting(item.account, -amount if item.side == "receivable" else amount)
            for item, amount in amounts.items()
        )
        key = unused_key(tx, portfolio, Kind.TAKEOVER.key("paid", day))
        entry = against_takeover(key, day, say("Paid before the takeover"), list(signed))
        post(tx, portfolio, context.actor, [entry])
        apply(
            tx, portfolio, [Application(n.folio, kind, part, entry) for n, part in amounts.items()]
        )
    for item in (each for each in items if each.folio in left):
        _note_left_open(tx, portfolio, item, left[item.folio])


def count_close_as_paid(
    tx: Tx, context: Context, portfolio: str, fuecs: Sequence[str], before: Balances
) -> None:
    """Settle a period of history that ended only after its portfolio had joined."""
    count_as_paid(tx, context, portfolio, items_named(tx, portfolio, fuecs), {}, context.today)
    close_out(tx, context, portfolio, before, {}, context.today)


def close_out(
    tx: Tx,
    context: Context,
    portfolio: str,
    before: Balances,
    kept: Mapping[str, Decimal],
    day: date,
) -> None:
    """Leave the operator and the fund only what is `kept` of all that history earned them."""
    now = balances(tx, portfolio)
    postings = [Posting(n, before.of(n) - now.of(n) - kept.get(n, ZERO)) for n in _EARNED]
    postings.append(Posting(accounts.TAKEOVER, -now.of(accounts.TAKEOVER)))
    postings.append(Posting(accounts.OPERATOR_FUNDS, -total(each.amount for each in postings)))
    if legs := merged(postings):
        key = unused_key(tx, portfolio, Kind.TAKEOVER.key("closed"))
        post(
            tx, portfolio, context.actor, [Entry(key, day, CAUSE, say("History closed out"), legs)]
        )


def rounding_uncollected(tx: Tx, portfolio: str) -> Decimal:
    """Sum what rounding IVA left to the operator in the closes that buyers still owe for."""
    sql = f"""
    SELECT -coalesce(sum(amount), 0) FROM journal_entry JOIN posting USING (portfolio, seq)
    WHERE portfolio = :p AND account = :account AND idempotency_key IN (
        SELECT {Kind.IVA_ROUNDING.key_sql("close")}
        FROM open_item JOIN statement USING (portfolio, fuec)
        WHERE portfolio = :p AND side = 'receivable' AND open > 0
    )
    """
    return Decimal(tx.value(sql, p=portfolio, account=accounts.OPERATOR_ROUNDING))


def open_again(tx: Tx, portfolio: str, item: OpenItem, amount: Decimal, entry: Entry) -> None:
    """Have an entry leave an amount open on a document that its takeover forgot to list."""
    key = {"portfolio": portfolio, "folio": item.folio}
    standing = [
        n.amount for n in applied_to(tx, portfolio, item.folio) if n.kind == PAID_IN_HISTORY
    ]
    counted = total(standing)
    paid = tx.value(f"SELECT paid FROM history_balance WHERE {matching(**key)}", **key)
    is_untouched = not item.open and all(each > 0 for each in standing)
    # If this was done before and reversed, its complements count from what was paid then.
    if not is_untouched or amount > counted or paid not in (None, item.total - amount):
        raise RefusedError(
            "{} can be opened again only if its takeover left nothing open on it, and by no more "
            "than the {:,} that was counted as paid.",
            item.folio,
            counted,
        )
    if paid is None:
        _note_left_open(tx, portfolio, replace(item, open=counted), LeftOpen(amount, ZERO))
    apply(tx, portfolio, [Application(item.folio, PAID_IN_HISTORY, -amount, entry)])


def against_takeover(key: str, day: date, description: str, postings: Sequence[Posting]) -> Entry:
    """Balance some postings with the takeover's account. Each keeps a leg, even if they net."""
    rest = Posting(accounts.TAKEOVER, -total(each.amount for each in postings))
    return Entry(key, day, CAUSE, description, (*postings, *merged([rest])))


def _release_part(
    tx: Tx, context: Context, portfolio: str, item: OpenItem, amount: Decimal, day: date
) -> None:
    if amount:
        key, postings = Kind.TAKEOVER.key("release", item.folio), unholding(item.party, amount)
        entry = Entry(key, day, item.folio, say("Released before the takeover"), postings)
        release(tx, context.actor, portfolio, entry)


def _note_left_open(tx: Tx, portfolio: str, item: OpenItem, left: LeftOpen) -> None:
    """Unless told otherwise, a set-off was one instalment, and whatever else was paid another."""
    key = {"portfolio": portfolio, "folio": item.folio}
    instalments = left.instalments
    if instalments is None:
        instalments = (item.open < item.total) + (left.open < item.open)
    if left.open:
        tx.insert("history_balance", instalments=instalments, paid=item.total - left.open, **key)
    if left.due_on:
        sql = "UPDATE open_item SET due_on = :due WHERE (portfolio, folio) = (:portfolio, :folio)"
        tx.run(sql, due=left.due_on, **key)
