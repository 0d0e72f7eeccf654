"""Playing the parties, and the operator, who pay into a trust account at the sandbox bank."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial

from camara.app.installation import Installation
from camara.billing.open_items import open_items
from camara.core.money import ZERO
from camara.folios import HOUSE_KEY
from camara.registry.contracts import trust_account
from camara.registry.parties import check_known, parties
from camara.rulebooks import rulebook_of
from camara.sandbox.book import clabe_of
from camara.sandbox.services import bank_refusals, sandbox_bank

_OPERATORS = clabe_of("012", 1)


@dataclass(frozen=True, slots=True)
class Payer:
    name: str
    rfc: str
    clabe: str


STRANGER = Payer("TESORERIA DEL GRUPO", "TGR150101AA1", clabe_of("072", 77))


@dataclass(frozen=True, slots=True)
class Deposit:
    # A party's key, or anyone else.
    party: str | Payer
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


def payer_named(installation: Installation, key: str) -> Payer:
    """The key `CDEC` is the house's operator."""
    if key == HOUSE_KEY:
        return Payer(installation.settings.house.name, installation.settings.house.rfc, _OPERATORS)
    with installation.database.snapshot() as tx:
        check_known(tx, key)
        party = parties(tx, installation.context().today)[key]
    return Payer(party.name, party.rfc, party.clabe)


def deposit(installation: Installation, portfolio: str, deposits: Collection[Deposit]) -> None:
    bank, named = sandbox_bank(installation), cache(partial(payer_named, installation))
    with installation.database.snapshot() as tx:
        clabe = trust_account(tx, portfolio, installation.context().today)
    for each in deposits:
        payer = named(each.party) if isinstance(each.party, str) else each.party
        with bank_refusals():
            bank.deposit(
                clabe,
                each.amount,
                each.concept,
                payer_clabe=payer.clabe,
                payer_name=payer.name[:140],
                payer_rfc=payer.rfc,
            )
