"""The penalty for an early termination, and its interest (Briefing, Guide 3.7)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import DAY, BankCalendar, Month
from camara.core.money import split
from camara.settlement.figures import Figure, figure, given, greatest, to_centavos
from camara.settlement.gaps import Gaps
from camara.settlement.interest import TIIE, LatePayment, rate_day

_LAST_DAY_OF_EVERY_MONTH = 28


def adverse_difference(over_market: Figure, *, is_seller: bool) -> Figure:
    """Losing a buyer costs when the contract is above the market, and a seller when it is below."""
    return greatest(-over_market if is_seller else over_market, 0).named("adverse_difference")


def over_substitute(remaining: Figure, percent: Decimal) -> Figure:
    """What a substitute's price falls short of the contract's. The market's plays no part."""
    return remaining * (figure(1) - given("substitute_pays_percent", percent) / 100)


def penalty(difference: Figure, rules: Rules, *, substituted: bool) -> Figure:
    terms = rules.contracts.termination
    factor = given("factor", terms.with_substitute if substituted else terms.factor)
    return to_centavos(difference * factor).named("penalty")


def surcharge(difference: Figure, billed: Decimal, rules: Rules) -> Figure:
    """What brings the whole penalty to its higher factor, once a seller's guarantee lapses."""
    factor = given("factor", rules.contracts.termination.guarantee_lapsed)
    return (to_centavos(difference * factor) - given("billed", billed)).named("surcharge")


def instalments(
    amount: Decimal, count: int, first_due: date, calendar: BankCalendar
) -> list[tuple[date, Decimal]]:
    """Equal parts a month apart. The centavos left over go to the first ones."""
    offset = DAY * (min(first_due.day, _LAST_DAY_OF_EVERY_MONTH) - 1)
    later = [(Month.of(first_due) + months).first_day + offset for months in range(1, count)]
    days = [first_due, *map(calendar.on_or_after, later)]
    return [(day, part) for day, part in split(amount, dict.fromkeys(days, 1)).items() if part]


def penalty_interest(
    late: LatePayment,
    tiie: Mapping[date, Decimal],
    rules: Rules,
    calendar: BankCalendar,
    gaps: Gaps,
) -> Figure:
    """Simple interest through the day paid, at the first late day's TIIE (Guide 3.7.3)."""
    day = rate_day(late.due_on, calendar)
    if day not in tiie:
        gaps.add_day("indices", TIIE, day)
    margin = rules.contracts.termination.interest_over_tiie
    yearly = given(f"{TIIE}({day})", tiie.get(day, 0)) / 100 + margin
    days = given("days", (late.paid_on - late.due_on).days)
    return given("overdue", late.amount) * yearly * days / rules.interest.days_in_year
