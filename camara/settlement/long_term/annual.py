"""A seller's calendar year: the true-ups, the energy imbalance and the penalty for lateness."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.core.calendar import Span
from camara.core.money import rounded
from camara.settlement.charges import CAPACITY, CELS, ENERGY, Charge, Outcome, charge
from camara.settlement.figures import Figure, added, figure, given, to_centavos
from camara.settlement.long_term import annexes
from camara.settlement.long_term.energy_balance import EnergyBalance, energy_balance
from camara.settlement.long_term.facts import Facts
from camara.settlement.long_term.obligations import capacity_owed_mw, cel_years
from camara.settlement.long_term.pricing import PRODUCTS, Pricing

CARRIED = "carried_mwh"


@dataclass(frozen=True, slots=True)
class YearInputs:
    months: Facts
    # The facts of the year before, if there was one.
    last_year: Mapping[str, str]
    # Asked for only when there is a deficit, as it needs the prices of the late days too.
    mean_price: Callable[[Span], Figure]
    cels_by_year: Mapping[int, int]
    critical_hours: Sequence[date]


def seller_year(pricing: Pricing, year: int, inputs: YearInputs) -> Outcome:
    seller, rules, days = pricing.seller, pricing.rules, Span.year(year)
    late = days & seller.late(rules)
    capacity_mw = rounded(capacity_owed_mw(seller, rules, year, inputs.critical_hours), 3)
    carried = Fraction(inputs.last_year.get(CARRIED, 0))
    balance = energy_balance(seller, rules, year, inputs.months, carried)
    cels = cel_years(seller, rules, inputs.cels_by_year, year).get(year)
    late_capacity = pricing.scheduled_value(CAPACITY, late)
    return Outcome(
        seller.contract,
        seller.party,
        charges=(
            _energy_true_up(pricing, days, inputs.months),
            *_imbalance(pricing, days, balance, inputs),
            charge(rules, "capacity_true_up", late_capacity, "Auction Manual 4.4.6"),
            _true_up(pricing, "cel_true_up", CELS, days, inputs.months.cels_paid, "4.9.4"),
            _penalty(pricing, late),
        ),
        products={CAPACITY: capacity_mw, ENERGY: rounded(balance.delivered_after_term.value, 3)},
        annexes=annexes.of_year(balance, cels, capacity_mw, len(late)),
        facts={CARRIED: str(balance.carried_forward.value)},
    )


def _energy_true_up(pricing: Pricing, days: Span, months: Facts) -> Charge:
    if pricing.seller.is_metered:
        return _true_up(pricing, "energy_true_up", ENERGY, days, months.energy_paid, "4.9.2")
    late_value = pricing.scheduled_value(ENERGY, days & pricing.seller.late(pricing.rules))
    return charge(pricing.rules, "energy_true_up", late_value, "Auction Manual 4.4.6")


def _true_up(
    pricing: Pricing, kind: str, product: str, days: Span, paid: Decimal, section: str
) -> Charge:
    """The seller ends the year with the whole contract price, whatever it was paid by the month."""
    scheduled = to_centavos(pricing.scheduled_value(product, days)).named("scheduled_value")
    amount = scheduled - given("paid_monthly", paid)
    return charge(pricing.rules, kind, amount, f"Auction Manual {section}")


def _penalty(pricing: Pricing, late: Span) -> Charge:
    value = added([pricing.scheduled_value(product, late) for product in PRODUCTS])
    rate = given("penalty_rate", pricing.rules.late_operation.penalty_rate)
    amount = -(rate * value.named("value_of_late_days"))
    return charge(pricing.rules, "late_penalty", amount, "Auction Manual 4.4.5")


def _imbalance(
    pricing: Pricing, days: Span, balance: EnergyBalance, inputs: YearInputs
) -> list[Charge]:
    """A deficit is bought, and a surplus sold, at the market's prices."""
    deficit_cost = surplus_value = figure(0)
    if balance.deficit.value:
        price = inputs.mean_price(days & pricing.seller.term(pricing.rules))
        deficit_cost = -(balance.deficit * price)
    if balance.surplus.value:
        at_prices = given("Σ produced_mwh × price", inputs.months.at_prices)
        at_factors = given("Σ produced_mwh × hourly_factor", inputs.months.at_factors)
        surplus_value = balance.surplus * (at_prices - at_factors) / balance.produced
    return [
        charge(
            pricing.rules,
            kind,
            amount,
            "Auction Manual 4.9.2",
            quantity=rounded(mwh.value, 6),
            unit="MWh",
        )
        for kind, amount, mwh in (
            ("deficient_generation", deficit_cost, balance.deficit),
            ("surplus_generation", surplus_value, balance.surplus),
        )
    ]
