"""Logs go to stderr: readable in a terminal, JSON anywhere else, and never with a secret."""

import logging
import os
import re
import sys

import structlog
from structlog.typing import EventDict, WrappedLogger

from camara.core.errors import SetupError
from camara.core.messages import keeping_messages

_SECRET_KEY = re.compile("password|passphrase|secret|token|private_key", re.IGNORECASE)
_SECRET_IN_TEXT = re.compile(r"(?<=://)([^/:@\s]*):[^/\s]*@|(?i:(password|token)=)[^&\s]+")


def configure_logs(default_level: str = "warning") -> None:
    name = os.environ.get("CAMARA_LOG_LEVEL") or default_level
    level = logging.getLevelNamesMapping().get(name.upper())
    if level is None:
        raise SetupError(f"CAMARA_LOG_LEVEL is {name!r}: use debug, info, warning or error")
    style = os.environ.get("CAMARA_LOG_FORMAT") or ("text" if sys.stderr.isatty() else "json")
    structlog.configure(
        processors=[
            structlog.contextvars.merge_contextvars,
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso", utc=True),
            structlog.processors.format_exc_info,
            _hide_secrets,
            structlog.processors.JSONRenderer(default=str, ensure_ascii=False)
            if style == "json"
            else structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty()),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
    )


@keeping_messages
def without_secrets(text: str) -> str:
    """The text, less the passwords that addresses and connection strings carry."""
    return _SECRET_IN_TEXT.sub(
        lambda found: f"{found[2]}=***" if found[2] else f"{found[1]}:***@", text
    )


def _hide_secrets(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
    for key, value in event.items():
        if _SECRET_KEY.search(key):
            event[key] = "***"
        elif not isinstance(value, int | None):
            event[key] = without_secrets(str(value))
    return event
