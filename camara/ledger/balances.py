"""Balances on any effective date, as known at any recorded time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.entries import PESOS


@dataclass(frozen=True, slots=True)
class Balances:
    """By account and commodity. A debit balance is positive."""

    amounts: Mapping[tuple[str, str], Decimal]

    def of(self, account: str, commodity: str = PESOS) -> Decimal:
        """The balance of an account together with those under it."""
        return total(self.under(account, commodity).values())

    def under(self, account: str, commodity: str = PESOS) -> dict[str, Decimal]:
        return {
            name: amount
            for (name, unit), amount in self.amounts.items()
            if unit == commodity and (name == account or name.startswith(f"{account}:"))
        }


def balances(
    tx: Tx,
    portfolio: str,
    account: str | None = None,
    *,
    on: date | None = None,
    known_at: datetime | None = None,
) -> Balances:
    """Those of the whole ledger, or of one account and those under it."""
    conditions = ["portfolio = :portfolio"]
    if account is not None:
        # In the accounts' byte order, `;` comes right after `:`.
        conditions.append("(account = :account OR account > :account || ':' AND account < :end)")
    if on is not None:
        conditions.append("effective_on <= :on")
    if known_at is not None:
        conditions.append("recorded_at <= :known_at")
    dated = "JOIN journal_entry USING (portfolio, seq)" if on or known_at else ""
    rows = tx.rows(
        f"SELECT account, commodity, sum(amount) FROM posting {dated} "
        f"WHERE {' AND '.join(conditions)} GROUP BY 1, 2 ORDER BY 1, 2",
        portfolio=portfolio,
        account=account,
        end=f"{account};",
        on=on,
        known_at=known_at,
    )
    return Balances({(name, commodity): amount for name, commodity, amount in rows})
