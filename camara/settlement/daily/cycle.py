"""The weekly cycle, and the statement in which each re-settlement travels."""

from datetime import date

from camara.config.rules import Rules
from camara.core.calendar import DAY, BankCalendar
from camara.folios.daily import DAYS_TO_FUECD

LAST_REGULAR_VERSION = 3


def paydays(
    dated: date, published_on: date, rules: Rules, calendar: BankCalendar
) -> tuple[date, date]:
    """The participant's and the operator's, for a FUECD's date. A statement published after its
    Sunday joins the week of its publication (Billing Manual 4.4.3, 5.1.1).
    """
    day = max(dated, published_on)
    sunday = day + DAY * (6 - day.weekday())
    return (
        calendar.on_or_after(sunday + DAY * rules.daily.participant_pays_days),
        calendar.on_or_after(sunday + DAY * rules.daily.operator_pays_days),
    )


def payday_of_invoice(
    due_on: date, received_on: date, rules: Rules, calendar: BankCalendar
) -> date:
    """That of the first cycle whose Wednesday the invoice is in time for (Billing Manual 4.5)."""
    days = rules.daily
    sunday = received_on - DAY * (received_on.weekday() + 1 + 14)
    while calendar.on_or_after(sunday + DAY * days.participant_pays_days) < received_on:
        sunday += DAY * 7
    return max(due_on, calendar.on_or_after(sunday + DAY * days.operator_pays_days))


def first_payday(day: date, rules: Rules, calendar: BankCalendar) -> date:
    """The operator pays only on its weekday, or the next business day (Billing Manual 5.1.1(a))."""
    weekday = day - DAY * (day.weekday() + 1 + 7 - rules.daily.operator_pays_days % 7)
    while calendar.on_or_after(weekday) < day:
        weekday += DAY * 7
    return calendar.on_or_after(weekday)


def days_to_carrier(rules: Rules) -> list[int]:
    """By version, from a charge's operating day to that of the statement that carries it."""
    return [0, *(days - DAYS_TO_FUECD.days for days in rules.daily.resettlement_days)]


def version_before(version: int, day: date, carried_on: date, rules: Rules) -> int:
    """A dispute's first version follows the last regular one that has travelled by then."""
    if version != LAST_REGULAR_VERSION + 1:
        return version - 1
    return sum(day + DAY * days <= carried_on for days in days_to_carrier(rules)[1:])
