"""The replies of the services of CENACE, Banxico, INEGI and the BLS, as sheets.

Rows count their values.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations.json_size import TOO_MANY_VALUES, has_too_many_values
from camara.integrations.tables import banxico, cenace
from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.limits import MAX_NESTING
from camara.integrations.tables.producer_prices import BLS_SERIES, bls_month, check_bls_series
from camara.integrations.tables.sheet import Cell, FileError, Sheet, Unreadable
from camara.integrations.xml import Element, parse_xml

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_LISTS = ("Resultados", "Valores")
_MAX_QUOTED_CHARACTERS = 200
_ABSENT = Unreadable(say("expected a string or a number"), "null")


def read_reply(text: str, series_ids: Mapping[str, str]) -> tuple[Sheet, Layout]:
    reply = _from_xml(text) if text.lstrip().startswith("<") else _parse(text)
    keys = reply if isinstance(reply, dict) else {}
    if "Resultados" in keys:
        heading = Heading(0, ("proceso", "clv_nodo", "fecha", "hora", "pml"))
        return _sheet(list(_prices(reply))), Layout(cenace.PRICES, heading, ((0, 1, 2, 3, 4),))
    if "bmx" in keys:
        heading = Heading(0, ("idSerie", "fecha", "dato"))
        rows = list(_indices(reply["bmx"], series_ids))
        return _sheet(rows), Layout(banxico.INDICES, heading, ((0, 1, 2, None),))
    if "Series" in keys or keys.get("status") == "REQUEST_SUCCEEDED":
        heading = Heading(0, ("series", "period", "value", "provisional"))
        rows = list(_inpp(reply, series_ids) if "Series" in keys else _us_ppi(reply.get("Results")))
        return _sheet(rows), Layout(banxico.INDICES, heading, ((0, 1, 2, 3),))
    if failure := keys.get("Message") or keys.get("error") or keys.get("message"):
        said = failure.get("mensaje", failure) if isinstance(failure, dict) else failure
        quoted = one_line(str(said))[:_MAX_QUOTED_CHARACTERS]
        raise FileError(say("this reply reports a failure and holds no data: {}", quoted))
    raise FileError(say("this JSON is no reply of CENACE's, Banxico's, INEGI's or the BLS's"))


def _from_xml(text: str) -> dict[str, Any]:
    """CENACE's reply in XML, in the form that it has in JSON."""
    unknown = FileError(say("this is XML or a web page, with no table that can be read"))
    if "<Resultados" not in text:
        raise unknown
    try:
        reply = _as_object(parse_xml(text.encode()))
    except InputError as error:
        raise FileError(say("{!t}", error)) from None
    if "Resultados" not in reply:
        raise unknown
    return reply


def _as_object(element: Element) -> dict[str, Any]:
    fields = ((str(each.tag).rpartition("}")[2], each) for each in element)
    return _unique(
        [(n, list(map(_as_object, each)) if n in _LISTS else each.text) for n, each in fields]
    )


def _us_ppi(results: object) -> Iterator[Sequence[Cell]]:
    series = {str(each.get("seriesID")).upper(): each for each in _objects(results, "series")}
    check_bls_series(list(series))
    for each in _objects(series[BLS_SERIES], "data"):
        notes = _objects(each, "footnotes") if each.get("footnotes") else []
        month = bls_month(_cell(each, "year"), _cell(each, "period"))
        if month and each.get("value") != "-":
            yield (
                "US_PPI",
                month,
                _cell(each, "value"),
                str(any(n.get("code") == "P" for n in notes)),
            )


def _inpp(reply: object, series_ids: Mapping[str, str]) -> Iterator[Sequence[Cell]]:
    series = _objects(reply, "Series")
    ours = [each for each in series if series_ids.get(str(each.get("INDICADOR"))) == "INPP"]
    if not ours:
        raise FileError(
            say("this reply of INEGI's lacks the `indicator` that is set under [inegi]")
        )
    for each in (n for n in _objects(ours[0], "OBSERVATIONS") if n.get("OBS_VALUE")):
        yield "INPP", _cell(each, "TIME_PERIOD"), _cell(each, "OBS_VALUE"), ""


def _prices(reply: dict[str, Any]) -> Iterator[Sequence[Cell]]:
    market = _cell(reply, "proceso")
    for node in _objects(reply, "Resultados"):
        if "zona_carga" in node:
            raise FileError(cenace.ZONAL)
        if "clv_zona_reserva" in node:
            raise FileError(cenace.ANCILLARY)
        name = _cell(node, "clv_nodo")
        for value in _objects(node, "Valores"):
            yield market, name, *(_cell(value, key) for key in ("fecha", "hora", "pml"))


def _indices(body: object, series_ids: Mapping[str, str]) -> Iterator[Sequence[Cell]]:
    series = [(str(each.get("idSerie")).strip().upper(), each) for each in _objects(body, "series")]
    names = banxico.series_to_load((series_id for series_id, _ in series), series_ids)
    for series_id, each in series:
        # Banxico leaves `datos` out when the range asked for has no values.
        if series_id in names and each.keys() - {"idSerie", "titulo"}:
            for value in _objects(each, "datos"):
                yield names[series_id], _cell(value, "fecha"), _cell(value, "dato")


def _sheet(rows: Sequence[Sequence[Cell]]) -> Sheet:
    return Sheet(lambda: enumerate(rows, 1), "reply")


def _objects(parent: object, key: str) -> list[dict[str, Any]]:
    found = parent.get(key) if isinstance(parent, dict) else None
    if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
        raise FileError(say("expected {!r} to be a list of objects", key))
    return found


def _cell(parent: Mapping[str, Any], key: str) -> Cell:
    value = parent.get(key)
    if isinstance(value, str):
        return value
    return _ABSENT if value is None else Unreadable(_ABSENT.problem, json.dumps(value))


def _parse(text: str) -> Any:
    if has_too_many_values(text.encode()):
        raise FileError(TOO_MANY_VALUES)
    brackets = re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text))
    if any(depth > MAX_NESTING for depth in accumulate(1 if c in "[{" else -1 for c in brackets)):
        raise FileError(say("JSON may be nested at most {} deep", MAX_NESTING))
    try:
        # Numbers stay as they are written, so that no float comes near them.
        return json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
        )
    except json.JSONDecodeError as error:
        where = say("line {}, character {}", error.lineno, error.colno)
        raise FileError(
            say("this JSON is damaged or cut short at {}: {}", where, error.msg)
        ) from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise FileError(say("an object repeats the key {!r}", key[:_MAX_QUOTED_CHARACTERS]))
        found[key] = value
    return found
