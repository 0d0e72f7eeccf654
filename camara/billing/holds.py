"""Holding back what a seller is owed while its plant is late or only partly working.

A hold changes no line, folio or due date, only payment (Auction Manual 4.4.7 and 4.4.10).
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from camara.billing import accounts
from camara.billing.open_items import OpenItem
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.ledger.entries import Entry, Posting, move
from camara.ledger.journal import post
from camara.ledger.kinds import Kind
from camara.registry.contracts import sellers_of
from camara.settlement.long_term.contracts import Seller
from camara.settlement.long_term.holds import whole_from

OPERATION = "commercial operation"
WHOLE_PLANT = "the whole plant"


def hold(
    seller: Seller, on: date, net: Decimal, missing_part: Decimal
) -> tuple[Decimal, str | None]:
    """How much of a statement's net is held, and what for."""
    for held_for, amount in ((OPERATION, net), (WHOLE_PLANT, min(net, missing_part))):
        if amount > 0 and hold_ends_on(seller, held_for) > on:
            return amount, held_for
    return ZERO, None


def release_holds(tx: Tx, actor: str, portfolio: str, today: date) -> None:
    """Make payable what no longer has a reason to be held. The caller has locked the ledger."""
    sellers = {seller.contract: seller for seller in sellers_of(tx, portfolio)}
    for item in tx.rows(
        "SELECT folio, i.party, held, held_for, contract, coalesce(close, 0) AS close, "
        "coalesce(issued_on, i.due_on) AS issued_on "
        "FROM open_item i LEFT JOIN statement USING (portfolio, fuec, contract) "
        "WHERE portfolio = :portfolio AND open > 0 AND held > 0 ORDER BY folio",
        portfolio=portfolio,
    ):
        if (ended := hold_ends_on(sellers[item.contract], item.held_for)) <= today:
            entry = Entry(
                Kind.RELEASE.key(item.folio, item.close),
                max(ended, item.issued_on),
                item.folio,
                say("Released on {!t}", item.held_for),
                unholding(item.party, item.held),
            )
            release(tx, actor, portfolio, entry)


def owed_to_idle_plants(
    sellers: Iterable[Seller], items: Iterable[OpenItem], today: date
) -> set[str]:
    """Return the documents of plants that do not operate, other than those held for that."""
    idle = {seller.contract for seller in sellers if today < seller.plant_starts}
    return {i.folio for i in items if i.fuec and i.contract in idle and i.held_for != OPERATION}


def unholding(party: str, amount: Decimal) -> tuple[Posting, ...]:
    held, payable = (accounts.of(each, party) for each in (accounts.HELD, accounts.PAYABLE))
    return move(amount, debit=held, credit=payable)


def release(tx: Tx, actor: str, portfolio: str, entry: Entry) -> None:
    """Post an entry made by `unholding`, and take its amount off the hold on its cause."""
    if post(tx, portfolio, actor, [entry]):
        tx.run(
            "UPDATE open_item SET held = held - :amount WHERE (portfolio, folio) = (:p, :folio)",
            amount=entry.postings[0].amount,
            p=portfolio,
            folio=entry.cause,
        )


def hold_ends_on(seller: Seller, held_for: str) -> date:
    """Never, if the contract is terminated first."""
    day = seller.plant_starts if held_for == OPERATION else whole_from(seller) or date.max
    return day if day < seller.terminated_on else date.max
