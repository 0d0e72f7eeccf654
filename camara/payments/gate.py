"""The one decision on whether a run's file may be handed to the bank.

It is made at the last moment, on every attempt, whoever or whatever makes it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto

from camara.context import Context
from camara.core.calendar import DAY
from camara.core.messages import say
from camara.db.database import Tx
from camara.payments.funds import funds
from camara.payments.orders import Run, by_folio
from camara.payments.proposal import propose
from camara.payments.run_approvals import approvals_lacking
from camara.payments.stop import why_stopped
from camara.payments.trust_accounts import lacking_for
from camara.registry.contracts import trust_accounts


class Remedy(Enum):
    # The run is sound, and leaves once a person has mended the books or the cash.
    MEND = auto()
    # What was approved no longer holds.
    PLAN_AGAIN = auto()
    # It leaves by itself, on the next business day.
    WAIT = auto()


@dataclass(frozen=True, slots=True)
class Hold:
    remedy: Remedy
    reason: str


def why_held(tx: Tx, context: Context, run: Run) -> Hold | None:
    """Return the first thing that keeps the run's file from the bank, if anything does."""
    context = replace(context, today=context.now().date())
    for remedy, check in _CHECKS:
        if reason := check(tx, context, run):
            return Hold(remedy, reason)
    return None


def day_of_payment(tx: Tx, context: Context, run: Run) -> date:
    """Return the day on which the bank can pay the run, if its file is handed over now."""
    today = context.now().date()
    earliest = today + DAY if _is_past_cut_off(context, run) else today
    return context.rulebook(tx, run.portfolio).first_payday(max(run.pay_on, earliest))


def what_changed(tx: Tx, context: Context, run: Run) -> str | None:
    """Say why a new plan could not make every order of the run, if it could not."""
    days = context.rules.runs.approval_business_days
    if context.today > context.calendar.add(run.pay_on, days):
        return say("its day of payment, {}, is more than {} business days past", run.pay_on, days)
    pay_on = day_of_payment(tx, context, run)
    if trust_accounts(tx, pay_on)[run.portfolio] != run.clabe:
        return say("the trust account has changed")
    payments = [order.payment for order in run.orders]
    queued = payments if run.status == "sent" else []
    proposal = propose(tx, context, run.portfolio, pay_on, taken_back=queued)
    reasons = {each.folio: each.reason for each in proposal.left_out}
    sums, limit = by_folio(payments), context.transfer_limit(run.clabe)
    for payment in payments:
        if limit and payment.amount > limit:
            return say("an order is above the bank's limit of {:,} for one transfer", limit)
        now = proposal.payable.get(payment.folio)
        if now is None or now.amount < sums[payment.folio]:
            reason = reasons.get(payment.folio, say("less is owed now"))
            return say("{!t} cannot be paid: {!t}", payment.folio, reason)
        if replace(now, amount=payment.amount) != payment:
            return say("the name or account of {} has changed", payment.party)
    if proposal.from_collected_cash(payments) > proposal.funds.for_payees:
        return say("only {:,} of collected cash is left", proposal.funds.for_payees)
    return None


def _books_in_doubt(tx: Tx, _: Context, run: Run) -> str | None:
    return why_stopped(tx, run.portfolio)


def cancelled_in_doubt(tx: Tx, portfolio: str) -> list[int]:
    """Return the runs that were cancelled in mid-upload, whose file is not yet accounted for."""
    sql = "SELECT run FROM bank_outbox WHERE (portfolio, state) = (:portfolio, 'withdrawn') "
    return tx.column(f"{sql} AND exposed IS NOT NULL ORDER BY run", portfolio=portfolio)


def _earlier_file_in_doubt(tx: Tx, _: Context, run: Run) -> str | None:
    for number in cancelled_in_doubt(tx, run.portfolio):
        return say(
            "Run {} was cancelled in mid-upload, and the bank may have taken its file. If "
            "`camara bank sync` does not find it, ask the bank. Once nothing of it is left to "
            "pay, say so with `camara pay resolve --lost`.",
            number,
        )
    return None


def _too_few_approvers(tx: Tx, context: Context, run: Run) -> str | None:
    """The control may have been set since the run was approved."""
    lacking = approvals_lacking(tx, context, run)
    return say("a run of its amount now takes more approvers") if lacking else None


def _cash_below_zero(tx: Tx, context: Context, run: Run) -> str | None:
    """No owner's cash may stand in for another's, whether or not this run would touch it."""
    cash = funds(tx, run.portfolio, context.today)
    if cash.shortfall:
        return cash.told_short(run.portfolio)
    if cash.operator_must_deposit:
        return say(
            "The operator must first deposit {:,} in the trust account, to cover what it bears, "
            "such as the rounding of IVA, the bank's fees and credits.",
            cash.operator_must_deposit,
        )
    return None


def _cash_is_elsewhere(tx: Tx, _: Context, run: Run) -> str | None:
    if lacking := lacking_for(tx, run):
        return say(
            "First transfer {:,} to {}, from the portfolio's other account.", lacking, run.clabe
        )
    return None


def _bank_has_closed(_: Tx, context: Context, run: Run) -> str | None:
    if not _is_past_cut_off(context, run):
        return None
    cut_off, opens = context.cut_off(run.clabe), context.calendar.add(context.today, 1)
    return say(
        "The bank takes files until {:%H:%M} of a business day, so it leaves on {}.", cut_off, opens
    )


def _is_past_cut_off(context: Context, run: Run) -> bool:
    now, cut_off = context.now(), context.cut_off(run.clabe)
    if cut_off is None:
        return False
    return now.time() >= cut_off or not context.calendar.is_business_day(now.date())


_CHECKS: list[tuple[Remedy, Callable[[Tx, Context, Run], str | None]]] = [
    (Remedy.MEND, _books_in_doubt),
    (Remedy.MEND, _earlier_file_in_doubt),
    (Remedy.PLAN_AGAIN, what_changed),
    (Remedy.PLAN_AGAIN, _too_few_approvers),
    (Remedy.MEND, _cash_below_zero),
    (Remedy.MEND, _cash_is_elsewhere),
    (Remedy.WAIT, _bank_has_closed),
]
