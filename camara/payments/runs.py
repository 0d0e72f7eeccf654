"""A run's way out: one person plans it, another approves it, and it is queued for the bank."""

import re
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal

from camara import archive
from camara.access.actions import record
from camara.access.users import SCHEDULER
from camara.billing.holds import release_holds
from camara.billing.open_items import items_named
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import counted, say
from camara.core.money import ZERO, rounded
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.ledger.kinds import Kind
from camara.payments import holding
from camara.payments.changes import Changes
from camara.payments.gate import Remedy, day_of_payment, what_changed, why_held
from camara.payments.orders import Payment, Run, open_run, read_run, set_run_status
from camara.payments.outbox import withdraw
from camara.payments.payment_files import FileWriter, payment_file
from camara.payments.proposal import LeftOut, propose
from camara.payments.run_approvals import add_approval, approvals_lacking
from camara.registry.contracts import trust_account
from camara.registry.versions import hold_inputs

_LARGEST_REFERENCE = 9_999_999
_MOST_PARTS = 1000


@dataclass(frozen=True, slots=True)
class Plan:
    run: Run | None
    left_out: Sequence[LeftOut]
    operator_must_deposit: Decimal


def plan_run(tx: Tx, context: Context, portfolio: str, pay_on: date | None = None) -> Plan:
    """Planning again gives the same run if nothing has changed, and otherwise replaces it."""
    first_payday = context.rulebook(tx, portfolio).first_payday
    pay_on = pay_on or first_payday(context.today)
    if pay_on < context.today or not context.calendar.is_business_day(pay_on):
        raise RefusedError(
            "A run cannot pay on {}: it must be a business day, from today on.", pay_on
        )
    if pay_on != (payday := first_payday(pay_on)):
        raise RefusedError(
            "{} does not pay on {}. Its next payday is {}.", portfolio, pay_on, payday
        )
    _lock(tx, portfolio)
    clabe = trust_account(tx, portfolio, pay_on)
    release_holds(tx, context.actor, portfolio, context.today)
    proposal = propose(tx, context, portfolio, pay_on)
    limit = context.transfer_limit(clabe)
    payments = [part for each in proposal.payments for part in _within_limit(each, limit)]
    run = open_run(tx, portfolio)
    planned = run and (run.pay_on, run.clabe, [order.payment for order in run.orders])
    if run and planned != (pay_on, clabe, payments):
        if run.status == "approved":
            raise RefusedError("{} is approved. Send it or cancel it before planning another.", run)
        _void(tx, context, run, say("replaced by a newer plan"))
        run = None
    if run is None and payments:
        run = _create(tx, context, portfolio, clabe, pay_on, payments)
    return Plan(run, proposal.left_out, proposal.funds.operator_must_deposit if run else ZERO)


def hold_back(tx: Tx, context: Context, portfolio: str, name: str, reason: str) -> Run | None:
    """Keep an item out of every run. Return the open run, which is planned again without it."""
    _lock(tx, portfolio)
    folio, run = holding.hold(tx, context, portfolio, name, reason), open_run(tx, portfolio)
    if run is None or all(order.payment.folio != folio for order in run.orders):
        return run
    _void(tx, context, run, say("{} held back {}", context.actor, folio))
    pay_on = context.rulebook(tx, portfolio).first_payday(max(run.pay_on, context.today))
    return plan_run(tx, context, portfolio, pay_on).run


def approve_run(tx: Tx, context: Context, portfolio: str, number: int) -> Run:
    """The run comes back void if it no longer holds, and planned while it needs more approvers."""
    _lock(tx, portfolio)
    run = read_run(tx, portfolio, number)
    if run.status != "planned":
        return run
    if run.planned_by == context.actor:
        raise RefusedError("{} planned this run, so someone else must approve it.", context.actor)
    if line := _decided_alone(tx, context, run):
        raise RefusedError(
            "{} assigned {}, which this run refunds. Ask someone else.", context.actor, line
        )
    if fault := what_changed(tx, context, run):
        return _void(tx, context, run, fault)
    add_approval(tx, context, run)
    return read_run(tx, portfolio, number)


def send_run(tx: Tx, context: Context, portfolio: str, number: int, write: FileWriter) -> Run:
    """Put the money in transit and the file in the outbox, at once and only once.

    The run comes back void if anything that was approved has changed. The gate is asked here to
    spare a run that could not leave, and again when the file does.
    """
    _lock(tx, portfolio)
    run = read_run(tx, portfolio, number)
    if run.status == "planned":
        lacking = counted(approvals_lacking(tx, context, run), "approval")
        raise RefusedError("{} has not been approved. It needs {} more.", run, lacking)
    if run.status != "approved":
        return run
    if run.digest != run.approved_digest:
        return _void(tx, context, run, say("its orders are not the ones that were approved"))
    hold = why_held(tx, context, run)
    if hold and hold.remedy == Remedy.MEND:
        raise RefusedError(hold.reason)
    if hold and hold.remedy == Remedy.PLAN_AGAIN:
        return _void(tx, context, run, hold.reason)

    # A file that waits for the next business day is written again when it leaves.
    dated = (
        context.today if hold and run.pay_on <= context.today else day_of_payment(tx, context, run)
    )
    extension, content = write(payment_file(context, run, dated))
    set_run_status(tx, run, "sent")
    changes = Changes(tx, context, portfolio)
    for order in run.orders:
        changes.send(order)
    changes.save()
    name, file = f"{run.message_id}.{extension}", archive.keep(tx, content)
    tx.insert(
        "bank_outbox",
        portfolio=portfolio,
        run=number,
        name=name,
        file=file,
        state="queued",
        dated=dated,
    )
    record(tx, context.actor, "send run", portfolio, run=number, total=run.total, file=file)
    return read_run(tx, portfolio, number)


def cancel_run(tx: Tx, context: Context, portfolio: str, number: int) -> Run:
    """Void a run that is not sent, or take back one whose file is still in the outbox.

    What that opens again may be what a bank line waits for, so match those next.
    """
    _lock(tx, portfolio)
    run = read_run(tx, portfolio, number)
    if run.status == "sent":
        return run if run.delivery == "withdrawn" else _withdraw(tx, context, run)
    return (
        run
        if run.status == "void"
        else _void(tx, context, run, say("cancelled by {}", context.actor))
    )


def _within_limit(payment: Payment, limit: Decimal | None) -> list[Payment]:
    """Split a payment into as many transfers of the bank's limit as it holds, and the rest."""
    if limit is None:
        return [payment]
    whole, rest = divmod(payment.amount, limit)
    if whole >= _MOST_PARTS:
        raise RefusedError(
            "{} would take over {:,} transfers of {:,}. Check the bank's transfer_limit.",
            payment.folio,
            _MOST_PARTS,
            limit,
        )
    return [replace(payment, amount=rounded(n)) for n in (*[limit] * int(whole), rest) if n]


def _decided_alone(tx: Tx, context: Context, run: Run) -> str | None:
    """Find a line that the approver made a refund of, in a run that no person planned."""
    if run.planned_by != SCHEDULER:
        return None
    items = items_named(tx, run.portfolio, [order.payment.folio for order in run.orders])
    refunded = tx.column(
        "SELECT cause FROM journal_entry WHERE portfolio = :portfolio AND actor = :approver "
        "AND idempotency_key = ANY(:keys) ORDER BY seq",
        portfolio=run.portfolio,
        approver=context.actor,
        keys=[each.opened_by for each in items if Kind.MATCH.is_of(each.opened_by or "")],
    )
    return next(iter(refunded), None)


def _withdraw(tx: Tx, context: Context, run: Run) -> Run:
    if run.delivery == "unknown":
        raise RefusedError(
            "{} has been sent, and cannot be cancelled unless `camara pay resolve --lost` shows "
            "that the bank never got it.",
            run,
        )
    if not withdraw(tx, run):
        raise RefusedError("{} has been sent, and cannot be cancelled.", run)
    note = say("withdrawn by {}", context.actor)
    changes = Changes(tx, context, run.portfolio)
    for order in run.orders:
        changes.reject(order, note)
    changes.save()
    record(tx, context.actor, "withdraw run", run.portfolio, run=run.number)
    return read_run(tx, run.portfolio, run.number)


def _lock(tx: Tx, portfolio: str) -> None:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)


def _create(
    tx: Tx, context: Context, portfolio: str, clabe: str, pay_on: date, payments: Sequence[Payment]
) -> Run:
    number = 1 + tx.value("SELECT count(*) FROM payment_run WHERE portfolio = :p", p=portfolio)
    serial = tx.value("SELECT count(*) FROM payment_order WHERE portfolio = :p", p=portfolio)
    # Numbers can repeat after a backup is restored. The token keeps the bank's replies apart.
    stem, token = re.sub("[^A-Z0-9]", "", portfolio), secrets.token_hex(4).upper()
    key = {"portfolio": portfolio, "status": "planned"}
    tx.insert(
        "payment_run",
        number=number,
        message_id=f"{stem}R{number:05}X{token}",
        pay_on=pay_on,
        clabe=clabe,
        planned_by=context.actor,
        **key,
    )
    rows = [
        {
            "id": f"{stem}P{each:07}X{token}",
            "reference": each % _LARGEST_REFERENCE or _LARGEST_REFERENCE,
        }
        | {"run": number, **key, **asdict(payment)}
        for each, payment in enumerate(payments, serial + 1)
    ]
    tx.insert_all("payment_order", rows)
    run = read_run(tx, portfolio, number)
    record(tx, context.actor, "plan run", portfolio, run=number, total=run.total)
    return run


def _void(tx: Tx, context: Context, run: Run, reason: str) -> Run:
    set_run_status(tx, run, "void", reason)
    record(tx, context.actor, "void run", run.portfolio, run=run.number, reason=reason)
    return read_run(tx, run.portfolio, run.number)
