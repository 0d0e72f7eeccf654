"""Picking a JSON answer apart, and the ways in which it can fail."""

from camara.core.errors import CamaraError, SetupError, UnavailableError
from camara.core.messages import say
from camara.integrations.http.values import Answer, Object, TransientError, seconds


class NoPageError(SetupError):
    """The service does not have what was asked for, or is not at that address."""


def failure(answer: Answer, said: str = "") -> CamaraError | TransientError:
    """Why an answer that holds no data is a failure. `said` is the service's own message."""
    status = answer.status
    cause = say("the service answered with status {!t}", status) + (
        say(" and said {!r}", said) if said else ""
    )
    if status in (408, 429) or status >= 500:
        return TransientError(cause, seconds(answer.retry_after))
    if 300 <= status < 400:
        return SetupError("{!t}, a redirect, which is not followed: check its address", cause)
    if status in (401, 403, 404):
        kind = NoPageError if status == 404 else SetupError
        return kind(say("{!t}: check its address, and what was asked", cause))
    if said or status != 200:
        return UnavailableError(cause)
    if answer.content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return UnavailableError("the service sent a web page, not JSON: it may be in maintenance")
    if answer.json() is None:
        return UnavailableError("the reply is not a JSON object, or was cut short")
    return UnavailableError("the reply is JSON, but not in this service's form")


def objects(parent: object, key: str) -> list[Object]:
    """The list under `key`. The services leave a list out when it would be empty."""
    found = (parent.get(key) or []) if isinstance(parent, dict) else None
    if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
        raise UnavailableError("the reply's {!r} is not a list of objects", key)
    return found


def key_of(parent: Object, key: str) -> str:
    return str(parent.get(key) or "").strip().upper()
