"""What the house would lose on a buyer, and how well its collateral covers that (Guide 5 and 6)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from math import ceil

from camara.config.rules_credit import grade_of
from camara.config.rules_risk import Collateral, Exposure
from camara.core.calendar import anniversary
from camara.core.money import Exact, exact, rounded
from camara.settlement.figures import Figure, added, figure, greatest, least


class Level(IntEnum):
    COVERED = 0
    WARNING = 1
    STRONG_WARNING = 2
    CALL = 3
    DEFAULT = 4

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


def energy_price(
    heat_rate: Decimal, gas: Mapping[str, Decimal], variable_cost: Decimal, rules: Exposure
) -> Fraction:
    blend = sum(exact(weight) * exact(gas[hub]) for hub, weight in rules.gas_weights.items())
    return exact(heat_rate) * blend + exact(variable_cost)


def mark_to_market(by_product: Sequence[Figure]) -> Figure:
    """One product's gain offsets another's loss, but the whole is never a gain."""
    return greatest(0, added(list(by_product)))


def short_term(unpaid: Figure, unbilled: Figure, near: Figure) -> Figure:
    return (unpaid + unbilled + near.named("short_term_mark_to_market")).named(
        "short_term_exposure"
    )


def capital_charge(notional: Figure, far: Figure, weight: Figure, rules: Exposure) -> Figure:
    future = (figure(rules.future_change) * notional).named("future_change")
    exposure = future + far.named("long_term_mark_to_market")
    return (exposure * weight * rules.capital_rate).named("capital_charge")


def with_buffer(exposure: Figure, rules: Exposure) -> Figure:
    return exposure * rules.buffer


def with_haircut(exposure: Figure, rules: Exposure) -> Figure:
    return (exposure * (figure(1) + rules.haircut)).named("adjusted_exposure")


def letter_haircut(rating: str, on: date, expires_on: date, rules: Collateral) -> Decimal | None:
    """Nothing if such a letter is not eligible. A notch, as in AA- or Aa3, changes nothing."""
    for row in rules.haircuts:
        if expires_on <= anniversary(on, row.years):
            return row.rates.get((grade_of(rating) or "").rstrip("+-"))
    return None


def after_haircuts(value: Figure, haircut: Exact, currency_haircut: Exact) -> Figure:
    return value * (figure(1) - haircut - currency_haircut)


def counted_contribution(cash: Figure, letters: Figure, minimum: Figure, rules: Exposure) -> Figure:
    """Letters count only up to the part that need not be cash (Guide 6.6.3)."""
    return cash + least(letters, minimum * (figure(1) - rules.least_in_cash))


def level(exposure: Exact, limit: Exact, rules: Exposure) -> Level:
    thresholds = rules.warning, rules.strong_warning, rules.call, rules.default
    return Level(sum(exact(exposure) > exact(each) * exact(limit) for each in thresholds))


def to_return_to_safety(exposure: Figure, limit: Figure, rules: Exposure) -> Figure:
    return exposure / rules.warning - limit


def centavos_up(amount: Figure) -> Decimal:
    """So that whoever gives exactly this is not left a fraction short."""
    return rounded(Fraction(ceil(amount.value * 100), 100))
