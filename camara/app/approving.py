"""A person's decisions: approving a request, and saying what a bank line is."""

from collections.abc import Callable

from camara.access import requests
from camara.access.requests import Request
from camara.access.users import User
from camara.app import follow_up
from camara.context import Context
from camara.db.database import Tx
from camara.payments import suspense
from camara.payments.account_changes import ACCOUNT_CHANGE, apply_change
from camara.payments.bank_lines import BankLine
from camara.payments.set_off import SET_OFF, apply_set_off
from camara.registry.versions import hold_inputs

_EFFECTS: dict[str, Callable[[Tx, Context, Request], None]] = {
    ACCOUNT_CHANGE: apply_change,
    SET_OFF: apply_set_off,
    **follow_up.EFFECTS,
}


def approve(tx: Tx, context: Context, user: User, number: int) -> None:
    """The request is carried out in the same transaction."""
    if request := requests.decide(tx, user, number, approve=True):
        _EFFECTS[request.kind](tx, context, request)
        if portfolio := request.content.get("portfolio"):
            follow_up.follow_up(tx, context, portfolio)


def assign(
    tx: Tx, context: Context, user: User, portfolio: str, line: str, decide: suspense.Decision
) -> BankLine:
    hold_inputs(tx)
    assigned = suspense.assign(tx, context, user, portfolio, line, decide)
    follow_up.follow_up(tx, context, portfolio)
    return assigned
