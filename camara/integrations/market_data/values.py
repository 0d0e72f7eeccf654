"""A service to ask, and what it gives back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Service:
    """`timeout_seconds` bounds each attempt as a whole, and `attempts` counts the first one."""

    url: str
    timeout_seconds: float = 30
    attempts: int = 4
    token: str | None = field(default=None, repr=False)
    sleep: Callable[[float], None] = time.sleep


@dataclass(frozen=True, slots=True)
class Reply:
    """One page, as the service sent it. `name` says what was asked."""

    name: str
    content: bytes
