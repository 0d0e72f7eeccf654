"""Charges and credits that two people agreed. Each goes on its contract's next statement."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Literal

from camara.context import Context
from camara.core.money import ZERO
from camara.db.database import Tx, columns, matching
from camara.settlement.charges import Charge, iva_on
from camara.settlement.closes import Close
from camara.settlement.figures import given

# SQL for whether the statement line `l` is a manual one.
IS_MANUAL = """EXISTS (
    SELECT FROM manual_charge m
    WHERE (m.portfolio, m.period, m.contract, m.code) = (l.portfolio, l.period, l.contract, l.code)
)"""


@dataclass(frozen=True, slots=True)
class ManualCharge:
    """A positive amount is paid to the party. `adjusts` is the invoice that its note names."""

    request: int
    contract: int
    party: str
    amount: Decimal
    taxed: bool
    against: Literal["operator", "reserve"]
    reason: str
    adjusts: str | None
    # Those of its line, once it is billed.
    period: str | None = None
    code: str | None = None


def add_charge(tx: Tx, context: Context, portfolio: str, charge: ManualCharge) -> None:
    tx.insert("manual_charge", portfolio=portfolio, approved_on=context.today, **asdict(charge))


def manual_charges(tx: Tx, portfolio: str, period: str | None = None) -> list[ManualCharge]:
    chosen = {"portfolio": portfolio, "period": period}
    sql = f"SELECT {columns(ManualCharge)} FROM manual_charge WHERE {matching(**chosen)}"
    return tx.all(ManualCharge, f"{sql} ORDER BY request", **chosen)


def bill_manual_charges(
    tx: Tx, context: Context, portfolio: str, close: Close, but: Sequence[int] = ()
) -> list[tuple[ManualCharge, Charge]]:
    """Put those that wait on a close. A reissue bills the same ones as its first close."""
    if not close.revision:
        tx.run(
            """
            UPDATE manual_charge m SET (period, code) = (:period, 'M' || to_char(place, 'FM0000'))
            FROM (
                SELECT request, row_number() OVER (PARTITION BY contract ORDER BY request) AS place
                FROM manual_charge WHERE portfolio = :portfolio AND period IS NULL
                AND approved_on <= :issued_on AND contract <> ALL(CAST(:but AS int[]))
            ) waiting WHERE m.portfolio = :portfolio AND m.request = waiting.request
            """,
            portfolio=portfolio,
            period=str(close.period),
            issued_on=close.issued_on,
            but=list(but),
        )
    return billed_manual_charges(tx, context, portfolio, close)


def billed_manual_charges(
    tx: Tx, context: Context, portfolio: str, close: Close
) -> list[tuple[ManualCharge, Charge]]:
    found = manual_charges(tx, portfolio, str(close.period))
    return [(each, _as_charge(context, each)) for each in found]


def _as_charge(context: Context, manual: ManualCharge) -> Charge:
    title = "Abono" if manual.amount > 0 else "Cargo"
    return Charge(
        "manual",
        str(manual.code),
        f"{title}: {manual.reason}",
        manual.amount,
        iva_on(manual.amount, context.rules) if manual.taxed else ZERO,
        f"Request {manual.request}",
        given("agreed_amount", manual.amount).named("amount").steps,
        against=manual.against,
        is_note=True,
    )
