"""Loopback stand-ins for the public data services, which share no code with the product.

    with Cenace() as cenace:
        cenace.publish("BCA", "MTR", "07APD-230", date(2017, 6, 1), ["500.25"] * 24)
        cenace.script += [DROP, Canned(503)]
        ...  # Fetch from cenace.url, then read cenace.requests.

Each request takes the next item of `script` in place of its true answer, until none is left.
"""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

NORMAL = "the true answer"
DROP = "close the connection without a word"
HANG = "say nothing, and keep the connection"
CUT = "half of the true answer, under its full length"
DRIP_HEADERS = "a header that never ends"
DRIP_BODY = "a body that never ends"
FLOOD = "a body that never ends, at full speed"


@dataclass(frozen=True)
class Canned:
    """A scripted answer. A body that is not bytes is sent as JSON."""

    status: int
    body: object = b""
    headers: dict = field(default_factory=dict)

    @property
    def content(self):
        is_raw = isinstance(self.body, bytes)
        return self.body if is_raw else json.dumps(self.body, ensure_ascii=False).encode()


@dataclass(frozen=True)
class Request:
    path: str
    headers: dict
    body: bytes = b""


WEB_PAGE = Canned(200, b"<!DOCTYPE html><html><body>Sitio en mantenimiento</body></html>")


def message(text, status=400):
    """CENACE's way of failing."""
    return Canned(status, {"Message": text})


def throttled(seconds):
    """Banxico's answer to too many queries."""
    error = {"mensaje": "Límite de consultas superado.", "secondsToReset": seconds}
    return Canned(400, {"error": error})


class _StandIn:
    base = ""

    def __init__(self):
        self.script = []
        self.requests = []
        self.closing = Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        self.url = f"http://127.0.0.1:{self._server.server_port}{self.base}"
        Thread(target=self._server.serve_forever, args=(0.002,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    @property
    def paths(self):
        """What each request asked for, after `url`."""
        return [request.path.removeprefix(self.base) for request in self.requests]


class Cenace(_StandIn):
    base = "/SWPML/SIM"
    _DAY = "([0-9]{4}/[0-9]{2}/[0-9]{2})"
    _PATH = re.compile(f"{base}/(SIN|BCA|BCS)/(MDA|MTR)/([^/]+)/{_DAY}/{_DAY}/JSON")

    def __init__(self):
        super().__init__()
        self.prices = {}

    def publish(self, system, market, node, day, prices):
        """A day's prices, from hour 1. Publishing a day again replaces it."""
        self.prices.setdefault((system, market, node), {})[day] = list(prices)

    def answer(self, request):
        if not (found := self._PATH.fullmatch(request.path)):
            return message("No se encontró el recurso solicitado.", 404)
        system, market, nodes = found[1], found[2], found[3].split(",")
        first, last = (date.fromisoformat(each.replace("/", "-")) for each in found.groups()[3:])
        if len(nodes) > 20:
            return message("La lista admite hasta 20 nodos.")
        if not 0 <= (last - first).days < 7:
            return message("El periodo debe ser de 1 a 7 días.")
        results = [
            {"clv_nodo": node, "Valores": values}
            for node in nodes
            if (values := self._values((system, market, node), first, last))
        ]
        if not results:
            return Canned(204)
        heading = {"nombre": "PML", "proceso": market, "sistema": system, "area": "PUB"}
        return Canned(200, {**heading, "Resultados": results, "status": "OK"})

    def _values(self, key, first, last):
        return [
            {"fecha": str(day), "hora": str(hour), "pml": str(price), "pml_ene": str(price)}
            | {"pml_per": "0", "pml_cng": "0"}
            for day, prices in sorted(self.prices.get(key, {}).items())
            if first <= day <= last
            for hour, price in enumerate(prices, 1)
        ]


class Banxico(_StandIn):
    """`series` maps an id to its values by date. An id that is not there is unknown."""

    base = "/SieAPIRest/service/v1"
    _DAY = "([0-9]{4}-[0-9]{2}-[0-9]{2})"
    _PATH = re.compile(f"{base}/series/([^/]+)/datos/{_DAY}/{_DAY}")

    def __init__(self, token="5e" * 32):
        super().__init__()
        self.token = token
        self.series = {"SF43718": {}, "SP68257": {}, "SF43783": {}}

    def publish(self, series_id, day, value):
        self.series.setdefault(series_id, {})[day] = value

    def answer(self, request):
        if not (found := self._PATH.fullmatch(request.path)):
            return Canned(404, WEB_PAGE.body)
        if request.headers.get("bmx-token") != self.token:
            return Canned(400, {"error": {"mensaje": "Token inválido"}})
        ids = found[1].split(",")
        if len(ids) > 20:
            return Canned(413, {"error": {"mensaje": "Se admiten hasta 20 series."}})
        first, last = map(date.fromisoformat, found.groups()[1:])
        known = [self._series(each, first, last) for each in ids if each in self.series]
        return Canned(200, {"bmx": {"series": known}}) if known else Canned(404, WEB_PAGE.body)

    def _series(self, series_id, first, last):
        values = [
            {"fecha": f"{day:%d/%m/%Y}", "dato": str(value)}
            for day, value in sorted(self.series[series_id].items())
            if first <= day <= last
        ]
        heading = {"idSerie": series_id, "titulo": f"Serie {series_id}"}
        return {**heading, "datos": values} if values else heading


class Bls(_StandIn):
    """`months` maps a year and a period to a value, and whether it is provisional."""

    base, token = "/publicAPI/v2", "b1" * 16

    def __init__(self):
        super().__init__()
        self.months = {}

    def answer(self, request):
        asked = json.loads(request.body or "{}")
        if request.path != f"{self.base}/timeseries/data/":
            return Canned(404, WEB_PAGE.body)
        if (key := asked.get("registrationkey")) != self.token:
            said = [f"The key:{key} provided by the User is invalid."]
            return Canned(200, {"status": "REQUEST_NOT_PROCESSED", "message": said, "Results": {}})
        data = [
            {"year": year, "period": period, "value": value}
            | {"footnotes": [{"code": "P", "text": "Preliminary."} if is_provisional else {}]}
            for (year, period), (value, is_provisional) in sorted(self.months.items(), reverse=True)
            if asked["startyear"] <= year <= asked["endyear"]
        ]
        series = [{"seriesID": each, "data": data} for each in asked["seriesid"]]
        return Canned(200, {"status": "REQUEST_SUCCEEDED", "Results": {"series": series}})


class Inegi(_StandIn):
    base, token, indicator = "/jsonxml", "0a0a0a0a-1b1b-2c2c", "900001"

    def __init__(self):
        super().__init__()
        self.months = {}

    def answer(self, request):
        path = f"/INDICATOR/{self.indicator}/es/00/false/BIE-BISE/2.0/{self.token}?type=json"
        if request.path != self.base + path:
            return Canned(400, ["ErrorInfo:No se encontraron resultados"])
        values = [{"TIME_PERIOD": month, "OBS_VALUE": n} for month, n in self.months.items()]
        return Canned(200, {"Series": [{"INDICADOR": self.indicator, "OBSERVATIONS": values}]})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        stand_in = self.server.stand_in
        headers = {name.lower(): text for name, text in self.headers.items()}
        request = Request(
            self.path, headers, self.rfile.read(int(headers.get("content-length", 0)))
        )
        stand_in.requests.append(request)
        step = stand_in.script.pop(0) if stand_in.script else NORMAL
        # The client is meant to hang up on several of these.
        with suppress(ConnectionError):
            if isinstance(step, Canned):
                self._send(step)
            elif step in (NORMAL, CUT):
                self._send(stand_in.answer(request), cut=step == CUT)
            elif step == HANG:
                stand_in.closing.wait()
            elif step != DROP:
                self._never_end(step, stand_in.closing)

    def do_POST(self):
        self.do_GET()

    def _send(self, answer, cut=False):
        content = answer.content
        self.send_response(answer.status)
        for name, value in {"Content-Length": len(content), **answer.headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if cut else content)

    def _never_end(self, step, closing):
        self.wfile.write(
            b"HTTP/1.0 200 OK\r\n" + (b"X-Slow: " if step == DRIP_HEADERS else b"\r\n")
        )
        piece, pause = (b"x" * 2**20, 0) if step == FLOOD else (b"x", 0.005)
        while not closing.wait(pause):
            self.wfile.write(piece)

    def log_message(self, *_):
        pass
