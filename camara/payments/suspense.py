"""A person's word on a bank line that the product could not match."""

from collections.abc import Callable
from dataclasses import replace

from camara.access.actions import record
from camara.access.users import Role, User
from camara.config.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.db.database import Tx
from camara.integrations.bank.spei import is_clabe
from camara.ledger.journal import lock_ledger
from camara.payments.bank_lines import SENDER, BankLine, read_line, save_matches
from camara.payments.changes import Changes
from camara.payments.orders import read_order
from camara.payments.outbox import mark_delivered
from camara.payments.receipts import receive, refund, to_operator
from camara.payments.settling import settle, take_back
from camara.payments.verdicts import Verdict, matched, waits
from camara.registry.parties import parties

Decision = Callable[[Changes, BankLine], Verdict]


def assign(
    tx: Tx, context: Context, user: User, portfolio: str, name: str, decide: Decision
) -> BankLine:
    user.require(Role.TREASURY)
    lock_ledger(tx, portfolio)
    line = read_line(tx, portfolio, name)
    if line.matched:
        raise RefusedError(f"{line} is already matched: {line.note}.")
    changes = Changes(tx, context, portfolio)
    verdict = decide(changes, line)
    if not verdict.matched:
        raise RefusedError(f"{line} cannot be assigned so: {verdict.note}.")
    changes.save()
    line = replace(line, matched=True, note=verdict.note)
    save_matches(tx, portfolio, [line])
    record(tx, user.name, "assign bank line", portfolio, line=line, note=line.note)
    return line


def as_paid_by(party: str) -> Decision:
    def decide(changes: Changes, line: BankLine) -> Verdict:
        if party not in parties(changes.tx):
            raise NotFoundError(f"There is no party {party!r}.")
        return receive(changes, line, party) if line.movement.amount > 0 else waits("it is a debit")

    return decide


def as_paying(folio: str) -> Decision:
    """A credit pays a party's debt. A debit is a payment made with no order on record."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        changes.look_up([folio])
        named = changes.named(folio)
        if not named:
            raise NotFoundError(f"{changes.portfolio} has no document or statement {folio!r}.")
        if line.movement.amount > 0:
            return receive(changes, line, named[0].party, named)
        amount = -line.movement.amount
        for item in named:
            if item.side != "receivable" and item.free >= amount:
                entry = line.match(f"Payment of {item.folio}", [(item.account, amount)])
                changes.post(entry)
                changes.apply(entry, "direct payment", item.folio, amount)
                return matched(entry.description)
        return waits(f"the house does not owe {amount:,} on {folio}")

    return decide


def as_order(order_id: str) -> Decision:
    """A debit settles the order, and a credit is its return."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        order = read_order(changes.tx, changes.portfolio, order_id)
        if line.movement.amount > 0:
            return take_back(changes, line, order)
        mark_delivered(changes.tx, changes.portfolio, [order.run])
        return settle(changes, line, [order])

    return decide


def as_undoing(other_name: str) -> Decision:
    """Two waiting lines that cancel, such as a bank's mistake and its reversal."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        other = read_line(changes.tx, changes.portfolio, other_name)
        if other.matched or other.movement.amount != -line.movement.amount:
            return waits(f"{other} is not a waiting line of the opposite amount")
        parts = [(other.waiting_account, abs(line.movement.amount))]
        changes.post(line.match(f"Cancels {other}", parts))
        undone = replace(other, matched=True, note=f"Cancelled by {line}")
        save_matches(changes.tx, changes.portfolio, [undone])
        return matched(f"Cancels {other}")

    return decide


def as_the_operators(changes: Changes, line: BankLine) -> Verdict:
    return to_operator(changes, line, "The operator's")


def back_to_sender(changes: Changes, line: BankLine) -> Verdict:
    """It is refunded by the next run, which a second person approves."""
    sender = line.movement
    if sender.amount < 0 or not is_clabe(sender.counterparty_clabe) or not sender.counterparty_name:
        return waits("it is not a transfer whose sender's name and CLABE the bank gave")
    return refund(changes, line, SENDER)
