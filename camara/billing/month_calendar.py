"""The days of a month on which statements are issued, invoiced, collected and paid."""

from calendar import SATURDAY
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import Month, Span
from camara.core.errors import InputError
from camara.core.messages import say
from camara.db.database import Tx
from camara.registry.contracts import trust_accounts
from camara.rulebook import periods_from
from camara.settlement.periods import Period
from camara.settlement.statements import Dates

_FARTHEST_MONTHS = 24
# No deadline of a statement lies further than this from its issue.
_LONGEST_CYCLE = timedelta(days=62)


@dataclass(frozen=True, slots=True)
class Event:
    date: date
    portfolio: str | None
    event: str
    periods: str = ""


def month_calendar(tx: Tx, context: Context, month: Month) -> list[Event]:
    """A period that is late is shown as if it closed today."""
    now = Month.of(context.today)
    if not now - _FARTHEST_MONTHS <= month <= now + _FARTHEST_MONTHS:
        raise InputError("The calendar reaches {} months from today.", _FARTHEST_MONTHS)
    found = [each for name in trust_accounts(tx) for each in _of(tx, context, name, month.days)]
    day = month.first_day.replace(day=context.rules.invoicing.complement_day)
    found.append(Event(day, None, say("Last month's payment complements are due")))
    found += (
        Event(each, None, say("The banks are closed"))
        for each in month.days
        if each.weekday() < SATURDAY and not context.calendar.is_business_day(each)
    )
    return sorted(found, key=lambda each: each.date)


def _of(tx: Tx, context: Context, portfolio: str, days: Span) -> Iterator[Event]:
    """The market issues and invoices every day, so only its paydays are shown."""
    events: dict[tuple[date, str], list[Period]] = defaultdict(list)
    for period, dates in _cycles(tx, context, portfolio, days):
        if not period.day_number:
            events[dates.issued_on, say("Statements are issued")].append(period)
            events[dates.invoice_by, say("The parties' CFDIs are due")].append(period)
        events[dates.party_pays, say("The parties pay")].append(period)
        events[dates.house_pays, say("The house pays")].append(period)
    for (day, event), periods in events.items():
        if day in days:
            span = dict.fromkeys(map(str, (min(periods), max(periods))))
            yield Event(day, portfolio, event, " – ".join(span))


def _cycles(tx: Tx, context: Context, portfolio: str, days: Span) -> Iterator[tuple[Period, Dates]]:
    rulebook, done = context.rulebook(tx, portfolio), closes(tx, portfolio)
    for close in done:
        if days.start - _LONGEST_CYCLE <= close.issued_on < days.end:
            yield close.period, rulebook.dates(close.period, close.issued_on)
    first = rulebook.next_period(done)
    for period in periods_from(rulebook, first) if first else ():
        scheduled = period.scheduled_on(context.rules, context.calendar)
        if scheduled >= days.end:
            return
        yield period, rulebook.dates(period, max(scheduled, context.today))
