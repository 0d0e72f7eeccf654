"""CENACE's web service of local marginal prices (SW-PML)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from camara.core.calendar import DAY, SYSTEM_ZONES, Span
from camara.core.errors import InputError, UnavailableError
from camara.core.messages import say
from camara.core.text import unaccented
from camara.integrations.http.values import Answer, Object, Service
from camara.integrations.market_data.answers import failure, key_of, objects
from camara.integrations.market_data.client import Page, batches, dates_of, fetch
from camara.integrations.market_data.values import Reply

MAX_NODES = 20
MAX_DAYS = 7

# With no slash, comma or leading dot, a key can be nothing but a key in the path.
_NODE = re.compile(r"[A-Z0-9][A-Z0-9._-]{0,29}")
# Narrow on purpose: "no se encontró el recurso" is a wrong address, and must stay a failure.
_NOTHING_YET = re.compile(
    r"\b(?:no (?:hay|existen?|se (?:encontr|encuentr|tien)\w+)|sin) "
    r"(?:datos|informacion|precios|registros|resultados)"
    r"|\bno (?:se )?(?:han? |estan? |encuentran? )?(?:sido )?publicad"
    r"|^(?:zero.results|no.data|no.content)$"
)


def fetch_prices(
    service: Service, system: str, market: Literal["MTR", "MDA"], nodes: Sequence[str], days: Span
) -> Iterator[Reply]:
    """The pages that have prices, earliest first. Days not yet published give no page."""
    if system not in SYSTEM_ZONES:
        raise InputError("{!r} is not a power system: expected {}", system, ", ".join(SYSTEM_ZONES))
    if market not in ("MTR", "MDA"):
        raise InputError("{!r} is not a market: expected MTR or MDA", market)
    groups = batches(map(_node, nodes), MAX_NODES)
    weeks = [Span(first, first + DAY * MAX_DAYS) & days for first in list(days)[::MAX_DAYS]]
    queries = (_Query(system, market, group, week) for week in weeks for group in groups)
    return fetch(service, (query.page(name_nodes=len(groups) > 1) for query in queries), {})


def _node(text: str) -> str:
    if not _NODE.fullmatch(key := text.strip().upper()):
        raise InputError("{!r} is not a node's key, such as 07APD-230", text)
    return key


@dataclass(frozen=True, slots=True)
class _Query:
    system: str
    market: str
    nodes: Sequence[str]
    days: Span

    def page(self, *, name_nodes: bool) -> Page:
        name = f"CENACE {self.system} {self.market} {dates_of(self.days)}"
        if name_nodes:
            name += say(", nodes from {}", self.nodes[0])
        dates = f"{self.days.start:%Y/%m/%d}/{self.days.end - DAY:%Y/%m/%d}"
        path = f"{self.system}/{self.market}/{','.join(self.nodes)}/{dates}/JSON"
        return Page(name, path, self._has_prices)

    def _has_prices(self, answer: Answer) -> bool:
        if answer.status == 204:
            return False
        body = answer.json() or {}
        status = "" if key_of(body, "status") == "OK" else body.get("status")
        said = str(body.get("Message") or status or "")
        results = objects(body, "Resultados")
        has_values = any(objects(each, "Valores") for each in results)
        nothing_yet = _NOTHING_YET.search(unaccented(said).casefold())
        if nothing_yet and answer.status in (200, 400) and not has_values:
            return False
        if said or answer.status != 200 or "Resultados" not in body:
            raise failure(answer, said)
        if has_values:
            self._check_is_what_was_asked(body, results)
        return has_values

    def _check_is_what_was_asked(self, body: Object, results: Sequence[Object]) -> None:
        """A node or a day may be missing, as it is until published. None may be a stranger."""
        for what, key, asked in (
            ("system", "sistema", self.system),
            ("market", "proceso", self.market),
        ):
            if key_of(body, key) != asked:
                raise UnavailableError("the reply is for {} {!r}", what, key_of(body, key))
        dates = set(map(str, self.days))
        for result in results:
            if (node := key_of(result, "clv_nodo")) not in self.nodes:
                raise UnavailableError("the reply has node {!r}, which was not asked for", node)
            for value in objects(result, "Valores"):
                if (day := key_of(value, "fecha")) not in dates:
                    raise UnavailableError("the reply has day {!r}, which was not asked for", day)
