"""A plant's hours: what counts as produced, and the sums that the charges are made from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, localcontext
from operator import mul

from camara.core.calendar import Month, Span, hours_in_day
from camara.core.messages import say
from camara.core.money import UNROUNDED
from camara.settlement.figures import Figure, figure, given
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.contracts import Seller

Hourly = Mapping[date, Mapping[int, Decimal]]

_NOTHING = Decimal(0)
_LAST_FACTOR_HOUR = 24
_ANY_HOUR = range(26)
_HOURS_OF_DAY = {last: frozenset(range(1, last + 1)) for last in (23, 24, 25)}


@dataclass(frozen=True, slots=True)
class PlantHours:
    """The whole plant's readings, its node's real-time prices, and its zone's factors by hour."""

    mwh: Hourly = field(default_factory=dict)
    avoided_mwh: Hourly = field(default_factory=dict)
    prices: Hourly = field(default_factory=dict)
    factors: Mapping[int, Decimal] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Output:
    """Sums over some days, of the contract's share of the plant."""

    daily_mwh: Mapping[date, Decimal]
    produced_mwh: Decimal
    avoided_mwh: Decimal
    at_prices: Decimal
    at_factors: Decimal


def produced_by_hour(seller: Seller, hours: PlantHours, day: date) -> Iterator[tuple[int, Decimal]]:
    """The contract's share, in order of the hours."""
    for hour in sorted(_producing_hours(hours, day)):
        yield hour, UNROUNDED.multiply(hours.mwh[day][hour], seller.output_share)


def factor_of(hours: PlantHours, hour: int) -> Decimal:
    """The 25th hour of a long day takes the factor of the 24th."""
    return hours.factors.get(min(hour, _LAST_FACTOR_HOUR), _NOTHING)


def output(seller: Seller, hours: PlantHours, days: Span) -> Output:
    """Nothing is rounded, so the share of each sum is the sum of the hours' shares."""
    daily = dict.fromkeys(days, _NOTHING)
    avoided = at_prices = at_factors = _NOTHING
    share = seller.output_share
    factors = [factor_of(hours, hour) for hour in _ANY_HOUR]
    with localcontext(UNROUNDED):
        for day in daily:
            if producing := _producing_hours(hours, day):
                readings, prices = hours.mwh[day], hours.prices[day]
                mwh = [readings[hour] for hour in producing]
                daily[day] += share * sum(mwh)
                at_prices += share * sum(map(mul, mwh, map(prices.__getitem__, producing)))
                at_factors += share * sum(map(mul, mwh, map(factors.__getitem__, producing)))
            avoided += share * sum(hours.avoided_mwh.get(day, {}).values())
        return Output(daily, sum(daily.values(), _NOTHING), avoided, at_prices, at_factors)


def note_missing_hours(seller: Seller, hours: PlantHours, days: Span, gaps: Gaps) -> None:
    """Every hour of the days needs its reading and its price."""
    _note_gaps(
        gaps, "meter", say("contract {:03}", seller.contract), hours.mwh, seller.system, days
    )
    _note_gaps(gaps, "prices", say("node {}", seller.node), hours.prices, seller.system, days)


def note_missing_factors(seller: Seller, hours: PlantHours, days: Span, gaps: Gaps) -> None:
    unpriced = [hour for hour in range(1, _LAST_FACTOR_HOUR + 1) if hour not in hours.factors]
    if days and unpriced:
        gaps.add_hours(
            "hourly_factors", say("zone {}", seller.price_zone), Month.of(days.start), unpriced
        )


def mean_price(seller: Seller, prices: Hourly, days: Span, gaps: Gaps) -> Figure:
    """The plain mean over every hour of the days, negative prices included."""
    _note_gaps(gaps, "prices", say("node {}", seller.node), prices, seller.system, days)
    values = [price for day in days for price in prices.get(day, {}).values()]
    if not values:
        return figure(0)
    with localcontext(UNROUNDED):
        mean = given("Σ price", sum(values, _NOTHING)) / given("hours", len(values))
    return mean.named("mean_price")


def _producing_hours(hours: PlantHours, day: date) -> list[int]:
    """Nothing counts as produced while the price is below zero (Auction Manual 4.7.1).

    An hour that lacks its reading or its price is passed over, so check for gaps first.
    """
    prices = hours.prices.get(day, {})
    return [
        hour
        for hour, mwh in hours.mwh.get(day, {}).items()
        if mwh and hour in prices and prices[hour] >= _NOTHING
    ]


def _note_gaps(
    gaps: Gaps, table: str, subject: str, values: Hourly, system: str, days: Span
) -> None:
    for day in days:
        found = values.get(day)
        expected = _HOURS_OF_DAY[hours_in_day(system, day)]
        if not found:
            gaps.add_day(table, subject, day)
        elif missing := sorted(expected.difference(found)):
            gaps.add_hours(table, subject, day, missing)
        elif len(found) > len(expected):
            gaps.add(
                table,
                subject,
                say("{!t} has {} hours in {}, not {!t}", day, len(expected), system, len(found)),
            )
