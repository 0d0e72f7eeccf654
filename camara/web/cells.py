"""A value as people read it: written in their language, and linked to what lies behind it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from camara.billing.issuing import XML_CITED
from camara.core.calendar import MEXICO_CITY
from camara.core.money import rounded
from camara.core.translation import Language
from camara.payments.run_review import Concern
from camara.web.columns import column
from camara.web.language import day, translated
from camara.web.routes import named
from camara.web.visit import Visit

_FOLIO = re.compile("[0-9]{7}[A-Z0-9-]{7,}")
_OTHER_RECORD = re.compile("([A-Z][A-Z0-9]+-B?|B)[0-9]+(-[0-9]+)?|[A-Z0-9]+P[0-9]{7}X[0-9A-F]{8}")
_HASH = re.compile("[0-9a-f]{64}")
_REPORT_FOR = {"explanation": "journal", "party_page": "party_ledger", "position": "trial_balance"}
# The page that a column leads to, and the parameter that its value fills.
_PAGES = {
    "party": ("party_page", "party"),
    "run": ("run_page", "run"),
    "filing": ("filing", "request"),
}
_TONES = {
    "good": "done settled stamped accepted delivered read passed approved covered cured met "
    "agrees paid validated enacted",
    "bad": "failed refused rejected returned quarantined unknown overdue call default open "
    "stops objects declined defeated",
    "waiting": "planned pending queued awaited sealed cancelling new warning warns received",
}
_TONE = {word: tone for tone, words in _TONES.items() for word in words.split()}
_TONE |= {"strong warning": "waiting", "written off": "bad", "sent back": "bad"} | dict.fromkeys(
    Concern, "waiting"
)


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    link: str | None = None
    badge: str | None = None


def cell(visit: Visit, name: str, row: Mapping[str, Any], scope: Mapping[str, Any]) -> Cell:
    """`scope` has the page's own parameters, which a link carries on."""
    value, kind, language = row.get(name), column(name).kind, visit.language
    if value is None or value == "":
        return Cell("")
    if kind == "status":
        return Cell(translated(visit, str(value)), badge=_TONE.get(value, "plain"))
    if name == "short_by":
        return Cell(money(value), badge="bad") if Decimal(value) else Cell("")
    if kind == "boolean":
        return Cell(translated(visit, "yes" if value else "no"))
    if kind == "message":
        return Cell(
            translated(visit, value.partition(XML_CITED)[0] if XML_CITED in value else value)
        )
    if kind == "money" and row.get("commodity", "MXN") == "MXN":
        return Cell(money(value), _link(visit, name, row, scope))
    return Cell(_text(language, kind, value), _link(visit, name, row, scope))


def money(value: Decimal | str | int) -> str:
    """With its centavos, and any finer decimals that it has."""
    amount = Decimal(value)
    return f"{rounded(amount) if amount == rounded(amount) else amount:,f}"


def _text(language: Language, kind: str, value: Any) -> str:
    if kind in ("money", "number", "count"):
        return f"{Decimal(value):,f}"
    if kind == "date":
        return day(language, value)
    if kind == "time":
        moment = datetime.fromisoformat(str(value)).astimezone(ZoneInfo(MEXICO_CITY))
        return f"{day(language, moment.date())}, {moment:%H:%M}"
    return f"{value[:12]}…" if _HASH.fullmatch(str(value)) else str(value)


def _link(visit: Visit, name: str, row: Mapping[str, Any], scope: Mapping[str, Any]) -> str | None:
    target = _target(visit, name, str(row[name]), row)
    if target and scope.get("known_at"):
        target = _of_the_past(*target, scope.get("on"))
    if target is None:
        return None
    route, values = named(target[0]), {**scope, **row, **target[1]}
    # Only a report's dates follow a link, so that the figure behind it is the one that was shown.
    carried = {"portfolio", "on", "known_at", *target[1]}
    values = {p.name: values.get(p.name) for p in route.parameters if p.name in carried}
    allowed = route.rule.allows(visit.login.user if visit.login else None)
    return route.url(**values) if allowed and all(map(values.get, route.path_names)) else None


def _of_the_past(
    name: str, values: dict[str, object], on: date | None
) -> tuple[str, dict[str, object]] | None:
    """Lead from a report as known at a time only to pages that show that same time."""
    name = _REPORT_FOR.get(name, name)
    if name == "journal":
        return name, values | {"end": on}
    return (name, values) if name == "archived_file" or named(name).takes("known_at") else None


def _target(
    visit: Visit, name: str, value: str, row: Mapping[str, Any]
) -> tuple[str, dict[str, object]] | None:
    kind, own = column(name).kind, visit.login is not None and visit.user.party is not None
    if own and name == "ful":
        return "my_line", {"folio": value}
    if kind == "folio" and _FOLIO.fullmatch(value):
        return "my_statement" if own else "explanation", {"folio": value}
    if kind == "folio" and _OTHER_RECORD.fullmatch(value):
        return "explanation", {"folio": value}
    if name == "file" and _HASH.fullmatch(value):
        return "archived_file", {"sha256": value}
    if name in ("account", "balance") and ":" in str(row.get("account")) and "seq" not in row:
        return "account_ledger", {"account": row["account"]}
    if name == "seq":
        return "journal", {"after": int(value) - 1}
    if name in _PAGES and (name != "party" or len(value) == 4):
        return _PAGES[name][0], {_PAGES[name][1]: value}
    return ("position", {}) if name == "portfolio" else None
