"""Asking a service for pages, again and again while its failure may be a passing one."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import httpx

from camara.core.calendar import DAY, Span
from camara.core.errors import CamaraError, SetupError, UnavailableError
from camara.core.messages import counted, say
from camara.core.text import one_line
from camara.integrations.http.transport import ask, open_http
from camara.integrations.http.values import Answer, Service, TransientError
from camara.integrations.market_data.answers import NoPageError
from camara.integrations.market_data.values import Reply

MAX_BACK_OFF_SECONDS = 30
# The longest wait that a service can ask for: just over the five minutes of a Banxico window.
MAX_WAIT_SECONDS = 310

_MAX_CAUSE_CHARACTERS = 400


@dataclass(frozen=True, slots=True)
class Page:
    """`has_data` is false when nothing is published yet, and raises for a failure."""

    name: str
    path: str
    has_data: Callable[[Answer], bool]
    # What to post, if it is not asked for with GET.
    body: Mapping[str, object] | None = None


def fetch(service: Service, pages: Iterable[Page], headers: Mapping[str, str]) -> Iterator[Reply]:
    if service.attempts < 1 or service.timeout_seconds <= 0:
        raise SetupError("a service needs at least one attempt, and a timeout above zero")
    missing, is_answered = [], False
    with open_http(service) as http:
        for page in pages:
            try:
                content = _insist(service, http, page, headers)
            except NoPageError as error:
                missing.append(Reply(page.name, b"", _fit_to_show(error, service.token)))
                continue
            except CamaraError as error:
                raise type(error)(
                    say("{}: {}", page.name, _fit_to_show(error, service.token))
                ) from None
            is_answered = True
            if content is not None:
                yield Reply(page.name, content)
    if missing and not is_answered:  # Then it is the address that is wrong.
        raise SetupError("{}: {}", missing[0].name, missing[0].problem)
    yield from missing


def batches(keys: Iterable[str], size: int) -> list[Sequence[str]]:
    unique = list(dict.fromkeys(keys))
    return [unique[start : start + size] for start in range(0, len(unique), size)]


def dates_of(days: Span) -> str:
    return say("{} to {}", days.start, days.end - DAY)


def _insist(
    service: Service, http: httpx.Client, page: Page, headers: Mapping[str, str]
) -> bytes | None:
    attempt = 1
    while True:
        try:
            method, limit = "POST" if page.body else "GET", service.timeout_seconds
            answer = ask(http, method, page.path, limit, headers=headers, json=page.body)
            return answer.content if page.has_data(answer) else None
        except TransientError as error:
            service.sleep(_wait_seconds(error, attempt, service.attempts))
        attempt += 1


def _wait_seconds(error: TransientError, attempt: int, attempts: int) -> int:
    """How long to wait for the next attempt. It raises when there is to be none."""
    asked = error.wait_seconds
    if asked is not None and (asked > MAX_WAIT_SECONDS or attempt == attempts):
        minutes = counted(max(-(-asked // 60), 1), "minute")
        raise UnavailableError("{!t}: try again in {!t}", error, minutes)
    if attempt == attempts:
        raise UnavailableError("{} ({})", error, counted(attempts, "attempt"))
    back_off: int = min(2 ** (attempt - 1), MAX_BACK_OFF_SECONDS)
    return max(asked or 0, back_off)


def _fit_to_show(error: CamaraError, token: str | None) -> str:
    """A cause can quote the service, which may say anything, the token included."""
    text = one_line(str(error).replace(token.strip(), "***") if token else str(error))
    return text if len(text) <= _MAX_CAUSE_CHARACTERS else f"{text[:_MAX_CAUSE_CHARACTERS]}…"
