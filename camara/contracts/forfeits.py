"""What was held for a plant whose contract was terminated before it could earn it.

It pays the seller's debts. The rest goes back to the buyers who paid it, once the seller can owe
nothing more. The caller has locked the ledger.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from camara.billing.holds import hold_ends_on, release, unholding
from camara.billing.open_items import OpenItem, open_items, spread
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import DAY
from camara.core.messages import say
from camara.core.money import split, total
from camara.db.database import Tx
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.kinds import Kind
from camara.payments.changes import Changes
from camara.settlement.long_term.buyers import allocation_factors
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.periods import Period

PREFIX = "REINTEGRO-"


def terminated_sellers(portfolio: Portfolio, today: date) -> list[Seller]:
    """An assignor counts from the day that the contract which carried it on is terminated."""
    by_contract, found = {each.contract: each for each in portfolio.sellers}, []
    for seller in portfolio.sellers:
        heir = seller
        while heir.assignee is not None:
            heir = by_contract[heir.assignee]
        if heir.ends <= today:
            found.append(replace(seller, ends=heir.ends, assignee=None))
    return found


def pay_debts(tx: Tx, context: Context, portfolio: Portfolio, seller: Seller) -> None:
    """Those of the same contract, oldest first, and whether or not they are due."""
    for held in _forfeited(tx, context, portfolio, seller):
        if paid := spread(held.held, ((i.folio, i.open) for i in _debts(tx, portfolio, seller))):
            changes = Changes(tx, context, portfolio.name)
            credits = {changes.item(folio).account: total(paid.values()) for folio in paid}
            entry = _spend(changes, held, credits, "set-off", say("Held balance set against debts"))
            for folio, amount in paid.items():
                changes.apply(entry, "set-off", folio, amount)
            changes.save()


def return_rest(tx: Tx, context: Context, portfolio: Portfolio, seller: Seller) -> None:
    """By the FAPs of the statement on which it was held."""
    last_year = Period.year((seller.ends - DAY).year)
    settled = any(close.period >= last_year for close in closes(tx, portfolio.name))
    if not settled or _debts(tx, portfolio, seller):
        return
    due_on = context.calendar.add(context.today, context.rules.deadlines.house_pays)
    for held in _forfeited(tx, context, portfolio, seller):
        key = {"p": portfolio.name, "fuec": held.fuec, "prefix": f"{PREFIX}%"}
        period = tx.value(
            "SELECT period FROM statement WHERE (portfolio, fuec) = (:p, :fuec)", **key
        )
        parts = split(held.held, allocation_factors(portfolio, Period.parse(period)))
        made = tx.value(
            "SELECT count(*) FROM open_item WHERE portfolio = :p AND folio LIKE :prefix", **key
        )
        changes, credits = Changes(tx, context, portfolio.name), dict[str, Decimal]()
        for number, buyer in enumerate(
            (b for b in portfolio.buyers if parts[b.contract]), made + 1
        ):
            part, folio = parts[buyer.contract], f"{PREFIX}{number}"
            item = OpenItem(
                folio, None, buyer.party, "payable", due_on, part, part, contract=buyer.contract
            )
            changes.owe(item)
            credits[item.account] = credits.get(item.account, 0) + part
        _spend(changes, held, credits, "forfeit", say("Held balance returned to the buyers"))
        changes.save()


def _forfeited(tx: Tx, context: Context, portfolio: Portfolio, seller: Seller) -> list[OpenItem]:
    """Before its due date, the buyers may not yet have paid for it."""
    return [
        item
        for item in open_items(tx, portfolio.name)
        if item.contract == seller.contract
        and item.held
        and item.due_on <= context.today
        and hold_ends_on(seller, item.held_for or "") == date.max
    ]


def _debts(tx: Tx, portfolio: Portfolio, seller: Seller) -> list[OpenItem]:
    items = open_items(tx, portfolio.name)
    return [item for item in items if (item.contract, item.side) == (seller.contract, "receivable")]


def _spend(
    changes: Changes, held: OpenItem, credits: Mapping[str, Decimal], kind: str, description: str
) -> Entry:
    """Take the credited amounts off the hold, and off what the seller is owed."""
    tx, context, amount = changes.tx, changes.context, total(credits.values())
    # What is held only ever falls, so it tells one entry from the next.
    key = f"{held.folio}:{held.held}"
    postings = unholding(held.party, amount)
    freed = Entry(
        Kind.UNHOLD.key(key), context.today, held.folio, say("Contract terminated"), postings
    )
    release(tx, context.actor, changes.portfolio, freed)
    legs = [Posting(held.account, amount), *(Posting(a, -part) for a, part in credits.items())]
    entry = Entry(Kind.FORFEIT.key(key), context.today, held.folio, description, merged(legs))
    changes.post(entry)
    changes.apply(entry, kind, held.folio, amount)
    return entry
