"""The penalties of missed milestones, due once the COD is missed (Auction Manual 4.10.1(c)(iii)).

Two people bill them, since a plant may only seem late for want of an import.
"""

from collections.abc import Iterator
from datetime import date

from camara.access import requests
from camara.access.requests import Request
from camara.billing.history import takeover_of
from camara.context import Context
from camara.contracts import changes, penalties
from camara.contracts.extensions import EXTENSION
from camara.core.calendar import DAY, Month
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import rounded, total
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.risk.collateral.arithmetic.minimums import missed_penalties
from camara.risk.collateral.milestones import works_of
from camara.settlement.figures import Figure, given
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.periods import Period

MILESTONE_PENALTY = "penalty for milestones"


def unbilled(tx: Tx, context: Context, portfolio: Portfolio) -> dict[Seller, Figure]:
    """Return what is due of each seller. What came before a takeover was another's to bill."""
    taken = takeover_of(tx, portfolio.name)
    late = [
        each
        for each in portfolio.sellers
        if each.begins <= each.offered_cod < min(context.today, each.actual_cod or date.max)
        and each.offered_cod < each.ends
        and not (taken and taken.covers(Period(Month.of(each.offered_cod))))
    ]
    works, found = works_of(tx, portfolio.name) if late else {}, {}
    for seller in late:
        if (missed := missed_penalties(works[seller.contract], seller.offered_cod + DAY)).value:
            items = penalties.penalty_items(tx, portfolio.name, seller.contract)
            billed = total(each.total for each in items if each.kind == penalties.MILESTONES)
            found[seller] = (missed - given("billed", billed)).named("penalty")
    return {seller: penalty for seller, penalty in found.items() if penalty.value > 0}


def request_penalty(tx: Tx, context: Context, name: str, contract: int) -> Request:
    seller, penalty = _due(tx, context, name, contract)
    amount = rounded(penalty.value)
    summary = say(
        "Bill {:,} to {} for the missed milestones of contract {:03} of {}, which did not operate "
        "by {}",
        amount,
        seller.party,
        contract,
        name,
        seller.offered_cod,
    )
    content = {"portfolio": name, "contract": contract, "amount": amount}
    return requests.ask(tx, context, MILESTONE_PENALTY, summary, content)


def apply_penalty(tx: Tx, context: Context, request: Request) -> None:
    name, contract = request.content["portfolio"], request.content["contract"]
    seller, penalty = _due(tx, context, name, contract)
    requests.check_same(request, {"amount": rounded(penalty.value)})
    penalties.bill_milestones(tx, context, penalties.Debtor(name, contract, seller.party), penalty)


def milestone_tasks(tx: Tx, context: Context, portfolio: Portfolio) -> Iterator[Task]:
    for seller, penalty in unbilled(tx, context, portfolio).items():
        same = {"portfolio": portfolio.name, "contract": seller.contract}
        if all(each.state != "pending" for each in requests.like(tx, MILESTONE_PENALTY, same)):
            number, due_on = f"{seller.contract:03}", seller.offered_cod + DAY
            text = say("Bill the missed milestones of contract {}, which missed its COD.", number)
            amount = rounded(penalty.value)
            yield Task(Do.BILL_MILESTONES, text, due_on, portfolio.name, number, amount)


def _due(tx: Tx, context: Context, name: str, contract: int) -> tuple[Seller, Figure]:
    asked = requests.like(tx, EXTENSION, {"portfolio": name, "delay": {"contract": contract}})
    for waiting in (each for each in asked if each.state == "pending"):
        raise RefusedError("Request {} may move its COD. Decide that first.", waiting.number)
    for seller, penalty in unbilled(tx, context, changes.locked(tx, name)).items():
        if seller.contract == contract:
            return seller, penalty
    raise RefusedError(
        "No penalty for milestones is left to bill on contract {:03}. None is due until it misses "
        "its COD.",
        contract,
    )
