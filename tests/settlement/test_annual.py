from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.core.calendar import Month
from camara.settlement.long_term.holds import missing_part_value, whole_from
from tests.support.rulebook import (
    START,
    amounts,
    hours,
    month_of,
    pricing,
    quantities,
    seller,
    year_of,
)

PLANT = seller(1_200_000, mwh=1200)


def year(number, produced, avoided=0, last_year=None, contract=PLANT, month=1):
    when = Month(number, month)
    months = [
        month_of(contract, when, hours(when, (produced,), (500, -1, 500), avoided=(0, avoided)))
    ]
    return year_of(contract, number, months, mean_price=400, last_year=last_year)


def carried(outcome):
    return Fraction(outcome.facts["carried_mwh"])


def test_avoided_energy_excuses_a_shortfall_up_to_its_size():
    assert (
        carried(year(2018, 1000, 150)),
        year(2018, 1000, 150).amount("deficient_generation"),
    ) == (150, -50 * 400)
    assert (
        carried(year(2018, 1000, 900)),
        year(2018, 1000, 900).amount("deficient_generation"),
    ) == (200, 0)
    assert carried(year(2018, 1300, 900)) == 0


def test_deferred_energy_grows_and_is_repaid_before_any_surplus_is_paid():
    first = year(2018, 1000, 200)
    second = year(2019, 1300, last_year=first)
    third = year(2020, 1400, last_year=second)
    assert (carried(second), second.amount("surplus_generation")) == (110, 0)
    assert (carried(third), third.amount("surplus_generation")) == (0, Decimal("84.5") * 500)


def test_after_the_term_deferred_energy_is_delivered_unpaid_until_it_is_used_up():
    sixteenth = year(2033, 60, last_year=year(2032, 1100, 100))
    seventeenth = year(2034, 500, last_year=sixteenth)
    assert (amounts(sixteenth), sixteenth.products["MWH"], carried(sixteenth)) == ({}, 60, 45)
    assert (amounts(seventeenth), seventeenth.products["MWH"], carried(seventeenth)) == (
        {},
        Decimal("47.25"),
        0,
    )


def test_a_partial_year_has_its_money_by_months_and_its_energy_by_days():
    contract = seller(1_200_000, mwh=3660, cod=date(2020, 11, 16))
    outcome = year(2020, 0, contract=contract, month=12)
    assert amounts(outcome) == {"B0101": 150_000, "B0102": -460 * 400}


def test_a_late_firm_plant_is_paid_its_late_days_less_the_penalty():
    firm = seller(2_880_000, mw=1, mwh=500, cels=1500, source="firm", actual_cod=date(2018, 3, 1))
    assert amounts(year_of(firm, 2018)) == {
        "B0101": 80_000,
        "B0201": 280_000,
        "B0301": 720_000,
        "B0401": -24_000,
    }


def test_a_missing_part_is_valued_day_by_day_until_the_plant_is_whole():
    steps = ((START, quantities(mwh=600)), (date(2018, 2, 15), quantities(mwh=1200)))
    growing = seller(1_200_000, mwh=1200, partial_operation=steps)
    values = [missing_part_value(pricing(growing), Month(2018, n).days).value for n in (1, 2, 3)]
    assert (values, whole_from(growing)) == ([50_000, 25_000, 0], date(2018, 2, 15))
    assert whole_from(seller(1, mwh=1200, partial_operation=steps[:1])) is None
