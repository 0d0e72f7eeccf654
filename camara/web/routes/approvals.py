"""Requests that wait for a second person."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Annotated, Any

from camara.access import requests
from camara.access.requests import Request
from camara.app.cases import approvals as approvals_cases
from camara.core.messages import say
from camara.filings.stages import filing_numbers
from camara.web.declarations import STAFF, TREASURY, Action, Done, Listing, Operation, route
from camara.web.parameters import Ask, Code, Number
from camara.web.visit import Visit

_COLUMNS = "request requested_on requested_by summary filing file state decided_by"


def requested(request: Request, goes_to: str) -> Done:
    message = say("Request {} waits for approval.", request.number)
    if request.state == "approved":
        message = say("Request {} is approved.", request.number)
    return Done(message, goes_to, {"request": request.number}, [request.summary])


def _rows(visit: Visit, found: Iterable[Request]) -> list[dict[str, object]]:
    behind = filing_numbers(visit.tx)
    rows = (
        asdict(n) | {"request": n.number, "file": n.file, "filing": behind.get(n.number)}
        for n in found
    )
    return [{name: row[name] for name in _COLUMNS.split()} for row in rows]


def _about(visit: Visit, request: int) -> list[dict[str, object]]:
    return _rows(visit, [each for each in requests.requests(visit.tx) if each.number == request])


@route(Operation, "/approvals/{request}/approve", TREASURY, "Approve", about=_about, approves=True)
def approve_request(visit: Visit, request: Number, code: Code | None = None) -> Done:
    """Approving carries it out."""
    follows = approvals_cases.approve(visit.caller_with(code), request)
    message = say("Request {} is approved.", request)
    if follows:
        message = say("Someone else must now approve request {}.", follows.number)
    return Done(message, approvals.url())


@route(Operation, "/approvals/{request}/decline", TREASURY, "Decline", about=_about, grave=True)
def decline_request(
    visit: Visit,
    request: Number,
    reason: Annotated[str, Ask("Reason", hint="A party that asked for this will read it.")] = "",
) -> Done:
    approvals_cases.decline(visit.caller, request, reason)
    return Done(say("Request {} is declined.", request), approvals.url())


@route(Operation, "/approvals/{request}/withdraw", TREASURY, "Withdraw", about=_about)
def withdraw_request(visit: Visit, request: Number) -> Done:
    """Only whoever made a request can withdraw it."""
    approvals_cases.withdraw(visit.caller, request)
    return Done(say("Request {} is withdrawn.", request), approvals.url())


def is_pending(row: Mapping[str, Any]) -> bool:
    return bool(row["state"] == "pending")


@route(
    Listing,
    "/approvals",
    STAFF,
    "Approvals",
    columns=_COLUMNS,
    newest_first=True,
    empty="No requests.",
    actions=[
        Action(each, is_pending) for each in (approve_request, decline_request, withdraw_request)
    ],
)
def approvals(visit: Visit) -> Iterable[object]:
    """Whoever makes a request cannot approve it."""
    return _rows(visit, requests.requests(visit.tx))
