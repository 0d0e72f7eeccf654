"""A charge as the market's systems report it, and what it comes to for billing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.money import ZERO, rounded
from camara.settlement.charges import Charge, iva_on
from camara.settlement.figures import given


@dataclass(frozen=True, slots=True)
class Reported:
    """One version of a line. `invoice` is P, C, PT or CT, where the report says which."""

    account: str
    operating_day: date
    version: int
    code: str
    amount: Decimal
    description: str | None = None
    quantity: Decimal | None = None
    unit: str | None = None
    price: Decimal | None = None
    invoice: str | None = None
    previous_amount: Decimal | None = None
    estimated: bool = False


def as_charge(history: Sequence[Reported], rules: Rules) -> Charge:
    """A history is a line's known versions, in order, and ends with the one to bill."""
    last = history[-1]
    name = next(filter(None, (each.description for each in reversed(history))), last.code)
    return Charge(
        kind="reported",
        code=last.code,
        name=name,
        amount=rounded(last.amount),
        iva=iva_on(last.amount, rules),
        section="Billing Manual 3.4" if last.version else "Billing Manual 3.1",
        steps=given("reported_amount", last.amount).named("amount").steps,
        quantity=last.quantity,
        unit=last.unit or "",
        against="market",
    )


def amount_before(history: Sequence[Reported]) -> Decimal:
    """A stated amount comes first, since the version that it is of may never have been loaded."""
    if (stated := history[-1].previous_amount) is not None:
        return rounded(stated)
    return rounded(history[-2].amount) if len(history) > 1 else ZERO


def invoice_of(history: Sequence[Reported], rules: Rules) -> str:
    """A line stays on the side that first billed it, even if its sign changes later."""
    for each in history:
        if each.invoice:
            return each.invoice
        if amount := each.previous_amount or each.amount:
            if each.code in rules.daily.bilateral_codes:
                return "CT" if amount > 0 else "PT"
            return "P" if amount > 0 else "C"
    return "CT" if history[-1].code in rules.daily.bilateral_codes else "C"
