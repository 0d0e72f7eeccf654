"""A person's word on a bank line that the product could not match."""

from collections.abc import Callable
from dataclasses import replace

from camara.access.actions import record
from camara.billing.open_items import OpenItem, applied_by, items_opened_by
from camara.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.integrations.bank.return_causes import return_cause
from camara.integrations.bank.spei import is_clabe
from camara.ledger.journal import find_entries, lock_ledger
from camara.payments.bank_lines import SENDER, BankLine, bank_lines, read_line, save_matches
from camara.payments.changes import Changes
from camara.payments.line_changes import unbook
from camara.payments.order_debits import settle, take_back
from camara.payments.orders import IN_TRANSIT, read_order, read_run
from camara.payments.outbox import mark_delivered
from camara.payments.receipts import receive, refund, to_operator
from camara.payments.refused_accounts import note_refusal
from camara.payments.stop import why_too_early
from camara.payments.transfers import as_a_side_of
from camara.payments.verdicts import Match, Verdict, waits
from camara.registry.parties import check_known, parties

Decision = Callable[[Changes, BankLine], Verdict]


def assign(tx: Tx, context: Context, portfolio: str, name: str, decide: Decision) -> BankLine:
    lock_ledger(tx, portfolio)
    line = read_line(tx, portfolio, name)
    if line.matched:
        raise RefusedError(
            "{} is already matched: {!t}. If that is wrong, undo it first.", line, line.note
        )
    if line.stated == (decide is as_a_duplicate):
        raise RefusedError(
            "{} is on {} statement. A line on none can only be a duplicate, and no other line can.",
            line,
            "a" if line.stated else "no",
        )
    line = carry_out(tx, context, portfolio, line, decide)
    record(tx, context.actor, "assign bank line", portfolio, line=line, note=line.note)
    return line


def carry_out(
    tx: Tx, context: Context, portfolio: str, line: BankLine, decide: Decision
) -> BankLine:
    changes = Changes(tx, context, portfolio)
    verdict = decide(changes, line)
    if verdict.kind is None:
        raise RefusedError("{} cannot be assigned so: {!t}.", line, verdict.note)
    changes.save()
    line = line.judged(verdict)
    save_matches(tx, portfolio, [line])
    return line


def as_of_party(party: str) -> Decision:
    """A credit is its payment. A debit is money that it got unduly, and must give back."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        check_known(changes.tx, party)
        if obstacle := _may_be_something_else(changes, line):
            return waits(obstacle)
        if line.movement.amount > 0:
            return receive(changes, line, party)
        amount = -line.movement.amount
        debt = OpenItem(
            f"CARGO-{line}", None, party, "receivable", line.movement.date, amount, amount
        )
        changes.owe(debt, line)
        entry = line.match(say("Owed back by {}", party), [(debt.account, amount)])
        changes.post(entry)
        return Verdict(Match.OWED_BACK, entry.description, party)

    return decide


def as_paying(folio: str) -> Decision:
    """A credit pays a party's debt. A debit is a payment made with no order on record."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        changes.look_up([folio])
        named = changes.named(folio)
        if not named:
            raise NotFoundError("{} has no document or statement {!r}.", changes.portfolio, folio)
        if line.movement.amount > 0:
            pays_it = any(item.side == "receivable" and item.open for item in named)
            if not pays_it and (obstacle := _may_be_something_else(changes, line)):
                return waits(obstacle)
            return replace(receive(changes, line, named[0].party, named), subject=folio)
        amount = -line.movement.amount
        for item in named:
            if item.side != "receivable" and item.free >= amount:
                entry = line.match(say("Payment of {}", item.folio), [(item.account, amount)])
                changes.post(entry)
                changes.apply(entry, "direct payment", item.folio, amount)
                return Verdict(Match.DIRECT_PAYMENT, entry.description, item.folio)
        return waits("the house does not owe {:,} on {}", amount, folio)

    return decide


def _may_be_something_else(changes: Changes, line: BankLine) -> str | None:
    """Say why a line must not yet become a refund or a new debt."""
    order_id = line.movement.order_id.upper()
    if line.after_restore and line.movement.amount > 0 and order_id:
        for debit in bank_lines(changes.tx, changes.portfolio, amount=[-line.movement.amount]):
            if debit.movement.order_id.upper() == order_id:
                return say("it is the return of {}, which it undoes", debit)
    return why_too_early(changes.tx, changes.context, changes.portfolio, line)


def as_order(order_id: str) -> Decision:
    """A debit settles the order, and a credit is its return."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        order = read_order(changes.tx, changes.portfolio, order_id)
        if line.movement.amount > 0:
            return take_back(changes, line, order)
        mark_delivered(changes.tx, changes.portfolio, [order.run])
        return settle(changes, line, [order])

    return decide


def as_run(number: int) -> Decision:
    """A debit settles all the orders of a run that are in transit."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        run = read_run(changes.tx, changes.portfolio, number)
        paid = [order for order in run.orders if order.status in IN_TRANSIT]
        amount = total(order.payment.amount for order in paid)
        if amount != -line.movement.amount:
            return waits("the orders of run {} that are in transit come to {:,}", number, amount)
        mark_delivered(changes.tx, changes.portfolio, [number])
        return settle(changes, line, paid)

    return decide


def as_undoing(other_name: str) -> Decision:
    """Two lines that cancel: a deposit and its reversal, or the sides of a transfer of our own."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        other = read_line(changes.tx, changes.portfolio, other_name)
        if (
            not other.stated
            or other.kind == Match.TAKEN_OUT
            or other.movement.amount != -line.movement.amount
        ):
            return waits("{} is not a statement's line of the opposite amount", other)
        if other.account != line.account and not other.matched:
            moved = other.judged(as_a_side_of(changes, other, line))
            save_matches(changes.tx, changes.portfolio, [moved])
            return as_a_side_of(changes, line, other)
        undo = _undo_receipt if other.movement.amount > 0 else _undo_direct_payment
        if other.matched and (obstacle := undo(changes, other, line)):
            return waits(obstacle)
        _note_refused_account(changes, *sorted([line, other], key=lambda n: n.movement.amount))
        parts = [(other.waiting_account, abs(line.movement.amount))]
        changes.post(line.match(say("Cancels {}", other), parts))
        undone = other.judged(Verdict(Match.CANCELLED, say("Cancelled by {}", line), str(line)))
        save_matches(changes.tx, changes.portfolio, [undone])
        return Verdict(Match.CANCELLED, say("Cancels {}", other), str(other))

    return decide


def _undo_receipt(changes: Changes, receipt: BankLine, reversal: BankLine) -> str | None:
    """Put a receipt back in suspense, so that what it paid is owed again. Or say why not."""
    tx, key = changes.tx, receipt.match_key
    entry = find_entries(tx, changes.portfolio, [key]).get(key)
    if entry is None or receipt.kind != Match.RECEIPT:
        return say("{} is not a receipt", receipt)
    undoing = entry.reversed(reversal.movement.date, say("Reversed by {}", reversal))
    for excess in items_opened_by(tx, changes.portfolio, key):
        if excess.open < excess.total:
            return say("the excess of {} has been refunded, so assign this to its party", receipt)
        changes.apply(undoing, "reversal", excess.folio, excess.total)
    for each in applied_by(tx, changes.portfolio, key):
        changes.apply(undoing, each.kind, each.folio, -each.amount)
    changes.post(undoing)
    return None


def _undo_direct_payment(changes: Changes, debit: BankLine, back: BankLine) -> str | None:
    """Have what a debit paid with no order owed again. Or say why not."""
    tx, key = changes.tx, debit.match_key
    if debit.kind != Match.DIRECT_PAYMENT or debit.subject is None:
        return say("{} is not a payment that was made with no order", debit)
    entry = find_entries(tx, changes.portfolio, [key])[key]
    undoing = entry.reversed(back.movement.date, say("Reversed by {}", back))
    changes.apply(undoing, "direct payment", debit.subject, debit.movement.amount)
    changes.post(undoing)
    return None


def _note_refused_account(changes: Changes, debit: BankLine, credit: BankLine) -> None:
    """Refuse an account that sent back a payment of which the books have no order."""
    clabe, back = debit.movement.counterparty_clabe, credit.movement
    for party in parties(changes.tx, changes.context.today).values():
        if back.nature == "return" and party.clabe == clabe:
            cause = return_cause(back.return_reason, back.text)
            note_refusal(changes, f"{debit}:{party.key}", party.key, clabe, cause)


def as_a_duplicate(changes: Changes, line: BankLine) -> Verdict:
    """A notified line that no statement will show is taken off the books again."""
    unbook(changes.tx, changes.context, changes.portfolio, line, say("A repeated notification"))
    return Verdict(Match.REPEATED, say("A repeated notification"))


def as_the_operators(changes: Changes, line: BankLine) -> Verdict:
    return to_operator(changes, line, Verdict(Match.OPERATOR, say("The operator's")))


def back_to_sender(changes: Changes, line: BankLine) -> Verdict:
    """It is refunded by the next run, which a second person approves."""
    sender = line.movement
    if sender.amount < 0 or not is_clabe(sender.counterparty_clabe) or not sender.counterparty_name:
        return waits("it is not a transfer whose sender's name and CLABE the bank gave")
    obstacle = _may_be_something_else(changes, line)
    return waits(obstacle) if obstacle else refund(changes, line, SENDER)
