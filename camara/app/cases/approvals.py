"""The second person's word on a request, and what each kind of request then carries out."""

from collections.abc import Callable

from camara.access import requests
from camara.app.follow_up import follow_up
from camara.app.use_case import TREASURY, in_house
from camara.context import Context
from camara.contracts import effects
from camara.db.database import Tx
from camara.payments import account_changes, set_off
from camara.risk import releasing
from camara.risk.collateral import lodging
from camara.risk.defaults import draws, write_offs

_EFFECTS: dict[str, Callable[[Tx, Context, requests.Request], None]] = {
    account_changes.ACCOUNT_CHANGE: account_changes.apply_change,
    set_off.SET_OFF: set_off.apply_set_off,
    lodging.LODGING: lodging.apply_lodging,
    releasing.RELEASE: releasing.apply_release,
    releasing.WINDING_UP: releasing.apply_winding_up,
    draws.DRAW: draws.apply_draw,
    write_offs.WRITE_OFF: write_offs.apply_write_off,
    **effects.EFFECTS,
}


def _approve(tx: Tx, context: Context, number: int) -> None:
    if request := requests.decide(tx, context, number, approve=True):
        _EFFECTS[request.kind](tx, context, request)
        if portfolio := request.content.get("portfolio"):
            follow_up(tx, context, portfolio)


def _decline(tx: Tx, context: Context, number: int) -> None:
    requests.decide(tx, context, number, approve=False)


approve = in_house(_approve, TREASURY, approves=True)
decline = in_house(_decline, TREASURY)
