"""Templates, and the few things that they may call."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from camara.core.messages import say
from camara.notices import unread_grave
from camara.web import cells, charts, navigation
from camara.web.columns import column
from camara.web.declarations import Action, Listing, Route
from camara.web.language import day, translated
from camara.web.parameters import parsed
from camara.web.routes import named
from camara.web.tables import Table, page_of
from camara.web.visit import Visit

ROWS_ON_A_PAGE = 100

STATIC = Path(__file__).with_name("static")

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(
    charts=charts,
    column=column,
    money=cells.money,
    named=named,
    qr=charts.qr_code,
    new_key=partial(secrets.token_urlsafe, 16),
    url=lambda name, /, **values: named(name).url(**values),
)


@dataclass(frozen=True, slots=True)
class Tools:
    """What a template calls `page`. `scope` has the parameters that the page was asked with."""

    visit: Visit
    scope: Mapping[str, Any]

    def may(self, route: Route) -> bool:
        user = self.visit.login.user if self.visit.login else None
        return route.is_offered(user, self.scope.get("portfolio"))

    def link(self, route: Route, row: Mapping[str, Any] | None = None) -> str:
        """It fills the path from the page and the row, and the form's fields from the row."""
        values = {name: {**self.scope, **(row or {})}[name] for name in route.path_names}
        return route.url(**{p.name: (row or {}).get(p.name) for p in route.fields} | values)

    def actions(self, actions: list[Action], row: Mapping[str, Any]) -> list[tuple[str, str]]:
        offered = (each.route for each in actions if self.may(each.route) and each.when(row))
        return [(route.title, self.link(route, row)) for route in offered]

    def unread_notices(self) -> Sequence[object]:
        """A party's grave ones that nobody has opened. An error page has no transaction."""
        login = self.visit.login
        party = login.user.party if login and not login.pending else None
        return unread_grave(self.visit.tx, party) if party and self.visit.has_tx else ()

    def cell(self, name: str, row: Mapping[str, Any]) -> cells.Cell:
        return cells.cell(self.visit, name, row, self.scope)

    def table(self, listing: Listing, limit: int, given: Mapping[str, Any]) -> Table:
        values = parsed(listing.parameters, {name: str(value) for name, value in given.items()})
        return page_of(listing, self.visit, values, 0, limit)

    def table_of(self, rows: list[Any], columns: str = "") -> Table:
        """With no columns given, those that have a value in some row."""
        names = columns.split() or [n for n in rows[0] if any(r[n] is not None for r in rows)]
        found = [
            row if isinstance(row, Mapping) else {name: getattr(row, name) for name in names}
            for row in rows
        ]
        return Table(names, found)


def render(
    template: str, visit: Visit, scope: Mapping[str, Any], status: int = 200, /, **values: Any
) -> HTMLResponse:
    common: dict[str, Any] = {
        "_": lambda text, *values: translated(visit, say(text, *values) if values else text),
        "day": partial(day, visit.language),
        "menu": partial(navigation.menu, visit, known_at=scope.get("known_at")),
        "page": Tools(visit, scope),
        "visit": visit,
        "style": _style_version(),
        "portfolio": scope.get("portfolio"),
        "portfolios": [],
        "done": None,
    }
    return HTMLResponse(_TEMPLATES.get_template(f"{template}.html").render(common | values), status)


@cache
def _style_version() -> str:
    return sha256((STATIC / "portal.css").read_bytes()).hexdigest()[:12]
