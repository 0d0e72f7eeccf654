"""Which of a party's later receipts would have paid something else, but for a mistake."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from math import inf

from camara.billing import accounts
from camara.billing.open_items import OpenItem, applied_by, items_named, items_opened_by, spread
from camara.db.database import Tx
from camara.folios import find_folios
from camara.ledger.journal import seq_of
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import NO_PARTIES, BankLine, read_line
from camara.payments.verdicts import Match

_RECEIPTS = f"""
SELECT DISTINCT cause FROM journal_entry JOIN posting USING (portfolio, seq)
WHERE portfolio = :portfolio AND account = ANY(:accounts)
AND {Kind.MATCH.is_of_sql("idempotency_key")}
AND (coalesce(real_on, effective_on) >= :day OR seq > :seq)
"""
_OWED_SINCE = """
SELECT folio, coalesce(issued_on, i.due_on)
FROM open_item i LEFT JOIN statement USING (portfolio, fuec)
WHERE portfolio = :portfolio AND folio = ANY(:folios)
"""


def misapplied(
    tx: Tx, portfolio: str, party: str, since: tuple[date, int], reopened: Collection[str]
) -> list[tuple[BankLine, list[str]]]:
    """Apply a party's receipts since a day or an entry again, on paper, in the order of their days.

    Return those that come out otherwise, each with the documents that it should pay. So does one
    that was applied out of turn, since complements number a document's instalments as posted.
    """
    paid = {} if party in NO_PARTIES else _receipts(tx, portfolio, party, since)
    folios = {*reopened, *(folio for each in paid.values() for folio in each)}
    debts = [
        item
        for item in items_named(tx, portfolio, folios)
        if (item.party, item.side) == (party, "receivable") and item.folio in folios
    ]
    room = {n.folio: n.open + sum(each.get(n.folio, 0) for each in paid.values()) for n in debts}
    owed_since: dict[str, date] = dict(
        map(tuple, tx.rows(_OWED_SINCE, portfolio=portfolio, folios=list(room)))
    )
    found, posted = [], seq_of(tx, portfolio, (line.match_key for line in paid))
    last_paid: dict[str, float] = {}
    for line, before in paid.items():
        day = line.movement.date
        known = [n for n in debts if owed_since[n.folio] <= day or n.folio in before]
        now = spread(
            line.movement.amount, ((n.folio, room[n.folio]) for n in _in_turn(line, known))
        )
        turn: float = posted[line.match_key]
        if now != before or any(last_paid.get(folio, 0) > turn for folio in now):
            found.append((line, list(now)))
            turn = inf
        for folio, amount in now.items():
            room[folio] -= amount
            last_paid[folio] = turn
    return found


def _receipts(
    tx: Tx, portfolio: str, party: str, since: tuple[date, int]
) -> dict[BankLine, dict[str, Decimal]]:
    """Return what each paid, but for those that also paid for another party."""
    own = [accounts.of(each, party) for each in (accounts.RECEIVABLE, accounts.REFUND)]
    names = tx.column(_RECEIPTS, portfolio=portfolio, accounts=own, day=since[0], seq=since[1])
    lines = sorted(
        (read_line(tx, portfolio, name) for name in names),
        key=lambda line: (line.movement.date, line.number),
    )
    found = {}
    for line in (each for each in lines if each.kind == Match.RECEIPT):
        paid = {each.folio: each.amount for each in applied_by(tx, portfolio, line.match_key)}
        items = items_named(tx, portfolio, paid) + items_opened_by(tx, portfolio, line.match_key)
        if {item.party for item in items} == {party}:
            found[line] = paid
    return found


def _in_turn(line: BankLine, debts: list[OpenItem]) -> list[OpenItem]:
    """Put first what the payer, or whoever assigned the line, said that it pays."""
    named = {line.subject, *map(str, find_folios(line.movement.text))} - {None}
    statements = named | {item.fuec for item in debts if item.fuec and item.folio in named}
    return sorted(debts, key=lambda n: (n.folio not in named, n.fuec not in statements))
