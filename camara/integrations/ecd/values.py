"""A daily statement (ECD) as CENACE's XML has it. Nothing here is checked or recomputed."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Amounts:
    amount: Decimal
    iva: Decimal
    total: Decimal


@dataclass(frozen=True, slots=True)
class Measure:
    """What a day's charge was for, as the annex `registrosdiarios` gives it."""

    quantity: Decimal | None
    unit: str
    price: Decimal | None


@dataclass(frozen=True, slots=True)
class Concept:
    """Amounts are as written: positive in the direction of the invoice that first billed them.

    A changed line is two concepts, and only the second has a `difference`, of previous less new.
    """

    ful: str
    description: str
    amounts: Amounts
    difference: Amounts | None = None
    measure: Measure | None = None
    group: str = ""
    # The sum of the hourly annexes, in their own sign. It is read, and never written.
    hourly_sum: Decimal | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Taxpayer:
    rfc: str = ""
    name: str = ""
    address: str = ""


@dataclass(frozen=True, slots=True)
class Invoice:
    """An invoice or a note. `version` is the `num_liq` that it stands under."""

    version: int
    fuf: str
    type: str
    issuer: str
    due_on: date
    concepts: tuple[Concept, ...]
    taxpayer: Taxpayer = Taxpayer()
    # A note's, which is that of the lines that it corrects.
    operating_day: date | None = None
    bank_reference: str = ""


@dataclass(frozen=True, slots=True)
class DailyStatement:
    fuecd: str
    participant: str
    account: str
    operating_day: date
    issued_on: date
    system: str
    invoices: tuple[Invoice, ...]
    # These two are ours, and are written only when they are set.
    estimated: bool = False
    clabe: str = ""


# The `tipo` of each document, by the two characters that follow the FUECD in its FUF.
TYPES = {
    "P0": "pago",
    "C0": "cobro",
    "PT": "pagonotacredito",
    "CT": "cobronotacredito",
    "PD": "pagonotadebito",
    "PC": "pagonotacredito",
    "CD": "cobronotadebito",
    "CC": "cobronotacredito",
}
ISSUERS = {"P": "participante", "C": "cenace"}

# The elements of `Amounts`, in its order.
AMOUNT_TAGS = ("monto_total", "iva", "total_neto")
DIFFERENCE_TAGS = ("monto_total_dif", "iva_dif", "total_neto_dif")
