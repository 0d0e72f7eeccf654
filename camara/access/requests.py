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
from camara.db.database import Tx, as_json, columns, matching
from camara.db.wording import keep_wording


@dataclass(frozen=True, slots=True)
class Request:
    number: int
    kind: str
    summary: str
    content: Mapping[str, Any]
    requested_by: str
    requested_on: date
    state: Literal["pending", "approved", "declined", "withdrawn"]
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
    tx: Tx,
    context: Context,
    kind: str,
    summary: str,
    content: Mapping[str, object],
    *,
    besides: Mapping[str, object] | None = None,
) -> Request:
    """A participant may ask for its own party. Asking again for what is pending gives that one.

    What is `besides`, such as a reason, is kept with the content and makes it no other request.
    """
    require_own_party(context, content.get("party"))
    tx.lock("requests")
    same = f"{_REQUESTS} WHERE state = 'pending' AND kind = :kind "
    same += "AND content - CAST(:besides AS text[]) = CAST(:asked AS jsonb)"
    asked = {"kind": str(kind), "asked": as_json(content), "besides": list(besides or ())}
    if pending := tx.first(Request, same, **asked):
        return pending
    keep_wording(tx, summary)
    values = {"kind": str(kind), "content": as_json({**content, **(besides or {})})}
    tx.insert(
        "request", summary=summary, requested_by=context.actor, requested_on=context.today, **values
    )
    record(tx, context.actor, f"request {kind}", summary=summary)
    return tx.all(Request, same, **asked)[0]


def like(tx: Tx, kind: str, content: Mapping[str, object]) -> list[Request]:
    """Return the pending and approved requests that have all of this content."""
    sql = f"{_REQUESTS} WHERE state IN ('pending', 'approved') AND kind = :kind "
    sql += "AND content @> CAST(:content AS jsonb) ORDER BY number"
    return tx.all(Request, sql, kind=str(kind), content=as_json(content))


def check_is_alone(tx: Tx, request: Request, alike: Mapping[str, object], subject: str) -> None:
    """Refuse a request while another of its kind waits that has all of this content too."""
    for other in like(tx, request.kind, alike):
        if other.state == "pending" and other != request:
            raise RefusedError(
                "Request {} for {} still waits. Withdraw it first.", other.number, subject
            )


def held_by_requests(tx: Tx, portfolio: str) -> dict[str, int]:
    """Return each folio that is not to be paid while a request is pending, with that request."""
    sql = "SELECT jsonb_array_elements_text(content -> 'holds'), number FROM request "
    sql += "WHERE state = 'pending' AND content ->> 'portfolio' = :portfolio"
    return dict(map(tuple, tx.rows(sql, portfolio=portfolio)))


def withdraw(tx: Tx, context: Context, number: int) -> None:
    """Take back one's own request, or a colleague's at the same party, while it is pending."""
    request = _locked(tx, number, context.party)
    if request.state == "withdrawn":
        return
    _check_pending(request)
    if context.actor != request.requested_by and not is_by_party(tx, request, context.party):
        raise RefusedError(
            "Only {} can withdraw request {}. Treasury can decline it.",
            request.requested_by,
            number,
        )
    _set_state(tx, context, request, "withdrawn")
    record(tx, context.actor, "withdraw request", request=number)


def decide(tx: Tx, context: Context, number: int, *, approve: bool) -> Request | None:
    """Decide a request and return it, or return nothing if it was already decided that way."""
    request = _locked(tx, number)
    state = "approved" if approve else "declined"
    if request.state == state:
        return None
    _check_pending(request)
    if approve and request.requested_by == context.actor:
        raise RefusedError("{} made this request, so someone else must approve it.", context.actor)
    _set_state(tx, context, request, state)
    record(tx, context.actor, f"{'approve' if approve else 'decline'} request", request=number)
    return request


def drop(tx: Tx, context: Context, number: int) -> None:
    """Withdraw a request that treasury made for a party, which has changed its mind."""
    _check_pending(request := _locked(tx, number))
    _set_state(tx, context, request, "withdrawn")
    record(tx, context.actor, "withdraw request", request=number)


def wait_again(tx: Tx, number: int) -> None:
    """Put back a party's request, when the one that its approval made has been withdrawn."""
    tx.run("UPDATE request SET state = 'pending', decided_by = NULL WHERE number = :n", n=number)


def is_unchanged(request: Request, content: Mapping[str, object]) -> bool:
    return bool(request.content == json.loads(as_json(content)))


def check_same(request: Request, content: Mapping[str, object]) -> None:
    """Refuse to carry out a request that would no longer do what it showed."""
    if not json.loads(as_json(content)).items() <= request.content.items():
        raise RefusedError(
            "The books have changed since request {}, so it would not do what it shows. Decline "
            "it, and ask again.",
            request.number,
        )


def requests(tx: Tx, state: str | None = None, kinds: Sequence[str] = ()) -> Sequence[Request]:
    chosen = {"state": state, "kind": list(map(str, kinds)) or None}
    return tx.all(Request, f"{_REQUESTS} WHERE {matching(**chosen)} ORDER BY number", **chosen)


def read(tx: Tx, number: int) -> Request:
    if found := tx.first(Request, f"{_REQUESTS} WHERE number = CAST(:n AS numeric)", n=number):
        return found
    raise NotFoundError("There is no request {}.", number)


def hold_pending(tx: Tx, number: int) -> None:
    """Refuse a request that is decided, and keep any other from being decided meanwhile."""
    _check_pending(_locked(tx, number))


def _locked(tx: Tx, number: int, party: str | None = None) -> Request:
    """Given a party, another's is not found."""
    sql = f"{_REQUESTS} WHERE number = CAST(:n AS numeric) FOR NO KEY UPDATE"
    request = tx.first(Request, sql, n=number)
    if request is None or party not in (None, request.party):
        raise NotFoundError("There is no request {}.", number)
    return request


def is_by_party(tx: Tx, request: Request, party: str | None) -> bool:
    sql = "SELECT FROM app_user WHERE name = :name AND party = :party"
    return bool(party and tx.rows(sql, name=request.requested_by, party=party))


def _check_pending(request: Request) -> None:
    if request.state != "pending":
        raise RefusedError(
            "Request {} was {!t} by {}.", request.number, request.state, request.decided_by
        )


def _set_state(tx: Tx, context: Context, request: Request, state: str) -> None:
    sql = "UPDATE request SET state = :state, decided_by = :user WHERE number = :n"
    tx.run(sql, state=state, user=context.actor, n=request.number)
