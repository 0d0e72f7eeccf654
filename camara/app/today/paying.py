"""The tasks of paying: each run's next step, and why a payee is not being paid."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from camara.app.today.desk import Desk, by_party
from camara.core.messages import counted, joined, say
from camara.core.money import total
from camara.core.tasks import Do, Task
from camara.payments.account_changes import coming_accounts
from camara.payments.account_tests import is_test, test_under_way, verified_accounts
from camara.payments.bank_lines import NO_PARTIES
from camara.payments.by_hand import handover_of
from camara.payments.gate import Remedy, what_changed, why_held
from camara.payments.holding import held_back
from camara.payments.orders import IN_TRANSIT, Run, failed_orders, orders, read_run, runs
from camara.payments.outbox import file_date, why_queued
from camara.payments.proposal import payment_of
from camara.payments.refused_accounts import refused_accounts
from camara.payments.run_approvals import approvers_of
from camara.payments.run_review import more_to_pay
from camara.registry.parties import parties


def _next_run(desk: Desk) -> Iterator[Task]:
    if desk.run:
        task = (_to_send if desk.run.status == "approved" else _to_approve)(desk, desk.run)
        more = total(each.amount for each in more_to_pay(desk.proposal, desk.run))
        if more and task.do != Do.CANCEL_RUN:
            text = say("{!t} A new plan would pay {:,} more.", task.task, more)
            task = replace(task, task=text)
        yield task
        return
    pay_on = desk.context.calendar.on_or_after(desk.today)
    if pay_on == desk.payday and (due := desk.proposal.payments):
        text = say("Plan a run for {}.", counted(len(due), "payment"))
        due_on = min(
            (desk.to_pay[n.folio].due_on for n in due if n.folio in desk.to_pay), default=pay_on
        )
        yield desk.task(Do.PLAN_RUN, text, due_on, amount=total(each.amount for each in due))


def _to_approve(desk: Desk, run: Run) -> Task:
    task = partial(desk.task, due_on=run.pay_on, subject=run.number, amount=run.total)
    if fault := what_changed(desk.tx, desk.context, run):
        return task(Do.CANCEL_RUN, _no_longer_holds(run, fault))
    if desk.context.actor in (run.planned_by, *approvers_of(desk.tx, run)):
        text = say("Run {} waits for someone else's approval.", run.number)
        return task(Do.APPROVE_RUN, text, yours=False)
    if given := approvers_of(desk.tx, run):
        text = say("Run {} needs another approval, after {}.", run.number, ", ".join(given))
        return task(Do.APPROVE_RUN, text)
    return task(Do.APPROVE_RUN, say("Approve run {}.", run.number))


def _to_send(desk: Desk, run: Run) -> Task:
    task = partial(desk.task, due_on=run.pay_on, subject=run.number, amount=run.total)
    hold = why_held(desk.tx, desk.context, run)
    if hold and hold.remedy == Remedy.PLAN_AGAIN:
        return task(Do.CANCEL_RUN, _no_longer_holds(run, hold.reason))
    if hold and hold.remedy == Remedy.MEND:
        text = say("Run {} is approved, and cannot leave yet. {!t}", run.number, hold.reason)
        return task(Do.SEND_RUN, text, yours=False)
    return task(Do.SEND_RUN, say("Send run {}, which is approved.", run.number))


def _no_longer_holds(run: Run, why: str) -> str:
    return say("Run {} no longer holds: {!t}. Cancel it.", run.number, why)


def _files(desk: Desk) -> Iterator[Task]:
    for run in runs(desk.tx, desk.portfolio, delivery=["unknown", "queued"]):
        task = partial(desk.task, due_on=run.pay_on, subject=run.number, amount=run.total)
        if run.delivery == "unknown" and (taken := handover_of(desk.tx, run)):
            text = say(
                "Say whether run {}, which {} downloaded, was uploaded.",
                run.number,
                taken.downloaded_by,
            )
            yield task(Do.UPLOAD_RUN, text)
            continue
        if run.delivery == "unknown":
            yield task(Do.RESOLVE_RUN, say("Ask the bank whether it received run {}.", run.number))
            continue
        hold, (why, yours) = (
            why_held(desk.tx, desk.context, run),
            why_queued(desk.tx, desk.context, run),
        )
        if hold is None:
            yield task(Do.DOWNLOAD_RUN if desk.context.is_by_hand(run.clabe) else Do.SYNC, why)
        else:
            is_lost = hold.remedy == Remedy.PLAN_AGAIN
            yield task(Do.CANCEL_RUN if is_lost else Do.SEND_RUN, why, yours=yours and is_lost)


def _in_transit(desk: Desk) -> Iterator[Task]:
    context, sent = desk.context, orders(desk.tx, desk.portfolio, status=list(IN_TRANSIT))
    for number in sorted({order.run for order in sent}):
        run, own = read_run(desk.tx, desk.portfolio, number), [n for n in sent if n.run == number]
        if run.delivery == "delivered" and context.is_by_hand(run.clabe):
            text = say("Import the bank's statement, to see run {} paid.", number)
            yield desk.task(Do.BRING_STATEMENT, text, file_date(desk.tx, run), number)
        if run.delivery != "delivered":
            continue
        paid_on = file_date(desk.tx, run)
        due_on = context.calendar.add(paid_on, context.rules.today.debit_business_days)
        is_late = due_on < desk.today or any(order.in_doubt for order in own)
        text = say(
            "No statement shows {} of run {}. Ask the bank."
            if is_late
            else "The bank has yet to debit {} of run {}.",
            counted(len(own), "order"),
            number,
        )
        amount = total(order.payment.amount for order in own)
        yield desk.task(Do.TRACE_ORDERS, text, due_on, number, amount, yours=is_late)


def _failed(desk: Desk) -> Iterator[Task]:
    """Such an order matters until a run pays its item again."""
    planned = {order.payment.folio for order in desk.run.orders} if desk.run else set()
    for order in failed_orders(desk.tx, desk.portfolio, sorted(desk.to_pay.keys() - planned)):
        payment = order.payment
        text = say(
            "The order to {} for {} was {!t}: {!t}. It must be paid again.",
            payment.party,
            payment.folio,
            order.status,
            order.note,
        )
        due_on = desk.to_pay[payment.folio].due_on
        can_be_paid = any(each.folio == payment.folio for each in desk.proposal.payments)
        for each in (n for n in desk.proposal.left_out if n.folio == payment.folio):
            text = text if can_be_paid else say("{!t} For now, {!t}.", text, each.reason)
        yield desk.task(Do.PAY_AGAIN, text, due_on, order.run, payment.amount, yours=can_be_paid)


def _held_back(desk: Desk) -> Iterator[Task]:
    for each in held_back(desk.tx, desk.portfolio):
        text = say("{} holds back {} of {}: {}", each.held_by, each.folio, each.party, each.reason)
        yield desk.task(Do.RELEASE_PAYMENT, text, each.due_on, each.folio, each.amount)


def _accounts(desk: Desk) -> Iterator[Task]:
    """An account matters for as long as a payment waits on it."""
    owed = by_party(
        n for n in desk.to_pay.values() if n.party not in NO_PARTIES and not is_test(n.folio)
    )
    if not owed:
        return
    tx, today = desk.tx, desk.today
    verified, refused = verified_accounts(tx, today), refused_accounts(tx, today)
    payees, coming = parties(tx, today), coming_accounts(tx, today)
    for party, own in owed.items():
        task = partial(
            desk.task, due_on=own[0].due_on, subject=party, amount=total(n.free for n in own)
        )
        clabe = payees[party].clabe
        if clabe in refused and party in coming:
            day = coming[party].effective_on
            text = say("{} is paid from {}, once its new account has been tested.", party, day)
            yield task(Do.MEND_ACCOUNT, text, yours=False)
        elif clabe in refused:
            text = say("The bank refused the account of {}. Change it, or reinstate it.", party)
            yield task(Do.MEND_ACCOUNT, text)
        elif (party, clabe) not in verified:
            test = test_under_way(tx, party, clabe)
            unpaid = say("{} cannot be paid until its account is verified.", party)
            text = joined(" ", [unpaid, test.progress if test else say("Start its test.")])
            yield task(Do.TEST_ACCOUNT, text, yours=test is None)


def _accounts_of_others(desk: Desk) -> Iterator[Task]:
    """Whoever is no party cannot change its account here."""
    owed = [each for each in desk.to_pay.values() if each.party in NO_PARTIES]
    refused = refused_accounts(desk.tx, desk.today) if owed else {}
    for item in owed:
        if (clabe := payment_of(desk.tx, desk.portfolio, item, {}).clabe) in refused:
            text = say(
                "The bank refused the account {}, to which {} goes. Reinstate it, or pay by hand "
                "and identify that debit.",
                clabe,
                item.folio,
            )
            yield desk.task(Do.REINSTATE, text, item.due_on, clabe, item.free)


FINDERS = (_files, _next_run, _in_transit, _failed, _held_back, _accounts, _accounts_of_others)
