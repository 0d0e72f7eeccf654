from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from camara.core.calendar import Month
from camara.settlement.long_term.buyers import buyers_side
from camara.settlement.periods import Period
from tests.support.rulebook import (
    RULES,
    amounts,
    buyer,
    hours,
    month_of,
    portfolio,
    seller,
    year_of,
)

JANUARY = Month(2018, 1)


def decimals(low, high, places):
    return st.decimals(low, high, places=places)


sellers = st.builds(
    seller,
    price=decimals(0, 10**9, 2),
    mw=decimals(0, 500, 1),
    mwh=st.integers(1, 10**6),
    cels=st.integers(0, 10**6),
    cod=st.dates(date(2017, 12, 1), date(2018, 2, 2)),
    source=st.sampled_from(["intermittent", "firm"]),
    actual_cod=st.none() | st.dates(date(2017, 12, 1), date(2018, 1, 1)),
    output_share=decimals("0.01", 1, 2),
)
readings = st.tuples(
    *(st.lists(decimals(low, 900, 3), min_size=1, max_size=4) for low in (0, -50, -80))
)
buyers = st.lists(
    st.tuples(decimals("0.1", 1000, 1), st.sampled_from(["SSB", "SSC"])), min_size=1, max_size=6
)


@settings(max_examples=60)
@given(st.lists(st.tuples(sellers, readings, st.integers(0, 9999)), min_size=1, max_size=4), buyers)
def test_any_portfolio_is_neutral_in_pesos_and_products(plants, buying):
    contracts = [replace(each, contract=number) for number, (each, *_) in enumerate(plants, 1)]
    book = portfolio(contracts, [buyer(n, *each) for n, each in enumerate(buying, 10)], "0.0025")
    months = [
        month_of(contract, JANUARY, hours(JANUARY, *plant), {JANUARY.first_day: cels})
        for contract, (_, plant, cels) in zip(contracts, plants, strict=True)
    ]
    years = [
        year_of(each, 2018, [month], mean_price=613)
        for each, month in zip(contracts, months, strict=True)
    ]
    for period, selling in ((Period(JANUARY), months), (Period.year(2018), years)):
        left = Counter()
        for outcome in (*selling, *buyers_side(book, period, selling, RULES)):
            left.update(outcome.products)
            left.update(
                {each.code: each.amount for each in outcome.charges if each.against == "parties"}
            )
        assert set(left.values()) == {0}


def test_the_fee_is_on_absolute_values_and_basic_suppliers_pay_none():
    contract = seller(1_000_000, mwh=1000)
    sold = month_of(contract, JANUARY, hours(JANUARY, (100,), factors=(-100,)))
    book = portfolio([contract], [buyer(2, 1), buyer(3, 1, "UCPM")], "0.01")
    basic, qualified = buyers_side(book, Period(JANUARY), [sold], RULES)
    assert amounts(basic) == {"A0101": -50_000, "A0102": 5_000}
    assert amounts(qualified) == amounts(basic) | {"A0501": -550}


def test_a_year_takes_the_mean_of_its_months_factors_and_its_penalty_has_no_iva():
    contract = seller(1_200_000, mw=1, source="firm", actual_cod=None)
    joining = replace(buyer(3, 0), reference_values=((date(2018, 10, 1), Decimal(1)),))
    first, second = buyers_side(
        portfolio([contract], [buyer(2, 1), joining]),
        Period.year(2018),
        [year_of(contract, 2018)],
        RULES,
    )
    assert (amounts(first), amounts(second)) == (
        {"B0201": -1_050_000, "B0401": 52_500},
        {"B0201": -150_000, "B0401": 7_500},
    )
    assert [each.iva for each in second.charges if each.amount] == [-24_000, 0]


def test_each_sellers_part_in_the_annex_sums_to_the_buyers_line():
    contracts = [seller(1200, mw=1, source="firm", contract=number) for number in (1, 2, 3)]
    sold = [month_of(each, JANUARY) for each in contracts]
    first, _ = buyers_side(
        portfolio(contracts, [buyer(4, 1), buyer(5, 2)]), Period(JANUARY), sold, RULES
    )
    assert [row[1] for row in first.annexes[-1].rows] == ["-33.33", "-33.33", "-33.34"]
