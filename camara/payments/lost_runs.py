"""Replies to runs that the books do not have, as after a restore. The bank may yet pay those."""

from collections.abc import Sequence

from camara.db.database import Tx
from camara.integrations.bank import StatusReport
from camara.payments.bank_lines import stored_movement


def promised_in(report: StatusReport) -> list[str]:
    """Return the file's id and then the orders that the bank takes, unless it takes nothing."""
    taken = [name for name, status in report.orders.items() if status.outcome != "rejected"]
    wider = filter(None, (report.group, *report.payments.values()))
    if not taken and all(status.outcome == "rejected" for status in wider):
        return []
    return [name.upper() for name in (report.original_message_id, *taken)]


def is_debited(tx: Tx, promised: Sequence[str]) -> bool:
    """Tell whether statements show the debits of all that `promised_in` returned."""
    message, *orders = promised
    # A run's file and its orders end in the same random token.
    token = message.rpartition("X")[2]
    stored = tx.column(
        "SELECT movement FROM bank_line WHERE amount < 0 AND statement IS NOT NULL "
        "AND strpos(upper(CAST(movement AS text)), :token) > 0",
        token=token,
    )
    debits = [part for each in map(stored_movement, stored) for part in each.parts or [each]]
    if any(each.batch_id.upper() == message and not each.order_id for each in debits):
        return True
    return bool(debits) and set(orders) <= {each.order_id.upper() for each in debits}
