"""Something that waits for treasury, as Today lists it."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Task:
    """`kind` and `subject` say where it is done."""

    kind: str
    task: str
    portfolio: str | None = None
    subject: str = ""
    amount: Decimal | None = None
    # False for what is only worth knowing, or waits for someone else.
    yours: bool = True
