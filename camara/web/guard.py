"""What every request passes before its route: who it is from, and whether a rule lets it in."""

from contextlib import suppress
from ipaddress import ip_address

from fastapi import Request

from camara.access.logins import Login, Step, find_login, new_secret
from camara.access.users import User
from camara.app.installation import Installation
from camara.config.settings import Portal
from camara.core.errors import CredentialsError, RefusedError
from camara.core.messages import say
from camara.integrations.client_certificates import forwarded_fingerprint
from camara.web.declarations import API, Rule
from camara.web.visit import Visit

LANGUAGE_COOKIE = "language"


class ForbiddenError(RefusedError):
    pass


class StepPendingError(RefusedError):
    def __init__(self, step: Step) -> None:
        super().__init__(say("Finish logging in first."))
        self.step = step


def cookie_name(secure: bool) -> str:
    # Browsers let no other host, and no plain connection, set a cookie with this prefix.
    return "__Host-camara" if secure else "camara"


def arrival(request: Request, login: Login | None = None) -> Visit:
    """All that can be told of a request without the database."""
    installation: Installation = request.app.state.installation
    portal, headers = installation.settings.portal, request.headers
    address, secure, certificate = request.client.host if request.client else "", False, None
    if _is_proxy(portal, address):
        # The proxy adds the last. Any before it are the client's own word.
        address = ",".join(headers.getlist("x-forwarded-for")).rpartition(",")[2].strip() or address
        secure = headers.get("x-forwarded-proto") == "https"
        certificate = forwarded_fingerprint(headers.get(portal.certificate_header, ""))
    return Visit(
        installation,
        login,
        "en" if request.cookies.get(LANGUAGE_COOKIE) == "en" else "es",
        address,
        secure,
        certificate,
        is_api=request.url.path.startswith(("/api/", "/metrics")),
        cookie=request.cookies.get(cookie_name(secure)) or new_secret(),
    )


def admit(request: Request) -> None:
    """It guards the whole application, so a route that lacks a rule is closed to everyone."""
    rule: Rule | None = getattr(request.scope["endpoint"], "rule", None)
    if rule is None:
        raise ForbiddenError("Your role may not use this.")
    if getattr(request.scope["endpoint"], "anonymous", False):
        return
    request.state.visit = visit = arrival(request, _login(request, arrival(request)))
    if rule.public:
        return
    if visit.login is None:
        raise CredentialsError(
            say("Send a valid token, as Authorization: Bearer. Only {}/public/ needs none.", API)
            if visit.is_api
            else say("Log in first.")
        )
    if (pending := visit.login.pending) and pending != rule.step:
        raise StepPendingError(pending)
    if not rule.allows(visit.user):
        raise ForbiddenError("Your role may not use this.")


def has_certificate(visit: Visit, user: User) -> bool:
    """The one that the account is bound to, if it is or must be (Guide 10.5.1)."""
    if user.certificate is None:
        return user.role not in visit.installation.settings.portal.certificate_roles
    return visit.certificate == user.certificate


def _login(request: Request, visit: Visit) -> Login | None:
    """The API takes no cookie, and so no other site can make a browser call it."""
    if visit.is_api:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        secret = secret.strip() if scheme.lower() == "bearer" else ""
    else:
        secret = request.cookies.get(cookie_name(visit.secure), "")
    if not secret:
        return None
    minutes = visit.installation.settings.portal.idle_minutes
    with visit.writing() as writing:
        writing.tx.wait_for_no_standby()  # It only notes when the login was last seen.
        login = find_login(writing.tx, secret, minutes, is_token=visit.is_api)
    return login if login and has_certificate(visit, login.user) else None


def _is_proxy(portal: Portal, address: str) -> bool:
    with suppress(ValueError):
        return any(ip_address(address) in network for network in portal.proxies)
    return False
