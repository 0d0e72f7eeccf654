"""The producer price indices: the BLS's for the United States, and INEGI's for Mexico."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from camara.core.calendar import DAY, Month, Span
from camara.core.errors import SetupError, UnavailableError
from camara.core.messages import say
from camara.integrations.http.values import Answer, Object, Service
from camara.integrations.market_data.answers import failure, key_of, objects
from camara.integrations.market_data.client import Page, batches, fetch
from camara.integrations.market_data.values import Reply
from camara.integrations.tables.producer_prices import BLS_SERIES

# A month's value comes out in the next, and the BLS may revise it for four more.
_MONTHS_BACK = 6
_BLS_YEARS_A_CALL = 20
_TOKEN = re.compile("[A-Za-z0-9-]+")


def fetch_us_ppi(service: Service, days: Span) -> Iterator[Reply]:
    key, months = _token(service, "BLS"), _months(days)
    pages = [
        Page(
            f"BLS {BLS_SERIES} {years[0]} to {years[-1]}",
            "timeseries/data/",
            _bls_has_values,
            {
                "seriesid": [BLS_SERIES],
                "startyear": years[0],
                "endyear": years[-1],
                "registrationkey": key,
            },
        )
        for years in batches((each[:4] for each in months), _BLS_YEARS_A_CALL)
    ]
    for reply in fetch(service, pages, {}):
        body = Answer(200, reply.content).json() or {}
        yield from _only(
            reply,
            body,
            (objects(body["Results"], "series")[0], "data"),
            lambda each: f"{each.get('year')}-{key_of(each, 'period')[1:]}" in months,
        )


def fetch_inpp(service: Service, indicator: str, days: Span) -> Iterator[Reply]:
    path = f"INDICATOR/{indicator}/es/00/false/BIE-BISE/2.0/{_token(service, 'INEGI')}?type=json"
    months = _months(days)
    page = Page(f"INEGI {indicator} from {months[0]}", path, partial(_inegi_has_values, indicator))
    for reply in fetch(service, [page], {}):
        body = Answer(200, reply.content).json() or {}
        body["Series"][0]["INDICADOR"] = indicator
        yield from _only(
            reply,
            body,
            (body["Series"][0], "OBSERVATIONS"),
            lambda each: key_of(each, "TIME_PERIOD").replace("/", "-") in months,
        )


def _only(
    reply: Reply, body: Object, values: tuple[Object, str], was_asked: Callable[[Object], bool]
) -> Iterator[Reply]:
    """Keep to the months asked for. After a change of base, the rest would rewrite every year."""
    series, key = values
    series[key] = list(filter(was_asked, objects(series, key)))
    if series[key]:
        yield replace(reply, content=json.dumps(body).encode())


def _months(days: Span) -> list[str]:
    first = Month.of(days.start) - _MONTHS_BACK
    return list(map(str, first.through(Month.of(days.end - DAY))))


def _token(service: Service, whose: str) -> str:
    if not _TOKEN.fullmatch(token := (service.token or "").strip()):
        raise SetupError("the {} token is missing, or has a stray character: copy it again", whose)
    return token


def _bls_has_values(answer: Answer) -> bool:
    body = answer.json() or {}
    if answer.status != 200 or body.get("status") != "REQUEST_SUCCEEDED":
        said = body.get("message") or body.get("status") or ""
        raise failure(answer, " ".join(map(str, said)) if isinstance(said, list) else str(said))
    series = objects(body.get("Results"), "series")
    if [key_of(each, "seriesID") for each in series] != [BLS_SERIES]:
        raise UnavailableError("the reply is not of the series {}", BLS_SERIES)
    return bool(objects(series[0], "data"))


def _inegi_has_values(indicator: str, answer: Answer) -> bool:
    body = answer.json() or {}
    if answer.status == 400:
        raise SetupError("INEGI does not know that indicator or token: check both")
    if answer.status != 200 or "Series" not in body:
        raise failure(answer)
    series = objects(body, "Series")
    if [key_of(each, "INDICADOR") or indicator for each in series] != [indicator]:
        raise UnavailableError("the reply is not of the series {}", indicator)
    values = objects(series[0], "OBSERVATIONS")
    if not all(re.fullmatch("[0-9]{4}/[0-9]{2}", key_of(n, "TIME_PERIOD")) for n in values):
        raise SetupError(say("the indicator {} is not monthly", indicator))
    return bool(values)
