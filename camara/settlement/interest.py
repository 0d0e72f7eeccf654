"""Interest on a late payment (Billing Manual 5.3.1(d))."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import DAY, BankCalendar
from camara.settlement.figures import Figure, figure, given
from camara.settlement.gaps import Gaps

TIIE = "TIIE28"


@dataclass(frozen=True, slots=True)
class LatePayment:
    folio: str
    amount: Decimal
    due_on: date
    paid_on: date


def rate_day(due_on: date, calendar: BankCalendar) -> date:
    """The first late day or, if no rate is published on it, the business day before."""
    return calendar.add(due_on + 2 * DAY, -1)


def late_interest(
    late: LatePayment,
    tiie: Mapping[date, Decimal],
    rules: Rules,
    calendar: BankCalendar,
    gaps: Gaps,
) -> Figure:
    """Simple interest, from the day after the due date through the day paid."""
    day, terms = rate_day(late.due_on, calendar), rules.interest
    if day not in tiie:
        gaps.add_day("indices", TIIE, day)
    yearly = given(f"{TIIE}({day})", tiie.get(day, 0)) / 100
    daily = figure(terms.monthly_rate) / terms.days_in_month
    daily += figure(terms.tiie_multiple) * yearly / terms.days_in_year
    return given("overdue", late.amount) * given("days", (late.paid_on - late.due_on).days) * daily
