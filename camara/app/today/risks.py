"""The tasks of collateral, defaults and contracts, and those that a rulebook adds."""

from collections.abc import Iterator
from functools import partial

from camara.access.requests import requests
from camara.app.today.desk import Desk, to_decide_by
from camara.contracts import effects
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.ledger.entries import PESOS
from camara.risk.defaults.draws import DRAW
from camara.risk.defaults.monitoring import open_calls, unvalued
from camara.risk.overview import standings
from camara.risk.releasing import releasable


def _defaults(desk: Desk) -> Iterator[Task]:
    asked = {
        each.content["contract"]
        for each in requests(desk.tx, "pending")
        if each.kind == DRAW and each.content["portfolio"] == desk.portfolio
    }
    for each in (n for n in standings(desk.tx, desk.context, desk.portfolio) if n.state == "open"):
        task = partial(desk.task, Do.DECIDE_DEFAULT, subject=each.contract)
        due_on = to_decide_by(desk.context, each.opened_on)
        if each.kind != "payment":
            text = say("Decide on the collateral default of {}.", each.party)
            yield task(text, due_on, amount=each.shortfall or None)
        elif not each.uncovered:
            text = say("{} is in default until it pays, and restores what was drawn.", each.party)
            yield task(text, due_on, amount=each.overdue + each.to_restore, yours=False)
        elif int(each.contract) not in asked:
            text = say("Decide on the default of {}.", each.party)
            yield task(text, due_on, amount=each.overdue or None)
        if each.awaited:
            text = say("Claim from the issuer or the lender what was drawn for {}.", each.party)
            yield task(text, due_on, amount=each.awaited)


def _collateral(desk: Desk) -> Iterator[Task]:
    tx, context, portfolio = desk.tx, desk.context, desk.portfolio
    for gap in unvalued(tx, context, portfolio):
        yield desk.task(
            Do.IMPORT, say("Collateral cannot be valued without {!t}.", gap), desk.today
        )
    for call in open_calls(tx, portfolio):
        text = say(
            "{} has been called for collateral ({!t}), by {}.",
            call.party,
            call.purpose,
            call.due_on,
        )
        yield desk.task(Do.WATCH_CALL, text, call.due_on, call.party, call.amount, yours=False)
    for held in releasable(tx, context, portfolio):
        text = say("Release {}, whose contract has ended.", held.folio)
        in_pesos = held.balance if held.currency == PESOS else None
        yield desk.task(Do.RELEASE_COLLATERAL, text, desk.today, held.folio, in_pesos)


def _of_the_rules(desk: Desk) -> Iterator[Task]:
    yield from desk.context.rulebook(desk.tx, desk.portfolio).tasks()
    yield from effects.tasks(desk.tx, desk.context, desk.portfolio)


FINDERS = (_defaults, _of_the_rules, _collateral)
