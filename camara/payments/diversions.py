"""What a debtor is owed in one portfolio, paid to the account of another in which it owes.

Portfolios share no entry, so the money moves by an ordinary order, and arrives as a receipt.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date

from camara.billing.open_items import PAST_DUE
from camara.core.text import folded
from camara.db.database import Tx, columns
from camara.integrations.bank import Movement


@dataclass(frozen=True, slots=True)
class Diversion:
    portfolio: str
    folio: str
    owed_in: str
    debtor: str
    # Those of the account that it is paid to.
    name: str
    rfc: str
    clabe: str


_DIVERSIONS = f"SELECT {columns(Diversion)} FROM diverted_item d"


def divert(tx: Tx, request: int, diversion: Diversion) -> None:
    tx.insert("diverted_item", request=request, **asdict(diversion))


def diversions(tx: Tx, portfolio: str, today: date) -> dict[str, Diversion]:
    """Return those of a portfolio's documents, by folio. Each lasts while its debtor is overdue."""
    sql = f"""{_DIVERSIONS} WHERE portfolio = :portfolio AND NOT called_off AND EXISTS (
        SELECT FROM open_item WHERE (portfolio, party) = (owed_in, debtor) AND open > 0
        AND {PAST_DUE}
    ) ORDER BY request"""
    return {each.folio: each for each in tx.all(Diversion, sql, portfolio=portfolio, today=today)}


def call_off_diversions(tx: Tx, owed_in: str, debtor: str) -> None:
    sql = "UPDATE diverted_item SET called_off = true WHERE (owed_in, debtor) = (:owed_in, :debtor)"
    tx.run(sql, owed_in=owed_in, debtor=debtor)


def diverted_to(tx: Tx, portfolio: str) -> list[Diversion]:
    """Return all that were ever made, since an order may have left before one ended."""
    return tx.all(Diversion, f"{_DIVERSIONS} WHERE owed_in = :p ORDER BY request", p=portfolio)


def debtor_behind(movement: Movement, known: Sequence[Diversion]) -> str | None:
    """Return whose money a transfer is, if its concept is a diverted document."""
    return next((each.debtor for each in known if each.folio in folded(movement.text)), None)
