"""Playing the parties, and the operator, who pay into a trust account at the sandbox bank."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.app.installation import Installation
from camara.billing.open_items import open_items
from camara.core.errors import NotFoundError
from camara.core.money import ZERO
from camara.folios import HOUSE_KEY
from camara.registry.contracts import trust_account
from camara.registry.parties import Party, parties
from camara.rulebooks import rulebook_of
from camara.sandbox.book import clabe_of
from camara.sandbox.services import sandbox_bank, transfer_in


@dataclass(frozen=True, slots=True)
class Deposit:
    party: str
    amount: Decimal
    concept: str


def debts(
    installation: Installation, portfolio: str, only: Collection[str] = (), due_by: date = date.max
) -> list[Deposit]:
    """One transfer for each statement, or market document, that the books last knew unpaid."""
    owed: dict[tuple[str, str], Decimal] = {}
    with installation.database.snapshot() as tx:
        for item in open_items(tx, portfolio):
            if (
                item.side == "receivable"
                and item.due_on <= due_by
                and (not only or item.party in only)
            ):
                key = (
                    item.party,
                    item.folio if rulebook_of(portfolio).pays_gross else item.fuec or item.folio,
                )
                owed[key] = owed.get(key, ZERO) + item.open
    return [Deposit(party, amount, concept) for (party, concept), amount in owed.items()]


def deposit(installation: Installation, portfolio: str, deposits: Collection[Deposit]) -> None:
    """The party `CDEC` is the house's operator."""
    bank, house = sandbox_bank(installation), installation.settings.house
    with installation.database.snapshot() as tx:
        clabe, payers = trust_account(tx, portfolio), parties(tx)
    own_account = clabe_of("012", 1)
    payers[HOUSE_KEY] = Party(
        HOUSE_KEY, house.name, "", house.rfc, "", "", None, None, own_account, None, None
    )
    for each in deposits:
        if each.party not in payers:
            raise NotFoundError(f"There is no party {each.party!r}.")
        transfer_in(bank, clabe, payers[each.party], each.amount, each.concept)
