"""The routes as pages and forms. They need no script, so the content policy allows none."""

import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from camara.access.repeats import kept_answer
from camara.core.errors import CamaraError, FieldsError, InputError, NotFoundError, RefusedError
from camara.registry.contracts import trust_accounts
from camara.web import answers
from camara.web.answers import download
from camara.web.api import PAGING
from camara.web.bodies import MOST_BYTES_WITH_NO_FILE, read_body
from camara.web.declarations import Attachment, Done, Download, Listing, Operation, Route, resolved
from camara.web.guard import ForbiddenError, cookie_name
from camara.web.parameters import parsed
from camara.web.performing import KEY, perform, size_limit
from camara.web.rendering import ROWS_ON_A_PAGE, render
from camara.web.tables import as_file, page_of
from camara.web.visit import Visit


def reader(route: Route) -> Callable[..., Any]:
    def read(request: Request) -> Response:
        given = dict(request.query_params)
        with request.state.visit.reading() as visit:
            if isinstance(route, Operation):
                return _form(request, visit, route, given)
            scope = _in_path(request, visit, route)
            # A page that needs a field opens with the field empty, not with a complaint.
            if any(p.required for p in route.fields) and not _is_asked(route, given):
                return _shown(request, visit, route, scope, "asking", typed=given)
            try:
                values = resolved(visit, parsed(route.parameters, given | request.path_params))
                return _read(request, visit, route, values)
            except (InputError, NotFoundError, RefusedError) as error:
                if not route.fields or (not given and not isinstance(error, RefusedError)):
                    raise
                return _shown(request, visit, route, scope, "asking", error, typed=given)

    return read


def writer(operation: Operation) -> Callable[..., Any]:
    async def write(request: Request) -> Response:
        visit: Visit = request.state.visit
        given: dict[str, Any] = {}
        try:
            given = await read_body(request, size_limit(operation, visit, MOST_BYTES_WITH_NO_FILE))
            token, key = (str(given.get(name, "")) for name in ("form_token", "key"))
            if not secrets.compare_digest(
                token.encode(errors="replace"), visit.form_token.encode()
            ):
                raise ForbiddenError("This form has expired. Check it, and send it again.")
            values = parsed(operation.parameters, given | request.path_params)
            done = await run_in_threadpool(perform, operation, visit, values, key)
        except CamaraError as error:
            return await run_in_threadpool(_form_again, request, operation, given, error)
        if file := done.file:
            return download(Attachment(file[0], lambda stream: stream.write(file[1])))
        if done.secret:
            return await run_in_threadpool(_once, request, operation, done)
        return _onward(visit, done, None if operation.rule.public else key)

    return write


def _is_asked(route: Route, given: Mapping[str, str]) -> bool:
    """What a link has only carried along, such as a report's dates, asks for nothing yet."""
    lacking = any(each.required and each.name not in given for each in route.fields)
    carried = {"done", *(("on", "known_at", "month") if lacking else ())}
    return bool(given.keys() - carried)


def set_cookie(response: Response, visit: Visit, value: str) -> None:
    name = cookie_name(visit.secure)
    response.set_cookie(name, value, secure=visit.secure, httponly=True, samesite="lax")


def _read(request: Request, visit: Visit, route: Route, values: dict[str, Any]) -> Response:
    given = request.query_params
    if isinstance(route, Download):
        return answers.download(route.call(visit, values))
    if not isinstance(route, Listing):
        found = route.call(visit, values)
        return _shown(request, visit, route, values, f"pages/{route.name}", typed=given, **found)
    if given.get("format") in ("csv", "xlsx"):
        return answers.download(as_file(route, visit, values, given["format"]))
    after = parsed(PAGING[:1], given)["after"]
    table = page_of(route, visit, values, after, ROWS_ON_A_PAGE)
    return _shown(request, visit, route, values, "listing", typed=given, table=table, after=after)


def _form(
    request: Request,
    visit: Visit,
    operation: Operation,
    typed: Mapping[str, Any],
    error: Exception | None = None,
) -> Response:
    scope = _in_path(request, visit, operation)
    about = operation.about(visit, **scope) if operation.about else []
    template = "login" if operation.name == "log_in" else "form"
    return _shown(request, visit, operation, scope, template, error, typed=typed, about=about)


def _form_again(
    request: Request, operation: Operation, typed: Mapping[str, Any], error: Exception
) -> Response:
    with request.state.visit.reading() as visit:
        return _form(request, visit, operation, typed, error)


def _once(request: Request, operation: Operation, done: Done) -> Response:
    with request.state.visit.reading() as visit:
        scope = _in_path(request, visit, operation)
        return _shown(request, visit, operation, scope, "secret", result=done)


def _onward(visit: Visit, done: Done, key: str | None) -> Response:
    """The next page finds what was done by its key, so reloading it repeats nothing."""
    joint = "&" if "?" in done.goes_to else "?"
    found_by = joint + urlencode({"done": key}) if key else ""
    response = RedirectResponse(done.goes_to + found_by, 303)
    if done.cookie:
        set_cookie(response, visit, done.cookie)
    return response


def _in_path(request: Request, visit: Visit, route: Route) -> dict[str, Any]:
    wanted = [each for each in route.parameters if each.name in route.path_names]
    with suppress(FieldsError):
        return resolved(visit, parsed(wanted, request.path_params))
    raise NotFoundError("There is no such page.")


def _shown(
    request: Request,
    visit: Visit,
    route: Route,
    scope: Mapping[str, Any],
    template: str,
    error: Exception | None = None,
    /,
    **values: Any,
) -> Response:
    key, done = request.query_params.get("done", ""), None
    if visit.login and KEY.fullmatch(key):
        done = kept_answer(visit.tx, visit.user.name, key)
    common = {
        "route": route,
        "request": request,
        "done": done,
        "portfolios": list(trust_accounts(visit.tx)),
        "error": error and answers.message_of(error),
        "faults": answers.faults_of(error, each_cause_once=True) if error else [],
    }
    status = answers.status_and_code(error)[0] if error else 200
    response = render(template, visit, scope, status, **common | values)
    if request.cookies.get(cookie_name(visit.secure)) != visit.cookie:
        set_cookie(response, visit, visit.cookie)
    return response
