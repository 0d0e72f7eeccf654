"""What follows by itself from the books. It is worked out afresh, and so is safe to repeat."""

from camara.context import Context
from camara.contracts import effects as contract_effects
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.mending.reversal import net_undue_payments
from camara.mending.undoing import unmatch_taken_out
from camara.payments.booking import Aftermath
from camara.payments.matching import match_waiting
from camara.registry.versions import hold_inputs
from camara.risk.collateral import deposit_interest
from camara.risk.collateral.valuing import holdings_of
from camara.risk.credit.standing import remind_of_renewals
from camara.risk.defaults import defaults
from camara.risk.defaults.incoming_money import take_earmarked
from camara.risk.defaults.monitoring import warn_of_expiries, watch_margins
from camara.risk.defaults.recoveries import recover, recover_losses


def follow_up(tx: Tx, context: Context, portfolio: str) -> None:
    """Call it in the transaction that moves money, so that no run can spend what is a lender's."""
    lock_ledger(tx, portfolio)
    net_undue_payments(tx, context, portfolio)
    take_earmarked(tx, context, portfolio)
    for default in defaults.defaults(tx, portfolio):
        if default.kind != "payment" or default.cured_on:
            continue
        if default.written_off_on:
            recover_losses(tx, context, default)
        else:
            recover(tx, context, default)
            defaults.cure_if_mended(tx, context, default)
    deposit_interest.share_interest(tx, context, portfolio)
    contract_effects.follow_up(tx, context, portfolio)


AFTERMATH = Aftermath(follow_up, unmatch_taken_out)


def daily_round(tx: Tx, context: Context, portfolio: str) -> None:
    """All that needs no valuation."""
    hold_inputs(tx)
    follow_up(tx, context, portfolio)
    defaults.declare_overdue(tx, context, portfolio)
    for default in defaults.open_defaults(tx, portfolio, kind="payment"):
        defaults.suspend_if_due(tx, context, default)
    deposit_interest.pay_interest(tx, context, portfolio)
    warn_of_expiries(holdings := holdings_of(tx, context, portfolio))
    watch_margins(holdings)
    remind_of_renewals(tx, context)


def match_again(tx: Tx, context: Context, portfolio: str) -> None:
    """Try the waiting lines, and give the safety net its part of any that match."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    if match_waiting(tx, context, portfolio):
        follow_up(tx, context, portfolio)
