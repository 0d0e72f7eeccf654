"""Changes to one portfolio's money, gathered in memory and then stored together.

Each keeps the journal, the open items and the orders in step. The caller has locked the ledger.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from camara.billing import accounts
from camara.billing.open_items import (
    Application,
    OpenItem,
    add_items,
    apply,
    items_named,
    open_items,
)
from camara.context import Context
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Tx
from camara.ledger.entries import Entry, move
from camara.ledger.journal import post, unused_key
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import BankLine
from camara.payments.orders import Order, Status, save_orders
from camara.rulebook import SafetyNet


class Changes:
    def __init__(self, tx: Tx, context: Context, portfolio: str) -> None:
        self.tx, self.context, self.portfolio = tx, context, portfolio
        self._items: dict[str, OpenItem] = {}
        self._by_party: dict[str, list[str]] = defaultdict(list)
        self._by_statement: dict[str | None, list[str]] = defaultdict(list)
        self._entries: list[Entry] = []
        self._applications: list[Application] = []
        self._new_items: list[OpenItem] = []
        self._orders: dict[str, Order] = {}
        self._remember(open_items(tx, portfolio))

    @property
    def safety_net(self) -> SafetyNet:
        return self.context.rulebook(self.tx, self.portfolio).safety_net

    def look_up(self, folios: Collection[str]) -> None:
        """Make known the settled items that these folios name, besides all the open ones."""
        self._remember(items_named(self.tx, self.portfolio, folios))

    def item(self, folio: str) -> OpenItem:
        if folio not in self._items:
            self.look_up([folio])
        return self._items[folio]

    def named(self, folio: str) -> list[OpenItem]:
        """The item with that folio and then the rest of its statement, or a statement's items."""
        first = self._items.get(folio)
        statement = self._by_statement.get((first.fuec or "") if first else folio, [])
        return [
            self._items[each] for each in dict.fromkeys([*([folio] if first else []), *statement])
        ]

    def of_party(self, party: str) -> list[OpenItem]:
        """Oldest first."""
        return [self._items[folio] for folio in self._by_party[party]]

    def post(self, entry: Entry) -> None:
        self._entries.append(entry)

    def apply(self, entry: Entry, kind: str, folio: str, amount: Decimal) -> None:
        item = self.item(folio)
        self._items[folio] = replace(item, open=item.open - amount)
        self._applications.append(Application(folio, kind, amount, entry))

    def owe(self, item: OpenItem, line: BankLine | None = None) -> None:
        """Open an item, by the match of a bank line if one is given."""
        if line and line.undone and items_named(self.tx, self.portfolio, [item.folio]):
            item = replace(item, folio=f"{item.folio}-R{line.undone + 1}")
        self._new_items.append(replace(item, opened_by=line.match_key) if line else item)

    def order(self, order: Order) -> Order:
        """The order as these changes leave it."""
        return self._orders.get(order.id, order)

    def mark(self, order: Order, status: Status, note: str = "", *, in_doubt: bool = False) -> None:
        self._orders[order.id] = replace(
            order, status=status, note=one_line(note), in_doubt=in_doubt
        )

    def send(self, order: Order) -> None:
        key, description = Kind.ORDER.key(order.id, "sent"), say("Order {} sent", order.id)
        self._transit(order, key, order.payment.amount, self.context.today, description)
        self.mark(order, "sent")

    def reject(self, order: Order, reason: str) -> None:
        """The money never left, so what the order paid is owed again."""
        key, description = Kind.ORDER.key(order.id, "rejected"), say("Order {} rejected", order.id)
        self._transit(order, key, -order.payment.amount, self.context.today, description)
        self.mark(order, "rejected", reason)

    def take_back_rejection(self, order: Order, line: BankLine) -> None:
        key = unused_key(self.tx, self.portfolio, paid_after_all(order))
        description = say("Order {} was paid, though it had been rejected", order.id)
        self._transit(order, key, order.payment.amount, line.movement.date, description)

    def save(self) -> None:
        add_items(self.tx, self.portfolio, self._new_items)
        apply(self.tx, self.portfolio, self._applications)
        post(self.tx, self.portfolio, self.context.actor, self._entries)
        save_orders(self.tx, self.portfolio, self._orders.values())

    def _transit(self, order: Order, key: str, amount: Decimal, on: date, description: str) -> None:
        folio = order.payment.folio
        postings = move(amount, debit=self.item(folio).account, credit=accounts.IN_TRANSIT)
        entry = Entry(key, on, folio, description, postings)
        self.post(entry)
        self.apply(entry, "payment" if amount > 0 else "rejection", folio, amount)

    def _remember(self, items: Iterable[OpenItem]) -> None:
        for item in items:
            if item.folio not in self._items:
                self._items[item.folio] = item
                self._by_party[item.party].append(item.folio)
                self._by_statement[item.fuec].append(item.folio)


def paid_after_all(order: Order) -> str:
    """Return the key of the entry that puts a rejected order in transit again."""
    return Kind.ORDER.key(order.id, "paid-after-all")
