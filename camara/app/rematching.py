"""What must follow any change that a waiting bank line may have been waiting for."""

from camara.app.follow_up import follow_up
from camara.context import Context
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.payments.matching import match_waiting
from camara.registry.versions import hold_inputs


def match_again(tx: Tx, context: Context, portfolio: str) -> None:
    """Try the waiting lines, and give the safety net its part of any that match."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    if match_waiting(tx, context, portfolio):
        follow_up(tx, context, portfolio)
