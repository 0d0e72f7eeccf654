"""What goes into a CFDI, and what is read out of one. All money is unsigned, in pesos if ours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple

Seal = Literal["valid", "invalid", "absent"]
Outcome = Literal["passed", "failed", "not made"]


@dataclass(frozen=True, slots=True)
class Taxpayer:
    """The name, regime and postal code must be those that the SAT has on record for the RFC."""

    rfc: str
    name: str
    tax_regime: str
    postal_code: str


@dataclass(frozen=True, slots=True)
class Concept:
    """One line of a statement. With no `iva_rate` it is not subject to IVA."""

    ful: str
    description: str
    amount: Decimal
    iva: Decimal
    iva_rate: Decimal | None
    product_key: str
    unit_key: str
    quantity: Decimal = Decimal(1)


@dataclass(frozen=True, slots=True)
class Invoice:
    """An invoice (F), a credit note (C) or a debit note (D).

    `issued_at` is naive, in the issuer's local time. `relations` gives the UUIDs of each
    TipoRelacion, and `terms` is the CondicionesDePago.
    """

    fuf: str
    kind: Literal["F", "C", "D"]
    issuer: Taxpayer
    receiver: Taxpayer
    issued_at: datetime
    concepts: tuple[Concept, ...]
    relations: Mapping[str, tuple[str, ...]]
    terms: str = ""
    # Whether a transfer has paid it already.
    is_paid: bool = False


class Tax(NamedTuple):
    base: Decimal
    rate: Decimal
    iva: Decimal


@dataclass(frozen=True, slots=True)
class PaidDocument:
    """A payment towards one document. `total`, `taxed_base` and `iva` are the whole document's."""

    uuid: str
    fuf: str
    instalment: int
    balance_before: Decimal
    paid: Decimal
    total: Decimal
    taxed_base: Decimal
    iva: Decimal
    iva_rate: Decimal | None
    # A note may correct periods from before the rate changed.
    at_other_rates: tuple[Tax, ...] = ()


@dataclass(frozen=True, slots=True)
class Complement:
    """The receipt for one transfer (03) or set-off (17). `operation` is its tracking key."""

    folio: str
    issuer: Taxpayer
    receiver: Taxpayer
    issued_at: datetime
    paid_on: date
    form: Literal["03", "17"]
    operation: str
    documents: tuple[PaidDocument, ...]


@dataclass(frozen=True, slots=True)
class CfdiConcept:
    """`text` is NoIdentificacion and Descripcion, and `amount` is Importe less Descuento.

    The figures keep the issuer's decimals, which may be six. `withheld` sums every tax withheld.
    """

    text: str
    amount: Decimal
    iva: Decimal
    withheld: Decimal


@dataclass(frozen=True, slots=True)
class CfdiPaid:
    uuid: str
    instalment: int
    paid: Decimal


@dataclass(frozen=True, slots=True)
class CfdiPayment:
    paid_on: date
    form: str
    amount: Decimal
    documents: tuple[CfdiPaid, ...]


@dataclass(frozen=True, slots=True)
class Cfdi:
    """Anyone's CFDI. UUIDs are put in upper case, and an attribute that it lacks is empty.

    `text` is the Serie, the Folio and the addenda. The seal does not cover the addenda.
    """

    version: str
    uuid: str | None
    uuid_as_written: str | None
    issuer: str
    receiver: str
    total: Decimal
    seal: Seal
    type: str
    currency: str
    issued_at: datetime
    method: str
    form: str
    sello: str
    relations: Mapping[str, tuple[str, ...]]
    text: str
    concepts: tuple[CfdiConcept, ...]
    payments: tuple[CfdiPayment, ...]


@dataclass(frozen=True, slots=True)
class Check:
    """`detail` tells the sender, in Spanish, what to fix or why the check was not made."""

    name: str
    outcome: Outcome
    detail: str = ""


@dataclass(frozen=True, slots=True)
class Correction:
    """What the receiver was charged for a line, before IVA, and what that has become."""

    ful: str
    before: Decimal
    after: Decimal


@dataclass(frozen=True, slots=True)
class Supplement:
    """What a printed form shows that the XML has no place for. Each fact has its label."""

    of_issuer: Mapping[str, str] = field(default_factory=dict)
    of_receiver: Mapping[str, str] = field(default_factory=dict)
    corrections: Sequence[Correction] = ()
