from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from camara.config.rules import rules_with
from camara.core.calendar import Month
from camara.settlement.figures import given, least
from tests.support.rulebook import amounts, hours, month_of, pricing, seller

JANUARY, FEBRUARY, MARCH = Month(2018, 1), Month(2018, 2), Month(2018, 3)


def test_the_division_comes_last():
    capacity_only = seller("72321203.94", mw=37, source="firm")
    assert amounts(month_of(capacity_only, JANUARY)) == {"A0201": Decimal("6026767.00")}


def test_a_plant_is_paid_from_the_later_of_its_two_dates():
    late = seller(12_000_000, mw=10, source="firm", actual_cod=date(2018, 2, 22))
    early = replace(late, offered_cod=date(2018, 2, 22), actual_cod=date(2018, 1, 5))
    for contract in (late, early):
        assert amounts(month_of(contract, JANUARY)) == {}
        assert amounts(month_of(contract, FEBRUARY)) == {"A0201": 250_000}


def test_output_at_a_negative_price_is_not_paid_and_only_the_contracts_share_is():
    contract = seller(1_000_000, mwh=1000, output_share=Decimal("0.5"))
    outcome = month_of(
        contract,
        JANUARY,
        hours(JANUARY, (10, 20, 40), ("-0.01", 0, 500), (1, 2, 3), avoided=(6, 0, 2)),
    )
    assert amounts(outcome) == {"A0101": 30_000, "A0102": 80}
    assert (outcome.products["MWH"], Decimal(outcome.facts["avoided_mwh"])) == (30, 4)


def test_hour_25_takes_the_factor_of_hour_24():
    october = Month(2018, 10)
    plant = hours(october, (), factors=(*[0] * 23, 7))
    plant.mwh[date(2018, 10, 28)][25] = Decimal(3)
    assert month_of(seller(1000, mwh=1000), october, plant).amount("hourly_adjustment") == 21


def test_cels_are_paid_only_when_transferred_on_operating_days_of_their_term():
    contract = seller(1000, cels=100, actual_cod=date(2018, 1, 10))
    transfers = {date(2018, 1, 9): 5, date(2018, 1, 10): 3, date(2018, 1, 20): 1}
    outcome = month_of(contract, JANUARY, transfers=transfers)
    assert (amounts(outcome), outcome.products["CEL"]) == ({"A0301": 40}, 9)
    later_regime = rules_with({"terms": {"cel_regime_start": date(2018, 1, 15)}})
    assert amounts(month_of(contract, JANUARY, transfers=transfers, rules=later_regime)) == {
        "A0301": 10
    }


INDICES = {
    ("FIX", Month(2017, 12)): "1.1",
    ("US_PPI", Month(2017, 12)): "1.2",
    ("INPP", Month(2017, 12)): "1.3",
    ("FIX", JANUARY): "1.21",
    ("US_PPI", JANUARY): "1.5",
    ("INPP", JANUARY): "2.6",
}


@pytest.mark.parametrize(
    ("indexation", "cod", "january", "february"),
    [
        # 0.77 + 0.264 + 0.13, and then times 0.77 + 0.275 + 0.2.
        ("USD", date(2018, 1, 1), "1164", "1449.18"),
        # The same start, and then times 0.7 + 0.6.
        ("MXN", date(2018, 1, 1), "1164", "1513.2"),
        # In mid-month, January's own inflation counts at once, and again in February.
        ("MXN", date(2018, 1, 2), "1360", "1768"),
    ],
)
def test_the_price_follows_the_indices(indexation, cod, january, february):
    prices = pricing(seller(1000, mwh=1, cod=cod, indexation=indexation), INDICES)
    assert [prices.price(month).value for month in (JANUARY, FEBRUARY)] == [
        Decimal(january),
        Decimal(february),
    ]


def test_a_charge_records_the_very_steps_that_made_it():
    energy = month_of(seller(1000, mwh=3), JANUARY, hours(JANUARY, (2,))).charges[0]
    last = energy.steps[-1]
    assert last.formula == "price_per_mwh(2018-01) × produced_mwh"
    assert (last.numbers, last.value) == ("333.3333333333… × 2", "666.6666666667…")
    assert [step.name for step in energy.steps][:3] == [
        "index_factor(2018-01)",
        "price(2018-01)",
        "W",
    ]


def test_a_recorded_formula_has_the_brackets_that_it_needs():
    a, b, c = given("a", 6), given("b", -2), given("c", 3)
    result = -(a - (b + c)) / (b * c) * least(a, c)
    assert result.formula == "(−(a − (b + c))) / (b × c) × min(a, c)"
    assert (result.numbers, result.value) == (
        "(−(6 − ((-2) + 3))) / ((-2) × 3) × min(6, 3)",
        Decimal("2.5"),
    )


@pytest.mark.parametrize("indexation", ["USD", "MXN"])
def test_the_factor_carried_forward_is_the_one_that_was_shown(indexation):
    prices = pricing(seller(1000, mwh=1, indexation=indexation), INDICES)
    shown = [prices.indexation.factor(prices.seller, month) for month in (FEBRUARY, MARCH)]
    assert shown[1].steps[0].numbers.startswith(f"{shown[0].steps[0].value} × ")
