"""Every trust account of a portfolio: the one that it was loaded with, and those added since."""

from dataclasses import dataclass
from datetime import date

from camara.db.database import Tx
from camara.registry.contracts import accounts_in_use


@dataclass(frozen=True, slots=True)
class TrustAccount:
    portfolio: str
    clabe: str
    # What its statements, lines and ledger account go by: nothing for the first, or else its CLABE.
    key: str
    # The last day from which it was made the one that pays.
    pays_from: date | None


def bank_accounts(tx: Tx, portfolio: str | None = None) -> list[TrustAccount]:
    """List a portfolio's accounts, or everyone's. A portfolio's first comes first."""
    return tx.all(
        TrustAccount,
        f"""
        SELECT portfolio, clabe, min(key) AS key, max(pays_from) AS pays_from FROM (
            SELECT portfolio, clabe, '' AS key, NULL AS pays_from, 0 AS request
            FROM {accounts_in_use()} first
            UNION ALL SELECT portfolio, clabe, clabe, pays_from, request FROM further_account
        ) known WHERE portfolio = coalesce(:portfolio, portfolio)
        GROUP BY 1, 2 ORDER BY 1, min(request)
        """,
        portfolio=portfolio,
    )


def add_account(tx: Tx, request: int, portfolio: str, clabe: str, pays_from: date | None) -> None:
    tx.insert(
        "further_account", request=request, portfolio=portfolio, clabe=clabe, pays_from=pays_from
    )
