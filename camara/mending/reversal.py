"""Reversing entries, with what they did to open items and collateral.

No entry brings back money that has left the bank. It becomes a debt of whoever got it.
"""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from decimal import Decimal
from hashlib import sha256

from camara.billing.interest import bore_interest
from camara.billing.open_items import (
    Application,
    OpenItem,
    applied_by,
    apply,
    items_named,
    items_opened_by,
    open_other_item,
)
from camara.context import Context
from camara.core.messages import say
from camara.db.database import Tx, as_json
from camara.invoicing.outbox import issued
from camara.ledger.entries import Entry, move
from camara.ledger.journal import find_entries, post, unused_key
from camara.ledger.kinds import Kind
from camara.notices import raise_notice
from camara.payments.bank_lines import NO_PARTIES, BankLine
from camara.payments.changes import Changes
from camara.payments.orders import runs
from camara.payments.runs import cancel_run
from camara.risk.collateral.instruments import instrument, movements_by, take_back

_PREFIX = "INDEBIDO-"


class Reversal:
    """The reversals of one mending. The caller has locked the ledger."""

    def __init__(self, tx: Tx, context: Context, portfolio: str, why: str) -> None:
        self.tx, self.context, self.portfolio, self.why = tx, context, portfolio, why
        # What it does, for people to read.
        self.effects: list[str] = []
        self.parties: set[str] = set()
        self.reopened: set[str] = set()
        # The items that it takes something off, which no run should pay meanwhile.
        self.reduced: set[str] = set()
        self._moved: list[tuple[str, Decimal]] = []

    @property
    def digest(self) -> str:
        """What an approval is bound to."""
        return sha256(as_json(self._moved).encode()).hexdigest()

    def reverse(self, key: str) -> None:
        """Reverse an entry on its own day, so that past balances are those of the right books."""
        tx, portfolio = self.tx, self.portfolio
        entry = find_entries(tx, portfolio, [key])[key]
        undoing = entry.reversed(entry.effective_on, self.why)
        applied = applied_by(tx, portfolio, key)
        taken = [(n.folio, n.kind, -n.amount) for n in applied if n.amount < 0]
        taken += ((n.folio, "reversal", n.total) for n in items_opened_by(tx, portfolio, key))
        self._take_back_runs({folio for folio, _, _ in taken})
        post(tx, portfolio, self.context.actor, [undoing])
        self._moved += ((each.account, each.amount) for each in undoing.postings)
        for each in (each for each in applied if each.amount > 0):
            self._reopen(Application(each.folio, each.kind, -each.amount, undoing))
        for folio, kind, amount in taken:
            self._reduce(Application(folio, kind, amount, undoing))
        self._reverse_collateral(key, undoing)
        if bore_interest(tx, portfolio, key):
            self.effects.append(say("the interest billed on it goes back on the next statement"))
        for row in issued(tx, portfolio, entry_key=[key], state=["sealed", "stamped"]):
            self.effects.append(say("the payment complement {} is cancelled", row.folio))

    def _take_back_runs(self, folios: Collection[str]) -> None:
        for run in runs(self.tx, self.portfolio, delivery=["queued"]) if folios else ():
            if any(order.payment.folio in folios for order in run.orders):
                cancel_run(self.tx, self.context, self.portfolio, run.number)
                self.effects.append(say("run {} is taken back before it leaves", run.number))

    def _item(self, folio: str) -> OpenItem:
        item = next(n for n in items_named(self.tx, self.portfolio, [folio]) if n.folio == folio)
        self.parties.add(item.party)
        return item

    def _reopen(self, change: Application) -> None:
        item = self._item(change.folio)
        apply(self.tx, self.portfolio, [change])
        self.reopened.add(item.folio)
        self._moved.append((item.folio, change.amount))
        self.effects.append(
            say("{} owes {:,} again on {}", item.party, -change.amount, item.folio)
            if item.side == "receivable"
            else say("{} is owed {:,} again on {}", item.party, -change.amount, item.folio)
        )

    def _reduce(self, change: Application) -> None:
        item = self._item(change.folio)
        self.reduced.add(item.folio)
        if part := min(item.free, change.amount):
            apply(self.tx, self.portfolio, [replace(change, amount=part)])
            self._moved.append((item.folio, part))
            self.effects.append(
                say("{} no longer owes {:,} on {}", item.party, part, item.folio)
                if item.side == "receivable"
                else say("{} is no longer owed {:,} on {}", item.party, part, item.folio)
            )
        if gone := change.amount - part:
            day = change.entry.effective_on
            self._claim(
                item.party, gone if item.side != "receivable" else -gone, item.account, day, item
            )

    def _reverse_collateral(self, key: str, undoing: Entry) -> None:
        for moved in movements_by(self.tx, self.portfolio, key):
            held = instrument(self.tx, self.portfolio, moved.instrument)
            self.parties.add(held.party)
            if part := min(moved.amount, held.balance):
                take_back(self.tx, self.portfolio, moved, part, undoing)
                self.effects.append(say("{} of {} changes by {:,}", held.folio, held.party, -part))
            if gone := moved.amount - part:
                self._claim(held.party, gone, held.account, undoing.effective_on)

    def _claim(
        self, party: str, amount: Decimal, account: str, day: date, item: OpenItem | None = None
    ) -> None:
        """Open a debt for what a party has had unduly, or a refund for what it has so paid."""
        tx, portfolio, pesos = self.tx, self.portfolio, abs(amount)
        number = 1 + tx.value(
            "SELECT count(*) FROM undue_payment WHERE portfolio = :p", p=portfolio
        )
        debt = OpenItem(
            f"{_PREFIX}{number}",
            None,
            party,
            "receivable" if amount > 0 else "refund",
            day,
            pesos,
            pesos,
        )
        dated = replace(self.context, today=day)
        open_other_item(tx, dated, portfolio, debt, account, say("Paid before it was undone"))
        tx.insert("undue_payment", portfolio=portfolio, debt=debt.folio, item=item and item.folio)
        self._moved.append((debt.account, amount))
        if amount < 0:
            self.effects.append(say("{} is refunded the {:,} that it paid", party, pesos))
            return
        self.effects.append(
            say("{:,} has already gone to {}, who will owe it as {}", pesos, party, debt.folio)
        )
        subject = say("You were paid {:,} by mistake in {}", pesos, portfolio)
        body = say("Please pay it back, with the concept {}.", debt.folio)
        if party not in NO_PARTIES:
            raise_notice(
                tx, self.context.today, f"{portfolio}:{debt.folio}", subject, body, party=party
            )


def undue_debts_of(tx: Tx, portfolio: str, line: BankLine) -> list[OpenItem]:
    """Return the debts for refunds of a line that had left before it was undone."""
    folios = tx.column(
        "SELECT debt FROM undue_payment u "
        "JOIN open_item i ON (i.portfolio, i.folio) = (u.portfolio, item) "
        "JOIN journal_entry e ON (e.portfolio, idempotency_key) = (u.portfolio, opened_by) "
        "WHERE u.portfolio = :portfolio AND cause = :line",
        portfolio=portfolio,
        line=str(line),
    )
    return items_named(tx, portfolio, folios)


def net_undue_payments(tx: Tx, context: Context, portfolio: str) -> None:
    """Cancel such a debt against its item, if the bank rejects or returns the payment after all."""
    for debt, item in tx.rows(_OWED_BOTH_WAYS, portfolio=portfolio):
        changes = Changes(tx, context, portfolio)
        owed, owing = changes.item(debt), changes.item(item)
        if amount := min(owed.open, owing.free):
            key = unused_key(tx, portfolio, Kind.SET_OFF.key(debt))
            postings = move(amount, debit=owing.account, credit=owed.account)
            entry = Entry(key, context.today, debt, say("The payment came back"), postings)
            changes.post(entry)
            for folio in (debt, item):
                changes.apply(entry, "reversal", folio, amount)
            changes.save()


_OWED_BOTH_WAYS = """
SELECT debt, item FROM undue_payment u
JOIN open_item d ON (d.portfolio, d.folio) = (u.portfolio, debt)
JOIN open_item i ON (i.portfolio, i.folio) = (u.portfolio, item)
WHERE u.portfolio = :portfolio AND d.side = 'receivable' AND d.open > 0 AND i.open > i.held
ORDER BY debt
"""
