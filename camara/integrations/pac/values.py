"""An account with a PAC, what a PAC does, and what it answers."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, Protocol

from camara.core.errors import CamaraError
from camara.integrations.cfdi import Csd

# 01: issued with errors, and replaced. 02: issued with errors, and not replaced.
Motive = Literal["01", "02"]


@dataclass(frozen=True, slots=True)
class PacAccount:
    """`timeout_seconds` bounds each request as a whole, and `attempts` counts the first one."""

    url: str
    username: str
    password: str = field(repr=False)
    timeout_seconds: float = 30
    attempts: int = 3
    sleep: Callable[[float], None] = time.sleep


class PacRefusedError(CamaraError):
    """The PAC did not stamp or cancel, and sending the same again will not change that.

    `maybe_stamped` marks the one gap: a document that may once have passed, at a PAC that cannot
    be asked for an earlier stamp. If an earlier reply was lost, look in the PAC's portal before
    sealing the document anew.
    """

    def __init__(self, message: str, code: str = "", *, maybe_stamped: bool = False) -> None:
        super().__init__(message)
        self.code = code
        self.maybe_stamped = maybe_stamped

    @property
    def expired(self) -> bool:
        """Whether `Fecha` is outside the 72 hours in which a document can be stamped."""
        return self.code == "401"


class TryLaterError(CamaraError):
    """The SAT did not take a request to cancel, and may take the same one some hours later."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code

    @property
    def is_unknown_yet(self) -> bool:
        """Whether the CFDI has yet to reach the SAT, which can take 48 hours."""
        return self.code == "205"


class Pac(Protocol):
    """An `UnavailableError` leaves the outcome unknown."""

    def check_login(self) -> None:
        """Raise if the PAC refuses the account. It stamps nothing."""

    def stamp(self, xml: bytes) -> bytes:
        """The stamped document. The same bytes get the same UUID."""

    def cancel(
        self, uuid: str, csd: Csd, motive: Motive, replacement: str | None, at: datetime
    ) -> bytes:
        """Send one request to cancel, and return its receipt. Only the SAT can say how it ends.

        The request is signed here, so the private key is never sent.
        """
