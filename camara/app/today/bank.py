"""The tasks of a trust account: what stops its payments, its waiting lines, and its cash."""

from collections.abc import Iterator

from camara.access.requests import requests
from camara.app.identifying import LARGE_DEBIT
from camara.app.today.desk import Desk, by_party, to_decide_by
from camara.audit.forecast import forecast
from camara.core.messages import counted, say
from camara.core.money import total
from camara.core.tasks import Do, Task
from camara.payments.bank_lines import NO_PARTIES, unexplained_debits, waiting_lines
from camara.payments.orders import runs
from camara.payments.reconciliation import reconcile
from camara.payments.stop import is_restored, why_stopped
from camara.payments.trust_accounts import listed
from camara.registry.bank_accounts import bank_accounts

# More lines than this are one task.
_MOST_LINES = 5


def _stops(desk: Desk) -> Iterator[Task]:
    tx, portfolio = desk.tx, desk.portfolio
    if why := why_stopped(tx, portfolio):
        yield desk.task(Do.RESUME if is_restored(tx, portfolio) else Do.RECONCILE, why, desk.today)
        return
    for item in reconcile(tx, portfolio).problems:
        text = say("The bank does not reconcile: {!t}.", item.what)
        yield desk.task(Do.RECONCILE, text, desk.today, amount=abs(item.amount))


def _lines(desk: Desk) -> Iterator[Task]:
    """A debit comes first, as it stops every payment."""
    lines = sorted(waiting_lines(desk.tx, desk.portfolio), key=lambda n: n.movement.amount > 0)
    asked = {
        each.content["line"]
        for each in requests(desk.tx, "pending")
        if each.kind == LARGE_DEBIT and each.content["portfolio"] == desk.portfolio
    }
    lines = [line for line in lines if str(line) not in asked]
    for line in lines[:_MOST_LINES]:
        movement = line.movement
        text = say(
            "Identify the bank line {}, a credit: {!t}."
            if movement.amount > 0
            else "Identify the bank line {}, a debit: {!t}.",
            line,
            line.note,
        )
        due_on = to_decide_by(desk.context, movement.date)
        yield desk.task(Do.IDENTIFY, text, due_on, line, abs(movement.amount))
    if rest := [line.movement for line in lines[_MOST_LINES:]]:
        text = say("Identify the other {}.", counted(len(rest), "bank line"))
        due_on = to_decide_by(desk.context, min(each.date for each in rest))
        yield desk.task(Do.IDENTIFY, text, due_on, amount=total(abs(n.amount) for n in rest))


def _cash(desk: Desk) -> Iterator[Task]:
    """Nobody can tell whose cash is short while a debit is unexplained."""
    tx, cash = desk.tx, desk.cash
    if unexplained_debits(tx, desk.portfolio):
        return
    if cash.shortfall:
        text = cash.told_short(desk.portfolio)
        yield desk.task(Do.COVER_SHORTFALL, text, desk.next_payday, amount=cash.shortfall)
    elif day := next((n for n in forecast(tx, desk.context, desk.portfolio) if n.short_by), None):
        text = say("As things stand, the cash falls short on {}.", day.date)
        yield desk.task(Do.WATCH_CASH, text, day.date, amount=day.short_by, yours=False)
    if cash.operator_must_deposit and (
        desk.to_pay or runs(tx, desk.portfolio, delivery=["queued"])
    ):
        text = say("The operator must deposit this in the trust account before a run can leave.")
        yield desk.task(Do.DEPOSIT, text, desk.next_payday, amount=cash.operator_must_deposit)


def _left_behind(desk: Desk) -> Iterator[Task]:
    """An account that no longer pays should hold nothing."""
    if len(bank_accounts(desk.tx, desk.portfolio)) > 1:
        own = listed(desk.tx, desk.today, desk.portfolio)
        [paying] = (each.clabe for each in own if each.pays)
        for each in (n for n in own if n.balance > 0 and not n.pays):
            if not (each.pays_from and each.pays_from > desk.today):
                text = say("Transfer what is in {} to {}, which pays.", each.clabe, paying)
                yield desk.task(Do.TRANSFER, text, desk.next_payday, each.clabe, each.balance)


def _debts(desk: Desk) -> Iterator[Task]:
    for party, own in by_party(n for n in desk.items if n.is_overdue(desk.today)).items():
        text = say("{} has been overdue since {}.", party, own[0].due_on)
        do = Do.RECOVER if party in NO_PARTIES else Do.COLLECT
        yield desk.task(do, text, own[0].due_on, party, total(each.open for each in own))


FINDERS = (_stops, _lines, _cash, _left_behind, _debts)
