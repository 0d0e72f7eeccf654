"""The application: every route behind the guard, with the same headers and the same errors."""

import time
from collections.abc import Awaitable, Callable
from typing import Any

import structlog
from anyio import to_thread
from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import FileResponse, RedirectResponse
from starlette.exceptions import HTTPException

from camara import __version__
from camara.app.installation import Installation
from camara.core.errors import BusyError, CamaraError, CredentialsError, NotFoundError
from camara.core.messages import say
from camara.db.database import MAX_CONNECTIONS
from camara.web import answers, api, monitoring, navigation, openapi, portal
from camara.web.declarations import ADMIN, API, PUBLIC, STAFF, Operation, Route, Rule
from camara.web.guard import LANGUAGE_COOKIE, StepPendingError, admit, arrival
from camara.web.rendering import STATIC, render
from camara.web.routes import ROUTES, named
from camara.web.routes.account import STEPS, local_path

log = structlog.get_logger()

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self' data:; form-action 'self'; "
        "frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_YEAR_SECONDS = 365 * 86_400
# A request may hold three connections at once, and the scheduler four.
_AT_WORK, _WAITING = (MAX_CONNECTIONS - 4) // 3, 100
_SECONDS_FOR_A_LOCK, _RETRY_AFTER_SECONDS = 30, 30
_METHODS = ("GET", "POST")


def application(installation: Installation, **options: Any) -> FastAPI:
    app = FastAPI(
        title="Cámara",
        version=__version__,
        dependencies=[Depends(admit)],
        openapi_url=None,
        redirect_slashes=False,
        **options,
    )
    app.state.installation, app.state.metrics = installation, monitoring.Metrics(installation)
    installation.database.wait_at_most(_SECONDS_FOR_A_LOCK)
    app.add_exception_handler(CamaraError, _failed)
    app.add_exception_handler(HTTPException, _unrouted)
    app.middleware("http")(_around)
    for path, endpoint in _WITH_NO_LOGIN.items():
        _add(app, "GET", path, endpoint, PUBLIC, anonymous=True)
    _add(app, "GET", "/", _front, PUBLIC)
    _add(app, "GET", "/metrics", monitoring.metrics, Rule(STAFF.roles | ADMIN.roles))
    for route in ROUTES:
        _mount(app, route)
    return app


def _mount(app: FastAPI, route: Route) -> None:
    _add(app, "GET", route.path, portal.reader(route), route.rule)
    if isinstance(route, Operation):
        _add(app, "POST", route.path, portal.writer(route), route.rule)
    if route.in_api and isinstance(route, Operation):
        _add(app, "POST", API + route.path, api.writer(route), route.rule)
    elif route.in_api:
        _add(app, "GET", API + route.path, api.reader(route), route.rule)


def _add(
    app: FastAPI, method: str, path: str, endpoint: Any, rule: Rule, *, anonymous: bool = False
) -> None:
    """An `anonymous` one does not look the visitor up, and so answers with no database."""
    endpoint.rule, endpoint.anonymous = rule, anonymous
    app.add_api_route(path, endpoint, methods=[method], response_model=None)


async def _around(request: Request, serve: Callable[[Request], Awaitable[Response]]) -> Response:
    start = time.perf_counter()
    threads = to_thread.current_default_thread_limiter()
    threads.total_tokens = _AT_WORK
    is_full = threads.statistics().tasks_waiting >= _WAITING and request.url.path != "/health"
    try:
        response = _failed(request, BusyError()) if is_full else await serve(request)
    except Exception as error:
        log.exception("request crashed", path=request.url.path)
        response = _failed(request, error)
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if response.status_code == 503:
        response.headers["Retry-After"] = str(_RETRY_AFTER_SECONDS)
    if arrival(request).secure:
        response.headers["Strict-Transport-Security"] = f"max-age={_YEAR_SECONDS}"
    method = request.method if request.method in _METHODS else "other"
    route = getattr(request.scope.get("route"), "path", "")
    seconds = time.perf_counter() - start
    request.app.state.metrics.requests.labels(method, route, response.status_code).observe(seconds)
    return response


def _failed(request: Request, error: Exception) -> Response:
    visit = getattr(request.state, "visit", None) or arrival(request)
    (status, code), message = answers.status_and_code(error), answers.message_of(error)
    if status == 503:
        log.warning("request failed", path=request.url.path, reason=message)
        if visit.login is None or visit.user.party:
            message = say("The service is not available. Try again later.")
    if visit.is_api:
        return api.error(status, code, message, answers.faults_of(error))
    wanted = request.url.path + (f"?{request.url.query}" if request.url.query else "")
    if isinstance(error, StepPendingError):
        onward = wanted if error.step == "code" else None
        return RedirectResponse(STEPS[error.step].url(next=onward), 303)
    if isinstance(error, CredentialsError):
        return RedirectResponse(named("log_in").url(next=wanted), 303)
    return render("error", visit, {}, status, request=request, status=status, error=message)


def _unrouted(request: Request, error: Exception) -> Response:
    if getattr(error, "status_code", None) == 405:
        return _failed(request, answers.WrongMethodError(request.method))
    return _failed(request, NotFoundError("There is no such page."))


def _front(request: Request) -> Response:
    visit = request.state.visit
    if visit.login is None:
        return RedirectResponse(named("log_in").url(), 303)
    if visit.login.pending:
        raise StepPendingError(visit.login.pending)
    query = f"?{request.url.query}" if request.url.query else ""
    return RedirectResponse(navigation.home(visit) + query, 303)


def _language(request: Request, language: str, next: str = "/") -> Response:
    response = RedirectResponse(local_path(next), 303)
    choice, secure = "en" if language == "en" else "es", arrival(request).secure
    response.set_cookie(LANGUAGE_COOKIE, choice, _YEAR_SECONDS, secure=secure, httponly=True)
    return response


def _static(name: str) -> Response:
    if name not in {each.name for each in STATIC.iterdir()}:
        raise NotFoundError("There is no such page.")
    return FileResponse(STATIC / name, headers={"Cache-Control": "max-age=86400"})


def _description() -> Response:
    return api.as_json(openapi.document(ROUTES))


_WITH_NO_LOGIN: dict[str, Callable[..., Response | Awaitable[Response]]] = {
    "/health": monitoring.health,
    "/ready": monitoring.ready,
    "/openapi.json": _description,
    "/language/{language}": _language,
    "/static/{name}": _static,
}
