"""What came of trying to match a bank line."""

from dataclasses import dataclass
from enum import StrEnum

from camara.core.messages import say


class Match(StrEnum):
    """What a bank line can be."""

    RECEIPT = "receipt"
    ORDER = "order"
    RETURN = "return"
    DIRECT_PAYMENT = "direct payment"
    OWED_BACK = "owed back"
    CANCELLED = "cancelled"
    TRANSFER = "transfer"
    REPEATED = "repeated"
    FEE = "fee"
    INTEREST = "interest"
    BANK_IVA = "bank iva"
    WITHHELD_ISR = "withheld isr"
    OPERATOR = "operator"
    OPERATOR_PAYMENT = "operator payment"
    TEST = "test"
    DEPOSIT = "deposit"
    COVER = "cover"
    MARKET_SALE = "market sale"
    FUND = "fund"
    STUDY_FEE = "study fee"
    # No statement shows it any longer.
    TAKEN_OUT = "taken out"


@dataclass(frozen=True, slots=True)
class Verdict:
    """A line with no `kind` waits. `note` says why, or what it was, and is only for people."""

    kind: Match | None
    note: str
    # The order, document, party, draw or other line that the match is about.
    subject: str | None = None


def waits(why: str, /, *values: object) -> Verdict:
    return Verdict(None, say(why, *values))
