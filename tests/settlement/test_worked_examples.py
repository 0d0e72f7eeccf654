"""The examples that the Auction Manual and the Briefing print, by section."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from camara.billing.holds import OPERATION, hold
from camara.core.calendar import Month
from camara.core.money import rounded
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.buyers import allocation_factors, buyers_side
from camara.settlement.long_term.energy_balance import energy_obligation_mwh
from camara.settlement.long_term.holds import advance_limit, missing_part_value
from camara.settlement.long_term.obligations import (
    capacity_owed_mw,
    cel_obligation,
    cel_years,
    firm_mwh_per_hour,
)
from camara.settlement.long_term.output import mean_price
from camara.settlement.periods import Period
from tests.support.rulebook import (
    RULES,
    START,
    amounts,
    buyer,
    hours,
    month_of,
    months_of,
    portfolio,
    pricing,
    quantities,
    seller,
    year_of,
)

JANUARY = Month(2018, 1)
OUTPUT, FACTORS, PRICES = (100, 50, 50, 50, 0), (15, 5, -10, -5, -15), (700, 650, 600, 500, 800)
PACKAGE = seller(30_000_000, mw=1, mwh=20_000, cels=19_000)


def net(outcome):
    return sum(amounts(outcome).values())


def test_2_8_3_the_hourly_adjustment():
    month = month_of(seller(1, mwh=1), JANUARY, hours(JANUARY, OUTPUT, PRICES, FACTORS))
    assert month.amount("hourly_adjustment") == 1000


def test_2_8_3_a_firm_plants_hourly_energy():
    # The Manual prints 1.566.
    assert rounded(firm_mwh_per_hour(seller(1, mwh=40_000), 2018), 3) == Decimal("4.566")


@pytest.mark.parametrize(
    ("packages", "reference_values", "shares"),
    [
        ((120, 15, 60), (200_000, 100_000), [(80, 10, 40), (40, 5, 20)]),
        ((30, 4, 25), (100, 20, 5), [(24, "3.2", 20), ("4.8", "0.64", 4), ("1.2", "0.16", 1)]),
    ],
    ids=["3.4.4", "Briefing"],
)
def test_buyers_share_every_package(packages, reference_values, shares):
    # Plants that never start, so that each package's whole price falls in one statement.
    sellers = [
        seller(price * 10**6, cels=1, contract=n, actual_cod=None)
        for n, price in enumerate(packages, 1)
    ]
    book = portfolio(sellers, [buyer(n, value) for n, value in enumerate(reference_values, 4)])
    bought = buyers_side(book, Period.year(2018), [year_of(each, 2018) for each in sellers], RULES)
    for outcome, millions in zip(bought, shares, strict=True):
        expected = [-Decimal(each) * 10**6 for each in millions]
        assert [Decimal(row[1]) for row in outcome.annexes[-1].rows] == expected
        assert outcome.amount("cel_true_up") == sum(expected)


def test_the_briefings_allocation_factors():
    book = portfolio([PACKAGE], [buyer(2, 100), buyer(3, 20), buyer(4, 5)])
    assert list(allocation_factors(book, Period(JANUARY)).values()) == [
        Fraction(n, 100) for n in (80, 16, 4)
    ]


@pytest.mark.parametrize(
    ("price", "balance", "held"),
    [(1200, -2_500_000, 0), (600, 3_500_000, 3_500_000)],
    ids=["4.4.6", "4.4.7"],
)
def test_a_year_late(price, balance, held):
    late = seller(10_000_000, mwh=10_000, actual_cod=date(2019, 7, 1))
    year = year_of(late, 2018, mean_price=price)
    assert amounts(year) == {"B0101": 10_000_000, "B0102": -10_000 * price, "B0401": -500_000}
    assert net(year) == balance
    assert hold(late, date(2019, 1, 14), net(year), 0) == (held, OPERATION if held else None)
    assert hold(late, date(2019, 7, 1), net(year), 0) == (0, None)


@pytest.mark.parametrize(("cel_price", "advance"), [(300, "3000000.00"), (400, "3333333.33")])
def test_4_4_8_the_advance_is_the_lesser_value(cel_price, advance):
    late = seller(10_000_000, mwh=10_000, cels=10_000, actual_cod=None)
    limit = advance_limit(
        pricing(late), 2018, cels=10_000, cel_price=cel_price, capacity_mw=0, capacity_price=0
    )
    assert str(rounded(limit.value)) == advance
    assert net(year_of(late, 2018, mean_price=600)) - 3_000_000 == 500_000


@pytest.mark.parametrize("year", range(2033, 2039))
def test_4_5_5_years_16_to_20_pay_for_cels_alone(year):
    months = [month_of(PACKAGE, month) for month in months_of(year)]
    assert [amounts(each) for each in months] == [{}] * 12
    assert amounts(year_of(PACKAGE, year, months)) == ({"B0301": 9_120_000} if year < 2038 else {})


def test_4_5_8_a_partly_working_plant():
    partial = replace(PACKAGE, partial_operation=((START, quantities("0.5", 10_000, 10_000)),))
    assert missing_part_value(pricing(partial), JANUARY.days).value == 1_230_000


def test_4_7_4_a_term_that_begins_in_june():
    contract = seller(1, mw=20, mwh=40_000, cels=40_000, cod=date(2018, 6, 1))
    first = [date(2018, 5, 31)] * 30 + [date(2018, 6, 1)] * 70
    last = [date(2033, 5, 31)] * 18 + [date(2033, 6, 1)] * 82
    assert capacity_owed_mw(contract, RULES, 2018, first) == 14
    assert capacity_owed_mw(contract, RULES, 2033, last) == Fraction("3.6")
    energy = [
        str(rounded(energy_obligation_mwh(contract, RULES, year).value)) for year in (2018, 2033)
    ]
    assert energy == ["23452.05", "16547.95"]
    assert [cel_obligation(contract, RULES, year) for year in (2018, 2038)] == [23_452, 16_548]


def test_4_9_2_a_months_retention():
    # Its CELs come on schedule: a twelfth of them, which need not be whole in the example.
    contract = seller(30_000_000, mw=1, mwh=24_000, cels=12_500)
    prices = pricing(contract)
    month = month_of(contract, JANUARY, hours(JANUARY, (1500,)))
    assert prices.unit_price("MWH", JANUARY).value == Fraction("937.5")
    assert month.annexes[1].rows[0][:3] == ("Energía", "1875000.00", "-468750.00")
    # The Manual prints 3,031,250.
    assert net(month) + rounded(prices.scheduled_value("CEL", JANUARY.days).value) == 2_031_250


def five_hour_year(contract):
    """The example's year has five hours a month. Here the other hours have their mean price."""
    plants = {month: hours(month, OUTPUT, (*PRICES, 650), FACTORS) for month in months_of(2018)}
    every_price = {day: each for plant in plants.values() for day, each in plant.prices.items()}
    months = [month_of(contract, month, plant) for month, plant in plants.items()]
    return year_of(
        contract,
        2018,
        months,
        mean_price=lambda days: mean_price(contract, every_price, days, Gaps()),
    )


def test_4_9_2_deficient_generation():
    assert five_hour_year(seller(1, mwh=4200)).amount("deficient_generation") == -780_000


def test_4_9_2_surplus_generation():
    assert five_hour_year(seller(1, mwh=1800)).amount("surplus_generation") == 756_000 - 4_800


@pytest.mark.parametrize(
    ("deliveries", "missing", "two_years_old", "one_year_old"),
    [
        ((9000,), 0, 0, 1050),
        ((9000, 11_050), 0, 0, 0),
        ((9000, 10_850), 0, 0, 210),
        ((9000, 9350), 0, 525, 1260),
        ((9000, 9350, 10_025), 0, 588, 1260),
        ((9000, 9350, 9025), 300, 1323, 1260),
    ],
)
def test_4_9_3_deferred_cels(deliveries, missing, two_years_old, one_year_old):
    by_year = dict(enumerate(deliveries, 2018))
    last = cel_years(seller(1, cels=10_000), RULES, by_year, max(by_year))[max(by_year)]
    assert (last.missing, last.carried_two_years_old, last.carried_one_year_old) == (
        missing,
        two_years_old,
        one_year_old,
    )
    assert last.excess == 0
