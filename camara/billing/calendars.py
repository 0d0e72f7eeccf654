"""The bank calendars that closes were worked out with, each kept once under its hash."""

from dataclasses import replace
from datetime import date
from hashlib import sha256

from camara.context import Context
from camara.core.calendar import BankCalendar
from camara.db.database import Tx, as_json


def keep_calendar(tx: Tx, calendar: BankCalendar, years: range) -> str:
    """Store the calendar with the holidays of those years, and return its hash."""
    content = as_json(
        {
            "closed": sorted(calendar.closed),
            "opened": sorted(calendar.opened),
            "holidays": {year: sorted(calendar.holidays(year)) for year in years},
        }
    )
    digest = sha256(content.encode()).hexdigest()
    sql = "INSERT INTO bank_calendar VALUES (:digest, :content) ON CONFLICT DO NOTHING"
    tx.run(sql, digest=digest, content=content)
    return digest


def with_calendar_of(tx: Tx, context: Context, portfolio: str, close: int) -> Context:
    """Give the context the calendar that a close recorded. Those of the first edition have none."""
    content = tx.value(
        "SELECT content FROM closed_period JOIN bank_calendar ON digest = calendar "
        "WHERE (portfolio, close) = (:portfolio, :close)",
        portfolio=portfolio,
        close=close,
    )
    if content is None:
        return context
    holidays = {int(year): _days(days) for year, days in content["holidays"].items()}
    calendar = BankCalendar(_days(content["closed"]), _days(content["opened"]), holidays)
    return replace(context, calendar=calendar)


def _days(written: list[str]) -> frozenset[date]:
    return frozenset(map(date.fromisoformat, written))
