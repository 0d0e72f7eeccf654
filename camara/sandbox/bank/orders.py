"""Payment files and the bank's verdicts on them, whatever format they came in."""

from dataclasses import dataclass
from decimal import Decimal

from camara.sandbox.bank.books import Party


@dataclass(frozen=True)
class Order:
    """An order as the client wrote it: nothing in it has been judged yet."""

    batch_id: str
    end_to_end_id: str
    payer_clabe: str
    payer_bank: str
    payee: Party
    payee_bank: str
    amount: Decimal
    currency: str
    concept: str


@dataclass(frozen=True)
class Reason:
    code: str  # From ISO 20022's external list of status reasons.
    text: str


@dataclass(frozen=True)
class PaymentFile:
    """A file's orders, or the flaw for which it is rejected whole."""

    message_id: str
    message_name: str
    orders: tuple[Order, ...] = ()
    flaw: Reason | None = None


@dataclass(frozen=True)
class Outcome:
    order: Order
    rejection: Reason | None = None
    reference: str = ""


@dataclass(frozen=True)
class Verdict:
    file: PaymentFile
    rejection: Reason | None = None
    outcomes: tuple[Outcome, ...] = ()
