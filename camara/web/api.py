"""The routes as JSON, under /api/v1."""

import json
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, is_dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool

from camara.core.errors import FieldsError, InputError
from camara.core.messages import say
from camara.web import answers
from camara.web.bodies import MOST_BYTES_WITH_NO_FILE, read_body
from camara.web.declarations import Download, Listing, Operation, Route
from camara.web.parameters import Parameter, number, parsed
from camara.web.performing import perform, size_limit
from camara.web.tables import page_of
from camara.web.visit import Visit

MOST_ROWS = 1000
PAGING = [
    Parameter("after", number("After", "The `next` of the page before."), False, 0),
    Parameter("limit", number("Limit", f"From 1 to {MOST_ROWS}."), False, 100),
]


def reader(route: Route) -> Callable[..., Any]:
    def read(request: Request) -> Response:
        paging = PAGING if isinstance(route, Listing) else []
        given = _known(request.query_params, [*route.fields, *paging]) | request.path_params
        values = parsed(route.parameters, given)
        with request.state.visit.reading() as visit:
            if isinstance(route, Listing):
                return _page(route, visit, values, **parsed(paging, given))
            found = route.call(visit, values)
            return answers.download(found) if isinstance(route, Download) else as_json(found)

    return read


def writer(operation: Operation) -> Callable[..., Any]:
    async def write(request: Request) -> Response:
        visit: Visit = request.state.visit
        body = await read_body(request, size_limit(operation, visit, MOST_BYTES_WITH_NO_FILE))
        _known(request.query_params, [])
        values = parsed(operation.parameters, _known(body, operation.fields) | request.path_params)
        key = request.headers.get("idempotency-key", "")
        done = await run_in_threadpool(perform, operation, visit, values, key)
        if done.refused:
            return error(409, "refused", done.message, [{"problem": w} for w in done.warnings])
        told = {"message": done.message, "warnings": done.warnings, "failed": done.failed}
        secret = {"secret": done.secret} if done.secret else {}
        if done.file:
            secret = {"file_name": done.file[0], "file_base64": b64encode(done.file[1]).decode()}
        return as_json({**told, **done.data, **secret})

    return write


def error(status: int, code: str, message: str, faults: Sequence[object] = ()) -> Response:
    response = as_json({"error": {"code": code, "message": message, "faults": faults}}, status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def as_json(value: object, status: int = 200) -> Response:
    """Amounts are strings."""
    return Response(json.dumps(value, default=_plainly), status, media_type="application/json")


def _page(
    listing: Listing, visit: Visit, values: Mapping[str, Any], after: int, limit: int
) -> Response:
    if not 1 <= limit <= MOST_ROWS:
        raise InputError("A page holds 1 to {} rows.", MOST_ROWS)
    table = page_of(listing, visit, values, after, limit)
    return as_json({"items": table.rows, "totals": table.totals, "next": table.next_after})


def _known(given: Mapping[str, Any], parameters: Sequence[Parameter]) -> dict[str, Any]:
    """A misspelt name must not pass for one left out."""
    if unknown := given.keys() - {each.name for each in parameters}:
        raise FieldsError(dict.fromkeys(sorted(unknown), say("There is no such field.")))
    return dict(given)


def _plainly(value: object) -> object:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
