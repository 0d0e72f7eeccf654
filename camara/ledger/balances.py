"""Balances on any effective date, as known at any recorded time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.day_balances import SUMMED
from camara.ledger.entries import PESOS

_LAST = "(SELECT last_seq FROM ledger WHERE portfolio = :portfolio)"
_ON = "coalesce(CAST(:on AS date), 'infinity')"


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
    # In the accounts' byte order, `;` comes right after `:`.
    under = "(name = :account OR name > :account || ':' AND name < :end)" if account else "true"
    values = {"portfolio": portfolio, "account": account, "end": f"{account};", "on": on}
    query = _of_every_posting(under) if known_at else _from_days_summed(under, dated=bool(on))
    rows = tx.rows(
        f"SELECT name, commodity, sum(amount) FROM ({query}) parts GROUP BY 1, 2 ORDER BY 1, 2",
        known_at=known_at,
        **values,
    )
    return Balances({(name, commodity): amount for name, commodity, amount in rows})


def _of_every_posting(under: str) -> str:
    return f"""
        SELECT * FROM (
            SELECT account AS name, commodity, amount
            FROM posting JOIN journal_entry USING (portfolio, seq) WHERE portfolio = :portfolio
            AND effective_on <= {_ON} AND recorded_at <= :known_at
        ) known WHERE {under}
    """


def _from_days_summed(under: str, *, dated: bool) -> str:
    """The `OFFSET` keeps the planner from reaching the last entries through a busy account."""
    day = "SELECT effective_on FROM journal_entry WHERE (portfolio, seq) = (:portfolio, p.seq)"
    return f"""
        SELECT name, commodity, amount FROM account a, commodity c, LATERAL (
            SELECT commodity, amount FROM day_balance
            WHERE (portfolio, account, commodity) = (:portfolio, a.name, c.code)
            AND day <= {_ON} ORDER BY day DESC LIMIT 1
        ) last WHERE a.portfolio = :portfolio AND {under}
        UNION ALL
        SELECT name, commodity, amount FROM (
            SELECT account AS name, commodity, amount, seq FROM posting
            WHERE portfolio = :portfolio AND seq > {SUMMED} AND seq <= {_LAST} OFFSET 0
        ) p WHERE {under} {f"AND ({day}) <= :on" if dated else ""}
    """
