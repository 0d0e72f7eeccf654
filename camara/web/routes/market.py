"""The daily market's operating days and summaries."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from camara.core.calendar import DAY
from camara.rulebooks.daily import days, summary
from camara.rulebooks.daily.batches import is_participant
from camara.web.declarations import PARTICIPANT, STAFF, Listing, route
from camara.web.parameters import Party, day
from camara.web.visit import Visit

_BEHIND = "party lacks documents since"
_DAYS_SHOWN = 60


@route(Listing, "/market/summary", STAFF, "Daily summary", columns=summary.COLUMNS)
def market_summary(
    visit: Visit, on: Annotated[date, day("Day")] | None = None, party: Party | None = None
) -> Iterable[object]:
    """What each participant was billed, paid and was paid on a day, with IVA."""
    chosen = on or visit.context.today
    return summary.daily_summary(visit.tx, chosen, chosen, party)


@route(Listing, "/market/behind", STAFF, "Participants who are behind", columns=_BEHIND)
def market_behind(visit: Visit) -> Iterable[object]:
    """Who has not paid, or not sent a CFDI, by its Wednesday."""
    return summary.behind(visit.tx, visit.context)


@route(
    Listing,
    "/market/days",
    STAFF,
    "Operating days",
    columns="day statements net iva neutral",
    newest_first=True,
    empty="No day is closed.",
    buttons=[market_behind],
)
def market_days(visit: Visit) -> Iterable[object]:
    """Whether each day's charges net to zero, over all its accounts and versions."""
    return days.market_days(visit.tx)


@route(Listing, "/me/market/behind", PARTICIPANT, "Participants who are behind", columns=_BEHIND)
def my_market_behind(visit: Visit) -> Iterable[object]:
    """Who has not paid, or not sent a CFDI, by its Wednesday."""
    return summary.behind(visit.tx, visit.context) if is_participant(visit.tx, visit.party) else ()


@route(
    Listing,
    "/me/market",
    PARTICIPANT,
    "Daily summary",
    columns=summary.COLUMNS.replace("party ", ""),
    newest_first=True,
    buttons=[my_market_behind],
)
def my_market(visit: Visit) -> Iterable[object]:
    """What you were billed, paid and were paid in the daily market on recent days, with IVA."""
    today = visit.context.today
    return summary.daily_summary(visit.tx, today - DAY * _DAYS_SHOWN, today, visit.party)
