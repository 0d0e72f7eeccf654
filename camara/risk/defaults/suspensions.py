"""Suspending a buyer's deliveries, by whole months (Guide 3.8.4).

The buyer is still billed for its share, since the sellers must be paid. The products are sold in
the market, and what they fetch is set against that bill.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from camara.core.calendar import Month
from camara.db.database import Tx
from camara.settlement.long_term.schedules import Transfer
from camara.settlement.periods import Period

MARKET = "CENACE"


def suspend(
    tx: Tx, portfolio: str, contract: int, starts_on: date, default: int | None = None
) -> bool:
    """Returns whether it was not suspended already. With no default, it never ends."""
    return bool(
        tx.run(
            "INSERT INTO suspension SELECT :portfolio, :contract, :starts_on, NULL, :default "
            "WHERE NOT EXISTS (SELECT FROM suspension WHERE portfolio = :portfolio "
            "    AND contract = :contract AND ends_on IS NULL "
            "    AND (default_number IS NULL OR CAST(:default AS int) IS NOT NULL)) "
            "ON CONFLICT (portfolio, contract, starts_on) "
            "DO UPDATE SET ends_on = NULL, default_number = :default",
            portfolio=portfolio,
            contract=contract,
            starts_on=starts_on,
            default=default,
        )
    )


def lift(tx: Tx, portfolio: str, default: int, today: date) -> None:
    """From the next month. One that has not begun never does."""
    tx.run(
        "UPDATE suspension SET ends_on = :next WHERE (portfolio, default_number) = (:p, :default)",
        next=Month.of(today).days.end,
        p=portfolio,
        default=default,
    )


def suspended(tx: Tx, portfolio: str, month: Month) -> set[int]:
    sql = "SELECT contract FROM suspension WHERE portfolio = :p AND starts_on <= :day "
    sql += "AND (ends_on IS NULL OR ends_on > :day)"
    return set(tx.column(sql, p=portfolio, day=month.first_day))


def redirected(
    tx: Tx, portfolio: str, period: Period, transfers: Iterable[Transfer]
) -> Iterator[Transfer]:
    """What would go to a suspended buyer goes to the market."""
    stopped = suspended(tx, portfolio, period.last_month)
    return (replace(t, receiver=MARKET) if t.contract in stopped else t for t in transfers)
