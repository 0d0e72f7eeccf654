"""Posting to one service: bounded in time and size, retried, and with no secret in any message."""

from collections.abc import Callable
from typing import Any, TypeVar

import httpx

from camara.core.errors import CamaraError, SetupError, UnavailableError
from camara.core.messages import counted, say
from camara.core.text import one_line
from camara.integrations.http.transport import ask, open_http
from camara.integrations.http.values import Answer, Service, TransientError, seconds
from camara.integrations.pac.values import PacAccount

MAX_WAIT_SECONDS = 30

_MAX_CAUSE_CHARACTERS = 600

T = TypeVar("T")


class Channel:
    def __init__(self, name: str, account: PacAccount) -> None:
        self.name = name
        self.account = account
        self.secrets = {account.password}
        try:
            self._http = _open(account)
        except SetupError as error:
            raise SetupError("{}: {}", name, error) from None

    def close(self) -> None:
        self._http.close()

    def post(self, path: str, **request: Any) -> Answer:
        """One request. What fails on the way raises `TransientError`, for `insist` to catch."""
        url = self.account.url.rstrip("/") + path
        return ask(self._http, "POST", url, self.account.timeout_seconds, **request)

    def insist(self, exchange: Callable[[], T], attempts: int | None = None) -> T:
        """Repeat an exchange while its failure may be a passing one."""
        try:
            return self._repeat(exchange, attempts or self.account.attempts)
        except CamaraError as error:
            error.args = (say("{}: {}", self.name, self._fit_to_show(str(error))),)
            raise error from None

    def _repeat(self, exchange: Callable[[], T], attempts: int) -> T:
        attempt = 1
        while True:
            try:
                return exchange()
            except TransientError as error:
                asked = error.wait_seconds or 0
                # A long wait is the caller's to make: it has other work, and an outbox.
                if attempt == attempts or asked > MAX_WAIT_SECONDS:
                    raise UnavailableError("{} ({})", error, counted(attempt, "attempt")) from None
            self.account.sleep(max(asked, min(2 ** (attempt - 1), MAX_WAIT_SECONDS)))
            attempt += 1

    def _fit_to_show(self, cause: str) -> str:
        """A cause can quote the service, which may repeat anything that it was sent."""
        for secret in sorted(filter(None, self.secrets), key=len, reverse=True):
            cause = cause.replace(secret, "***")
        text = one_line(cause)
        return text if len(text) <= _MAX_CAUSE_CHARACTERS else f"{text[:_MAX_CAUSE_CHARACTERS]}…"


def unexpected(answer: Answer, said: str = "") -> SetupError | TransientError:
    """Why an answer that holds no result is a failure. `said` is the service's own message."""
    cause = say("the answer has status {!t}", answer.status) + (
        say(" and says: {}", said) if said else ""
    )
    if 300 <= answer.status < 400:
        return SetupError("{!t}, a redirect, which is not followed: check the address", cause)
    if answer.status in (401, 403, 404, 405):
        return SetupError("{!t}; check the address and the account", cause)
    if answer.status == 200 and not said:
        return TransientError(
            say("the answer is not in the service's form: it may be in maintenance")
        )
    return TransientError(cause, seconds(answer.retry_after))


def _open(account: PacAccount) -> httpx.Client:
    if account.attempts < 1 or account.timeout_seconds <= 0:
        raise SetupError("there must be at least one attempt, and a timeout above zero")
    if "@" in account.url:
        raise SetupError("the address must hold no user name or password, as addresses are logged")
    http = open_http(Service(account.url, account.timeout_seconds))
    # The environment is trusted for every host but loopback, where alone plain HTTP is safe.
    if http.base_url.scheme == "http" and http.trust_env:
        http.close()
        raise SetupError("the address must start with https://")
    return http
