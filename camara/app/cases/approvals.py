"""The second person's word on a request, and what each kind of request then carries out."""

from collections.abc import Callable

from camara.access import requests
from camara.accounting import locking
from camara.app import identifying, taking_over
from camara.app.announcing import POSTPONEMENT, apply_postponement
from camara.app.banks import file_reader
from camara.app.follow_up import follow_up
from camara.app.installation import Service
from camara.app.use_case import TREASURY, TREASURY_OR_PARTY, Caller, in_house, use_case
from camara.billing.history import TAKEOVER
from camara.context import Context
from camara.contracts import effects
from camara.contracts.novation import NOVATION
from camara.db.database import Tx
from camara.filings import effects as filings_effects
from camara.filings import filing
from camara.filings.filing import note_approved, note_declined
from camara.mending import adjustments, charging, undoing, withdrawing
from camara.mending.log import Act
from camara.payments import (
    account_changes,
    identity_changes,
    inbox,
    operator_payees,
    set_off,
    trust_accounts,
)
from camara.payments.matching import match_waiting
from camara.risk import releasing
from camara.risk.collateral import lodging
from camara.risk.defaults import draws, write_offs
from camara.risk.defaults.through_the_market import RECOVERY, apply_recovery
from camara.rulebooks.daily.withdrawals import FUND_WITHDRAWAL, apply_fund_withdrawal
from camara.takeover.opening import Progress

_EFFECTS: dict[str, Callable[[Tx, Context, requests.Request], None]] = {
    account_changes.ACCOUNT_CHANGE: account_changes.apply_change,
    identity_changes.IDENTITY_CHANGE: identity_changes.apply_identity_change,
    identifying.LARGE_DEBIT: identifying.apply_identification,
    trust_accounts.TRUST_ACCOUNT: trust_accounts.apply_account,
    set_off.SET_OFF: set_off.apply_set_off,
    lodging.LODGING: lodging.apply_lodging,
    releasing.RELEASE: releasing.apply_release,
    releasing.WINDING_UP: releasing.apply_winding_up,
    draws.DRAW: draws.apply_draw,
    write_offs.WRITE_OFF: write_offs.apply_write_off,
    operator_payees.OPERATOR_PAYEE: operator_payees.apply_payee,
    locking.REOPENING: locking.apply_reopening,
    Act.UNDO: undoing.apply_undo,
    Act.WITHDRAWAL: withdrawing.apply_withdrawal,
    Act.ADJUSTMENT: adjustments.apply_adjustment,
    Act.CHARGE: charging.apply_charge,
    RECOVERY: apply_recovery,
    FUND_WITHDRAWAL: apply_fund_withdrawal,
    POSTPONEMENT: apply_postponement,
    **effects.EFFECTS,
    **filings_effects.EFFECTS,
}


# These read a folder again, and may take minutes.
_OPENINGS = {TAKEOVER: taking_over.apply_takeover, NOVATION: taking_over.apply_novation}


@use_case(TREASURY, approves=True)
def approve(
    caller: Caller, number: int, progress: Progress = lambda _done, _of: None
) -> requests.Request | None:
    """Return the request that follows from a party's, and that someone else must approve."""
    context = caller.context
    with caller.transaction() as tx:
        request = requests.decide(tx, context, number, approve=True)
        if request is None:
            return None
        if request.kind in _OPENINGS:
            with caller.installation.connected([Service.CERTIFICATES]) as here:
                _OPENINGS[request.kind](tx, context, here.settings, request, progress)
        else:
            _EFFECTS[request.kind](tx, context, request)
        follows = note_approved(tx, context, request)
        if request.kind == Act.WITHDRAWAL:
            inbox.read_unplaced(tx, context, file_reader(caller.installation.settings))
        if portfolio := request.content.get("portfolio"):
            # What was mended may be what a waiting line lacked.
            if request.kind in (Act.UNDO, Act.WITHDRAWAL, Act.ADJUSTMENT, *_OPENINGS):
                match_waiting(tx, context, portfolio)
            follow_up(tx, context, portfolio)
        return follows


def _decline(tx: Tx, context: Context, number: int, reason: str = "") -> None:
    if request := requests.decide(tx, context, number, approve=False):
        note_declined(tx, context, request, reason)


withdraw = in_house(filing.withdraw, TREASURY_OR_PARTY)
decline = in_house(_decline, TREASURY)
