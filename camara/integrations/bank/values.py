"""What we send to the bank and what it tells us, whatever the format of the file."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from camara.core.money import total

Outcome = Literal["accepted", "rejected", "pending"]
Nature = Literal["transfer", "return", "fee", "interest"]

_ACCEPTED = frozenset({"ACCC", "ACCP", "ACFC", "ACSC", "ACSP", "ACTC", "ACWC", "ACWP", "ACIS"})
_REJECTED = frozenset({"RJCT"})


@dataclass(frozen=True, slots=True)
class Transfer:
    """One payment order. `reference` is SPEI's referencia numérica, of up to 7 digits."""

    order_id: str
    amount: Decimal
    clabe: str
    name: str
    rfc: str
    concept: str
    reference: int


@dataclass(frozen=True, slots=True)
class PaymentFile:
    message_id: str
    created_at: datetime
    execution_date: date
    payer_name: str
    payer_rfc: str
    payer_clabe: str
    transfers: tuple[Transfer, ...]


@dataclass(frozen=True, slots=True)
class Status:
    """An ISO 20022 status code, with the bank's reason if it gave one."""

    code: str
    reason_code: str = ""
    reason: str = ""

    @property
    def outcome(self) -> Outcome:
        """A rejected order is paid again, so any code that leaves doubt is pending."""
        if self.code in _REJECTED:
            return "rejected"
        return "accepted" if self.code in _ACCEPTED else "pending"


@dataclass(frozen=True, slots=True)
class StatusReport:
    """The bank's reply to one payment file. `payments` is by PmtInfId, `orders` by EndToEndId."""

    message_id: str
    original_message_id: str
    group: Status | None
    payments: Mapping[str, Status]
    orders: Mapping[str, Status]

    def status_of(self, order_id: str, payment_id: str) -> Status | None:
        """The narrowest status that covers an order: its own, its payment's, or the group's."""
        return self.orders.get(order_id) or self.payments.get(payment_id) or self.group


@dataclass(frozen=True, slots=True)
class Movement:
    """One booked line of a statement. A credit is positive.

    `text` holds all of the line's free text, since folios are searched in it. `batch_id` names the
    payment file that the line refers to. A batch counts once: `parts` holds its details only when
    there are several and they sum exactly to it.
    """

    date: date
    amount: Decimal
    text: str
    bank_reference: str = ""
    order_id: str = ""
    tracking_key: str = ""
    counterparty_name: str = ""
    counterparty_clabe: str = ""
    counterparty_rfc: str = ""
    nature: Nature = "transfer"
    return_reason: str = ""
    batch_id: str = ""
    parts: tuple["Movement", ...] = ()


@dataclass(frozen=True, slots=True)
class BankStatement:
    """The booked lines of one account: a statement, or a notification, which has no balances.

    If its figures are in several currencies, `currency` names them all, as in `EUR+SEK`.
    `is_continuation` marks a later page of a statement, with balances of its own. `is_report` marks
    a notification that may tell the day so far again. `created` is when the bank made it.
    """

    id: str
    account: str
    currency: str
    opening: Decimal | None
    closing: Decimal | None
    opening_date: date | None
    closing_date: date | None
    sequence: int | None
    movements: tuple[Movement, ...]
    is_notification: bool
    is_continuation: bool = False
    is_report: bool = False
    created: datetime | None = None

    @property
    def balanced(self) -> bool | None:
        """Whether the opening balance and the lines give the closing balance, if it has both."""
        if self.opening is None or self.closing is None:
            return None
        if "+" in self.currency:
            return False
        return self.opening + total(each.amount for each in self.movements) == self.closing
