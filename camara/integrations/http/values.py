"""A service to ask, its answer, and the failure that another attempt may get past."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from camara.integrations.json_size import has_too_many_values

Object = dict[str, Any]


class TransientError(Exception):
    """Another attempt may work, after `wait_seconds` if the service has said how long."""

    def __init__(self, cause: str, wait_seconds: int | None = None) -> None:
        super().__init__(cause)
        self.wait_seconds = wait_seconds


@dataclass(frozen=True, slots=True)
class Answer:
    status: int
    content: bytes
    retry_after: str = ""

    def json(self) -> Object | None:
        """The body, if it is a JSON object. Numbers stay text, so that none becomes a float."""
        if has_too_many_values(self.content):
            return None
        try:
            body = json.loads(self.content, parse_float=str, parse_int=str)
        except (ValueError, RecursionError):
            return None
        return body if isinstance(body, dict) else None


@dataclass(frozen=True, slots=True)
class Service:
    """`timeout_seconds` bounds each attempt as a whole, and `attempts` counts the first one."""

    url: str
    timeout_seconds: float = 30
    attempts: int = 4
    token: str | None = field(default=None, repr=False)
    sleep: Callable[[float], None] = time.sleep


def seconds(value: object) -> int | None:
    text = str(value).strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None
