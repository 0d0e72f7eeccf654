"""What any rulebook hands to billing: each contract's charges, products and annexes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from camara.config.rules import Rules
from camara.core.money import ZERO, exact, rounded
from camara.settlement.figures import Figure, Step

ENERGY, CAPACITY, CELS = "MWH", "MW", "CEL"
PRODUCT_PLACES = {ENERGY: 3, CAPACITY: 3, CELS: 0}

# Who is on the other side of a charge: the other parties, the operator, the reserve fund (for
# interest), the rest of an operating day's market, or the working-capital fund (for a bad debt).
Against = Literal["parties", "operator", "reserve", "market", "fund"]


@dataclass(frozen=True, slots=True)
class Charge:
    """A positive amount is paid to the party, and a negative one by it (Guide 9.4.4)."""

    kind: str
    code: str
    name: str
    amount: Decimal
    iva: Decimal
    section: str
    steps: tuple[Step, ...]
    quantity: Decimal | None = None
    unit: str = ""
    against: Against = "parties"
    # Whether it goes on a note of the house's, though it corrects no line.
    is_note: bool = False


@dataclass(frozen=True, slots=True)
class Annex:
    """A table for the participant to read. Its cells are text, with numbers written plainly."""

    key: str
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, slots=True)
class Outcome:
    """One contract's period. A product is positive if the party delivers it."""

    contract: int
    party: str
    charges: tuple[Charge, ...]
    products: Mapping[str, Decimal] = field(default_factory=dict)
    annexes: tuple[Annex, ...] = ()
    # What later periods build on, as exact numbers in text.
    facts: Mapping[str, str] = field(default_factory=dict)
    # The part of the payment that waits until the whole plant operates.
    withheld: Decimal = ZERO
    # Our own amount of each code whose charge is what another system billed.
    calculated: Mapping[str, Decimal] = field(default_factory=dict)

    def amount(self, kind: str) -> Decimal:
        return next((each.amount for each in self.charges if each.kind == kind), ZERO)


def charge(
    rules: Rules,
    kind: str,
    amount: Figure,
    section: str,
    *,
    quantity: Decimal | None = None,
    unit: str = "",
    against: Against = "parties",
) -> Charge:
    """The one place where an amount and its IVA are rounded (Guide 9.4.14)."""
    listed = rules.charges[kind]
    pesos = rounded(amount.value)
    iva = iva_on(pesos, rules) if listed.taxed else ZERO
    steps = amount.named("amount").steps
    return Charge(
        kind, listed.code, listed.name, pesos, iva, section, steps, quantity, unit, against
    )


def iva_on(amount: Decimal, rules: Rules) -> Decimal:
    return rounded(exact(amount) * exact(rules.tax.iva_rate))
