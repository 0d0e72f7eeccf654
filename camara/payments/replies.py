"""The bank's word on our orders. It may come late, twice or out of order."""

from camara.access.actions import record
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.bank import Status, StatusReport
from camara.integrations.bank.return_causes import return_cause
from camara.ledger.journal import lock_ledger
from camara.payments.by_hand import check_may_say_unpaid
from camara.payments.changes import Changes
from camara.payments.orders import IN_TRANSIT, Order, Run, read_order, read_run
from camara.payments.outbox import mark_delivered
from camara.payments.refused_accounts import note_refusal

# These turn away a second copy, and say nothing of the first, which may have been paid.
_DUPLICATE_CODES = frozenset({"AM05", "DU01", "DU02", "DU03", "DU04", "DU05", "DUPL", "RF01"})


def take_reply(tx: Tx, context: Context, report: StatusReport) -> str:
    """Returns what the file was, in a few words."""
    sent = tx.row(
        "SELECT portfolio, number FROM payment_run WHERE message_id = :id AND status = 'sent'",
        id=report.original_message_id.upper(),
    )
    if sent is None:
        raise InputError("it answers {!r}, which is no file of ours", report.original_message_id)
    lock_ledger(tx, sent.portfolio)
    run = read_run(tx, sent.portfolio, sent.number)
    if strangers := sorted(set(report.orders) - {order.id for order in run.orders}):
        raise InputError(
            "it names the order {!r}, which is not in {}", strangers[0], run.message_id
        )
    changes = Changes(tx, context, run.portfolio)
    for order in run.orders:
        status = report.status_of(order.id, run.message_id)
        if status and order.status in IN_TRANSIT:
            _take_status(changes, run, order, status)
            # A cause that is given for the whole file is about the house's own account.
            if order.id in report.orders and changes.order(order).status == "rejected":
                cause = return_cause(status.reason_code, status.reason)
                note_refusal(changes, order.id, order.payment.party, order.payment.clabe, cause)
    changes.save()
    mark_delivered(tx, run.portfolio, [run.number])
    return say("reply to run {} of {}", run.number, run.portfolio)


def reject_order(tx: Tx, context: Context, portfolio: str, order_id: str, reason: str) -> Order:
    """Record the bank's word, given outside its files, that an order will never be paid."""
    lock_ledger(tx, portfolio)
    order = read_order(tx, portfolio, order_id)
    if order.status == "rejected":
        return order
    run = read_run(tx, portfolio, order.run)
    status = run.status_of(order)
    if status not in IN_TRANSIT:
        raise RefusedError(
            "Order {} is {!t}. Only one that the bank has can be rejected.", order.id, status
        )
    check_may_say_unpaid(tx, context, run)
    changes = Changes(tx, context, portfolio)
    changes.reject(order, f"{context.actor}: {reason}")
    changes.save()
    record(tx, context.actor, "reject order", portfolio, order=order.id, reason=reason)
    return changes.order(order)


def _take_status(changes: Changes, run: Run, order: Order, status: Status) -> None:
    reason = f"{status.reason_code} {status.reason}".strip()
    if status.outcome == "accepted":
        changes.mark(order, "accepted", order.note, in_doubt=order.in_doubt)
    elif status.outcome == "rejected":
        if run.offered > 1 or status.reason_code in _DUPLICATE_CODES:
            doubt = say("a copy was rejected ({}), but another may be paid: ask the bank", reason)
            changes.mark(order, order.status, doubt, in_doubt=True)
        else:
            changes.reject(order, reason)
