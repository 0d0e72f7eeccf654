"""What one person asks for, and takes effect only when another, of treasury, approves it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from camara.access.actions import record
from camara.access.users import require_own_party
from camara.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.db.database import Tx, as_json, columns
from camara.db.wording import keep_wording


@dataclass(frozen=True, slots=True)
class Request:
    number: int
    kind: str
    summary: str
    content: Mapping[str, Any]
    requested_by: str
    requested_on: date
    state: Literal["pending", "approved", "declined"]
    decided_by: str | None

    @property
    def party(self) -> str | None:
        return self.content.get("party")

    @property
    def file(self) -> str | None:
        """The hash of the evidence that came with it."""
        return self.content.get("evidence")


_REQUESTS = f"SELECT {columns(Request)} FROM request"


def ask(
    tx: Tx, context: Context, kind: str, summary: str, content: Mapping[str, object]
) -> Request:
    """A participant may ask for its own party. Asking again for what is pending gives that one."""
    require_own_party(context, content.get("party"))
    tx.lock("requests")
    values = {"kind": kind, "content": as_json(content)}
    same = f"{_REQUESTS} WHERE state = 'pending' AND kind = :kind AND content = :content"
    if pending := tx.first(Request, same, **values):
        return pending
    keep_wording(tx, summary)
    tx.insert(
        "request", summary=summary, requested_by=context.actor, requested_on=context.today, **values
    )
    record(tx, context.actor, f"request {kind}", summary=summary)
    return tx.all(Request, same, **values)[0]


def decide(tx: Tx, context: Context, number: int, *, approve: bool) -> Request | None:
    """Decide a request and return it, or return nothing if it was already decided that way."""
    request = tx.first(
        Request, f"{_REQUESTS} WHERE number = CAST(:n AS numeric) FOR NO KEY UPDATE", n=number
    )
    if request is None:
        raise NotFoundError("There is no request {}.", number)
    state = "approved" if approve else "declined"
    if request.state == state:
        return None
    if request.state != "pending":
        raise RefusedError("Request {} was {!t} by {}.", number, request.state, request.decided_by)
    if approve and request.requested_by == context.actor:
        raise RefusedError("{} made this request, so someone else must approve it.", context.actor)
    sql = "UPDATE request SET state = :state, decided_by = :user WHERE number = :n"
    tx.run(sql, state=state, user=context.actor, n=number)
    record(tx, context.actor, f"{'approve' if approve else 'decline'} request", request=number)
    return request


def is_unchanged(request: Request, content: Mapping[str, object]) -> bool:
    return bool(request.content == json.loads(as_json(content)))


def requests(tx: Tx, state: str | None = None) -> Sequence[Request]:
    sql = f"{_REQUESTS} WHERE state = coalesce(:state, state) ORDER BY number"
    return tx.all(Request, sql, state=state)
