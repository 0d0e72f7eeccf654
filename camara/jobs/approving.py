"""Approving a request, which carries it out in the same transaction."""

from collections.abc import Callable

from camara.access import requests
from camara.access.users import User
from camara.config.context import Context
from camara.db.database import Row, Tx
from camara.payments.account_changes import ACCOUNT_CHANGE, apply_change
from camara.payments.set_off import SET_OFF, apply_set_off

_EFFECTS: dict[str, Callable[[Tx, Context, Row], None]] = {
    ACCOUNT_CHANGE: apply_change,
    SET_OFF: apply_set_off,
}


def approve(tx: Tx, context: Context, user: User, number: int) -> None:
    if request := requests.decide(tx, user, number, approve=True):
        _EFFECTS[request.kind](tx, context, request)
