"""What the doctor says of one thing: what it tried, and what to do."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from camara.config.logs import without_secrets
from camara.core.errors import CamaraError


class Outcome(StrEnum):
    PASSED = "passed"
    # It works, and someone should still look.
    WARNING = "warning"
    NOT_TRIED = "not tried"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Finding:
    check: str
    result: Outcome
    finding: str
    advice: str = ""


def attempt(check: str, trial: Callable[[], str], advice: str) -> Finding:
    """Run a trial, which says what it did, or raises the reason for which it could not."""
    try:
        return Finding(check, Outcome.PASSED, trial())
    except CamaraError as error:
        return Finding(check, Outcome.FAILED, without_secrets(error.args[0]), advice)
