"""The menu. It lists only what the visitor's role may open, and what its portfolio has."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlencode

from camara.rulebooks.daily.batches import is_participant
from camara.web.declarations import Route
from camara.web.routes import named
from camara.web.visit import Visit

_MARKET = "Daily market"
# A group's title, and its routes. The portfolio's group takes the portfolio's name.
MENU = [
    (
        "",
        "today calendar overview my_home my_statements my_cfdis my_payments my_notices my_accounts "
        "my_requests my_collateral my_credit my_amendments my_disputes my_letters users lock_outs "
        "login_failures",
    ),
    (
        None,
        "position forecast closing statements cfdis runs reconciliation collateral safety_net "
        "contracts contract_changes takeover disputes adjustments operator balance_letters reports "
        "journal",
    ),
    (_MARKET, "market_days market_summary market_fund my_market my_market_standing"),
    (
        "The house",
        "approvals filings accounting regulator_reports parties credit_reports auctions inputs "
        "bank_files notices "
        "jobs doctor verification log",
    ),
    ("Public", "contract_register defaulters letter_banks ask_as_a_firm follow_filing help"),
]


@dataclass(frozen=True, slots=True)
class Item:
    title: str
    url: str
    current: bool


def menu(
    visit: Visit, path: str, portfolio: str | None, known_at: datetime | None = None
) -> list[tuple[str | None, list[Item]]]:
    user = visit.login.user if visit.login and not visit.login.pending else None
    groups = []
    for title, names in MENU:
        routes = [each for each in map(named, names.split()) if each.is_offered(user, portfolio)]
        if title == _MARKET and routes and not _is_in_the_market(visit):
            continue
        if routes and (title is not None or portfolio):
            groups.append((title, [(each, _url(each, portfolio)) for each in routes]))
    # A page that is not in the menu lights the nearest above it.
    above = [url for _, items in groups for _, url in items if f"{path}/".startswith(f"{url}/")]
    current = max(above, key=len, default=None)
    return [
        (
            title,
            [
                Item(each.title, _as_known(each, url, known_at), url == current)
                for each, url in items
            ],
        )
        for title, items in groups
    ]


def home(visit: Visit) -> str:
    return menu(visit, "", None)[0][1][0].url


def _is_in_the_market(visit: Visit) -> bool:
    """An error page has no transaction, and must not need the database to be shown."""
    return visit.has_tx and is_participant(visit.tx, visit.user.party)


def _url(route: Route, portfolio: str | None) -> str:
    return route.url(portfolio=portfolio) if "portfolio" in route.path_names else route.url()


def _as_known(route: Route, url: str, known_at: datetime | None) -> str:
    """An auditor who is looking at the past stays there, on every page that can show it."""
    if known_at and route.takes("known_at"):
        return f"{url}?{urlencode({'known_at': known_at.isoformat()})}"
    return url
