"""What the PAC records, how it says no, and how it can be told to fail."""

from typing import Literal, NamedTuple

from pydantic import BaseModel

from camara.core.errors import RefusedError

Fault = Literal[
    "down", "lose reply", "too early", "refuse", "garbage", "expired", "pending",
    "unclassified", "unknown issuer", "unknown certificate", "not understood",
]  # fmt: skip
# A CFDI is still valid while its cancellation is pending, and once its receiver has rejected it.
State = Literal["valid", "pending", "rejected", "cancelled"]


class RejectedError(RefusedError):
    """A refusal with the SAT's code."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(f"{code} - {reason}")
        self.code = code
        self.reason = reason


class Stamp(NamedTuple):
    uuid: str
    issuer: str
    folio: str
    type: str
    cancelled: bool
    replaced_by: str | None


class Record(BaseModel):
    uuid: str
    issuer: str
    receiver: str
    folio: str
    type: str
    total: str
    xml: str
    stamped_ns: int
    state: State = "valid"
    replaced_by: str | None = None
    requests_to_cancel: int = 0


class Outcome(NamedTuple):
    """The SAT's answer to a request to cancel."""

    uuid: str
    code: str
    state: State | None
    receipt: str
