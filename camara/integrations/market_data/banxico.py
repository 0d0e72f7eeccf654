"""Banxico's economic information service (SIE)."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import partial

from camara.core.calendar import DAY, Span
from camara.core.errors import CamaraError, SetupError, UnavailableError
from camara.core.messages import say
from camara.integrations.http.values import Answer, Object, Service, TransientError, seconds
from camara.integrations.market_data.answers import failure, key_of, objects
from camara.integrations.market_data.client import Page, batches, dates_of, fetch
from camara.integrations.market_data.values import Reply

MAX_SERIES = 20

_SERIES_ID = re.compile("[A-Z]{1,4}[0-9]{1,9}")
_TOKEN = re.compile("[A-Za-z0-9._~+/=-]+")
_NO_VALUE = "N/E"


def fetch_series(service: Service, ids: Sequence[str], days: Span) -> Iterator[Reply]:
    """The pages that have values. Series with nothing published for these days give no page."""
    token = (service.token or "").strip()
    if not token:
        raise SetupError("Banxico's service needs a token, and none is set")
    if not _TOKEN.fullmatch(token):
        raise SetupError("Banxico's token has a space or a stray character: copy it again")
    groups = batches(map(_series_id, ids), MAX_SERIES)
    pages = [_page(group, days) for group in groups if days]
    return fetch(service, pages, {"Bmx-Token": token})


def _series_id(text: str) -> str:
    if not _SERIES_ID.fullmatch(key := text.strip().upper()):
        raise SetupError("{!r} is not the id of a Banxico series, such as SF43718", text)
    return key


def _page(ids: Sequence[str], days: Span) -> Page:
    named = ", ".join(ids) if len(ids) <= 5 else say("{} and {} more", ids[0], len(ids) - 1)
    path = f"series/{','.join(ids)}/datos/{days.start}/{days.end - DAY}"
    return Page(f"Banxico {named} {dates_of(days)}", path, partial(_has_values, ids, days))


def _has_values(ids: Sequence[str], days: Span, answer: Answer) -> bool:
    body = answer.json() or {}
    if body.get("error") or answer.status != 200 or "bmx" not in body:
        raise _refusal(answer, body.get("error"))
    series = objects(body["bmx"], "series")
    found = [key_of(each, "idSerie") for each in series]
    if others := [each for each in found if each not in ids]:
        raise UnavailableError("the reply has series {!r}, which was not asked for", others[0])
    # A series with nothing published is still listed, so one that is not must not pass for it.
    if missing := [each for each in ids if each not in found]:
        raise UnavailableError("the reply lacks {}: check the id, or try again", ", ".join(missing))
    values = [value for each in series for value in objects(each, "datos")]
    for value in values:
        if not _was_asked(value, days):
            day = key_of(value, "fecha")
            raise UnavailableError("the reply has day {!r}, which was not asked for", day)
    return any(key_of(value, "dato") != _NO_VALUE for value in values)


def _was_asked(value: Object, days: Span) -> bool:
    with suppress(ValueError, OverflowError):
        day, month, year = map(int, key_of(value, "fecha").split("/"))
        dated = date(year, month, day)
        # A monthly value is dated the 1st, and is also that of a range which starts later.
        return dated in days or dated == days.start.replace(day=1)
    return False


def _refusal(answer: Answer, error: object) -> CamaraError | TransientError:
    details = error if isinstance(error, dict) else {"mensaje": error}
    message = str(details.get("mensaje") or "")
    if (wait := seconds(details.get("secondsToReset"))) is not None:
        # The count is in whole seconds, so one more is surely past the reset.
        return TransientError(say("the token's limit of queries is used up"), wait + 1)
    if answer.status == 401 or (answer.status < 500 and "token" in message.casefold()):
        return SetupError("the token was refused: check it, or get a new one from Banxico")
    return failure(answer, f"{message} {details.get('detalle') or ''}".strip())
