"""Stamping and cancelling CFDIs through a PAC, and asking the SAT whether one still stands.

`finkok` (SOAP) and `sw` (REST) each speak one provider's protocol, and `sat` the status query.
`channel` posts and retries, `verdicts` says what each answer means, and `cancellation` signs the
request to cancel. No address is built in: the caller names it in a `PacAccount`.
"""

from camara.integrations.pac.providers import Provider, connect
from camara.integrations.pac.sat import SatStatus, sat_status
from camara.integrations.pac.values import Motive, Pac, PacAccount, PacRefusedError, TryLaterError

__all__ = [
    "Motive",
    "Pac",
    "PacAccount",
    "PacRefusedError",
    "Provider",
    "SatStatus",
    "TryLaterError",
    "connect",
    "sat_status",
]
