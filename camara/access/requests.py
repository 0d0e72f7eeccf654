"""What one person asks for, and takes effect only when another, of treasury, approves it."""

import json
from collections.abc import Mapping, Sequence
from datetime import date

from camara.access.actions import record
from camara.access.users import Role, User
from camara.core.errors import NotFoundError, RefusedError
from camara.db.database import Row, Tx, as_json


def ask(
    tx: Tx, user: User, today: date, kind: str, summary: str, content: Mapping[str, object]
) -> Row:
    """A participant may ask for its own party. Asking again for what is pending gives that one."""
    if user.party is None or user.party != content.get("party"):
        user.require(Role.TREASURY)
    tx.lock("requests")
    values = {"kind": kind, "content": as_json(content)}
    same = "SELECT * FROM request WHERE state = 'pending' AND kind = :kind AND content = :content"
    if pending := tx.row(same, **values):
        return pending
    tx.insert("request", summary=summary, requested_by=user.name, requested_on=today, **values)
    record(tx, user.name, f"request {kind}", summary=summary)
    return tx.rows(same, **values)[0]


def decide(tx: Tx, user: User, number: int, *, approve: bool) -> Row | None:
    """The request, now decided, or nothing if it had already been decided that way."""
    user.require(Role.TREASURY)
    request = tx.row(
        "SELECT * FROM request WHERE number = CAST(:n AS numeric) FOR NO KEY UPDATE", n=number
    )
    if request is None:
        raise NotFoundError(f"There is no request {number}.")
    state = "approved" if approve else "declined"
    if request.state == state:
        return None
    if request.state != "pending":
        raise RefusedError(f"Request {number} was {request.state} by {request.decided_by}.")
    if approve and request.requested_by == user.name:
        raise RefusedError(f"{user.name} made this request, so someone else must approve it.")
    sql = "UPDATE request SET state = :state, decided_by = :user WHERE number = :n"
    tx.run(sql, state=state, user=user.name, n=number)
    record(tx, user.name, f"{'approve' if approve else 'decline'} request", request=number)
    return request


def is_unchanged(request: Row, content: Mapping[str, object]) -> bool:
    return bool(request.content == json.loads(as_json(content)))


def requests(tx: Tx, state: str | None = None) -> Sequence[Row]:
    return tx.rows(
        "SELECT *, content ->> 'party' AS party, content ->> 'evidence' AS file FROM request "
        "WHERE state = coalesce(:state, state) ORDER BY number",
        state=state,
    )
