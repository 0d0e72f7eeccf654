"""What is still to be collected or paid on each document, and what has been set against it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal

from camara.billing import accounts
from camara.context import Context
from camara.core.money import ZERO
from camara.db.database import Tx, as_json, columns
from camara.ledger.entries import Entry, move
from camara.ledger.journal import post
from camara.ledger.kinds import Kind

Side = Literal["receivable", "payable", "refund"]
# The house's stamp on its CFDI, or a person's release of its backdated statement.
Awaited = Literal["stamp", "release"]

# SQL for `OpenItem.is_overdue`, but for whether anything is still open.
PAST_DUE = "side = 'receivable' AND awaits IS NULL AND due_on < :today"
# The kinds of application that came before a takeover, and so take no payment complement.
PAID_IN_HISTORY, SET_OFF_IN_HISTORY = "history", "history set-off"
# Its interest is still to be billed.
PAID_LATE_IN_HISTORY = "history, late"
# SQL for whether the statement or document `s` is history.
IS_HISTORY = """EXISTS (
    SELECT FROM closed_period h WHERE (h.portfolio, h.close) = (s.portfolio, s.close) AND is_history
)"""
# SQL for whether the statement `s` may be told of: it is no history, and awaits no release.
RELEASED = f"""NOT {IS_HISTORY} AND NOT EXISTS (
    SELECT FROM open_item i WHERE (i.portfolio, i.fuec, awaits) = (s.portfolio, s.fuec, 'release')
)"""


@dataclass(frozen=True, slots=True)
class OpenItem:
    """Amounts are unsigned and include IVA. `held` is a part of `open`."""

    folio: str
    fuec: str | None
    party: str
    side: Side
    due_on: date
    total: Decimal
    open: Decimal
    held: Decimal = ZERO
    held_for: str | None = None
    contract: int | None = None
    for_reserve: bool = False
    awaits: Awaited | None = None
    # The key of the entry that opened it, if no statement did.
    opened_by: str | None = None

    @property
    def account(self) -> str:
        return accounts.of(accounts.OF_SIDE[self.side], self.party)

    @property
    def free(self) -> Decimal:
        return self.open - self.held

    def is_overdue(self, today: date) -> bool:
        """A party is never late with a document that it has not been given (Guide 9.4.8)."""
        return self.side == "receivable" and not self.awaits and self.due_on < today


@dataclass(frozen=True, slots=True)
class Application:
    """The part that an entry plays in settling one item."""

    folio: str
    kind: str
    amount: Decimal
    entry: Entry


@dataclass(frozen=True, slots=True)
class Applied:
    """An application as it is stored."""

    folio: str
    entry_key: str
    kind: str
    amount: Decimal
    cause: str


# SQL for whether the application `a` is neither reversed nor a reversal.
STANDS = f"""NOT {Kind.REVERSAL.is_of_sql("a.entry_key")} AND NOT EXISTS (
    SELECT FROM application r WHERE (r.portfolio, r.folio) = (a.portfolio, a.folio)
    AND r.entry_key = {Kind.REVERSAL.key_sql("a.entry_key")}
)"""

_APPLIED = f"SELECT {columns(Applied)} FROM application a WHERE portfolio = :portfolio"
_ITEMS = f"SELECT {columns(OpenItem)} FROM open_item WHERE portfolio = :portfolio"


def add_items(tx: Tx, portfolio: str, items: Sequence[OpenItem]) -> None:
    """A reissued document takes over the item that its cancellation emptied."""
    if not items:
        return
    added = tx.run(
        """
        INSERT INTO open_item SELECT * FROM jsonb_populate_recordset(CAST(NULL AS open_item), :rows)
        ON CONFLICT (portfolio, folio) DO UPDATE SET (due_on, total, open, held, held_for, awaits) =
            (excluded.due_on, excluded.total, excluded.open, excluded.held, excluded.held_for,
             excluded.awaits)
        WHERE open_item.total = 0
        """,
        rows=as_json([{"portfolio": portfolio, **asdict(item)} for item in items]),
    )
    if added != len(items):
        raise ValueError("an item was opened twice")
    tx.note_growth("open_item", added)


def open_other_item(
    tx: Tx, context: Context, portfolio: str, item: OpenItem, against: str, description: str
) -> Entry:
    """Open and post what is owed on no statement. `against` is the entry's other account."""
    amount = item.total if item.side == "receivable" else -item.total
    postings = move(amount, debit=item.account, credit=against)
    entry = Entry(Kind.ITEM.key(item.folio), context.today, item.folio, description, postings)
    add_items(tx, portfolio, [replace(item, opened_by=entry.key)])
    post(tx, portfolio, context.actor, [entry])
    return entry


def open_items(tx: Tx, portfolio: str) -> list[OpenItem]:
    """Return what is still open, oldest first."""
    return tx.all(OpenItem, f"{_ITEMS} AND open > 0 ORDER BY due_on, folio", portfolio=portfolio)


def items_named(tx: Tx, portfolio: str, folios: Collection[str]) -> list[OpenItem]:
    """Return the items with any of these folios or FUECs, settled ones too, oldest first."""
    sql = f"{_ITEMS} AND (folio = ANY(:folios) OR fuec = ANY(:folios)) ORDER BY due_on, folio"
    return tx.all(OpenItem, sql, portfolio=portfolio, folios=list(folios))


def items_opened_by(tx: Tx, portfolio: str, key: str) -> list[OpenItem]:
    sql = f"{_ITEMS} AND opened_by = :key ORDER BY folio"
    return tx.all(OpenItem, sql, portfolio=portfolio, key=key)


def applied_by(tx: Tx, portfolio: str, key: str) -> list[Applied]:
    """Return what an entry applied, whether or not it has been reversed."""
    sql = f"{_APPLIED} AND entry_key = :key ORDER BY folio"
    return tx.all(Applied, sql, portfolio=portfolio, key=key)


def applied_to(tx: Tx, portfolio: str, folio: str) -> list[Applied]:
    """Return the applications to an item that still stand."""
    sql = f"{_APPLIED} AND folio = :folio AND {STANDS} ORDER BY applied_on, entry_key"
    return tx.all(Applied, sql, portfolio=portfolio, folio=folio)


def apply(tx: Tx, portfolio: str, applications: Sequence[Application]) -> None:
    """The database refuses to take an item below zero, or into what is held."""
    if not applications:
        return
    tx.insert_all(
        "application",
        [
            {
                "portfolio": portfolio,
                "folio": each.folio,
                "entry_key": each.entry.key,
                "kind": each.kind,
                "amount": each.amount,
                "applied_on": each.entry.effective_on,
                "cause": each.entry.cause,
            }
            for each in applications
        ],
    )
    tx.run(
        """
        UPDATE open_item SET open = open - a.amount
        FROM (
            SELECT folio, sum(amount) AS amount
            FROM unnest(CAST(:folios AS text[]), CAST(:amounts AS numeric[])) AS u (folio, amount)
            GROUP BY folio
        ) a WHERE portfolio = :portfolio AND open_item.folio = a.folio
        """,
        portfolio=portfolio,
        folios=[each.folio for each in applications],
        amounts=[each.amount for each in applications],
    )


def postpone(tx: Tx, portfolio: str, folio: str, to: date) -> bool:
    """Pay later what the house still owes on a document. Returns whether it owes anything."""
    return bool(
        tx.run(
            "UPDATE open_item SET due_on = :to "
            "WHERE (portfolio, folio) = (:portfolio, :folio) AND side = 'payable' AND open > 0",
            to=to,
            portfolio=portfolio,
            folio=folio,
        )
    )


def spread(amount: Decimal, room: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    """Fill each folio's room in turn, for as long as the amount lasts."""
    parts = {}
    for folio, most in room:
        if (part := min(amount, most)) > 0:
            parts[folio] = part
            amount -= part
    return parts
