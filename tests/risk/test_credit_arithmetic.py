"""The score and the allowance, on the regulations' examples and at their edges."""

from datetime import date
from decimal import Decimal

import pytest
from pydantic import ValidationError

from camara.config.rules import load_rules, rules_with
from camara.config.rules_credit import RATIO_NAMES
from camara.core.errors import InputError
from camara.core.money import rounded
from camara.risk.credit.arithmetic import allowance as allowances
from camara.risk.credit.arithmetic.assessment import LatePayment, assess
from camara.risk.credit.arithmetic.ratings import Rating, risk_weight, ruling_rating
from camara.risk.credit.arithmetic.ratios import Statements
from camara.risk.credit.arithmetic.score import rank, score
from camara.settlement.figures import figure

RULES, MILLION = load_rules(), 1_000_000
# In millions. Its debt is 6,000 and its tangible net worth 5,000, and it scores 3.70.
COMPANY = {
    **{"cash": 200, "short_term_investments": 100, "receivables": 300, "fixed_assets": 12_800},
    **{"total_assets": 16_200, "current_liabilities": 2000, "short_term_debt": 660},
    **{"long_term_debt": 5040, "subordinated_debt": 200, "preferred_shares": 100, "equity": 5100},
    **{"restricted_cash": 10, "intangibles": 20, "goodwill": 30, "high_risk_assets": 40},
    **{"revenue": 5140, "operating_income": 673, "depreciation": 737, "interest_expense": 300},
    **{"net_income": 295, "other_noncash_items": 571, "operating_cash_flow": 1400},
    **{"capital_expenditure": 810, "dividends_paid": 50},
}
NO_DEBT = dict.fromkeys(
    ("short_term_debt", "long_term_debt", "subordinated_debt", "preferred_shares"), 0
) | {"interest_expense": 0}


def statements(period_end="2019-12-31", months=12, **changes):
    lines = {n: v if v is None else Decimal(v * MILLION) for n, v in (COMPANY | changes).items()}
    return Statements(date.fromisoformat(period_end), months, lines)


def rated(grade, basis="debt", agency="Fitch", year=2019):
    return grade and Rating(grade, basis, agency, date(year, 1, 1))


def assessed(*years, interim=None, late=0):
    payments = [LatePayment("house", False, "F", date(2019, 1, 1))] * late
    return assess(RULES, years or [statements()], interim, rated("A"), payments)


def allowance(rating, net_worth, points, rules=RULES):
    worth = figure(Decimal(net_worth) * MILLION)
    rate = allowances.allowance_rate(rules, rating, figure(Decimal(points)), worth)
    return allowances.base_allowance(rules, rating, rate, worth).value / MILLION


def text(*figures):
    return " ".join(str(rounded(each.value)) for each in figures)


def test_the_guides_ranks_give_its_groups_and_its_score():
    printed = "3.14 3.69 3.66 5.72 4.00 3.07 2.84 3.21 3.75 5.16 3.41 2.84"
    ranks = [figure(Decimal(each)) for each in printed.split()]
    found = score(RULES, dict(zip(RATIO_NAMES, ranks, strict=True)))
    assert text(*found.groups.values()) == "3.75 3.37 3.79"
    assert (
        text(*(found.terms[group] for group in found.groups), found.total) == "1.13 0.67 1.90 3.70"
    )


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("interest_cover", "4.7", "3.14"),
        ("short_term_debt_share", "0.11", "3.07"),
        ("debt_to_fixed_assets", "0.47", "2.84"),
        ("operating_margin", "13.1", "3.41"),
        ("interest_cover", "50", "1.00"),
        ("interest_cover", "-3", "6.99"),
        ("debt_to_capital", "0", "1.00"),
        ("debt_to_capital", "0.95", "6.99"),
    ],
)
def test_a_ratio_is_ranked_inside_its_band_or_at_the_tables_end(name, value, expected):
    assert text(rank(RULES, name, figure(Decimal(value)))) == expected


@pytest.mark.parametrize("name", RATIO_NAMES)
def test_the_bands_of_a_ratio_meet_and_run_from_1_to_6_99(name):
    bands = RULES.credit.ratios[name].bands
    edges = [rank(RULES, name, figure(edge)) for band in bands for edge in band]
    assert text(*edges) == " ".join(f"{n}.00 {n}.99" for n in range(1, 7))
    assert {abs(bands[n][1] - bands[n + 1][0]) for n in range(5)} == {Decimal("0.01")}


@pytest.mark.parametrize(
    ("grade", "net_worth", "points", "millions"),
    [
        ("A", 800, "3.70", 24),
        ("BBB+", 1000, "2.20", 60),
        ("BBB-", 1000, "3.70", 0),
        ("A", 5000, "3.70", 150),
        (None, 1500, "2.66", 30),
        (None, 1500, "2.33", 45),
        (None, 1500, "3.00", 15),
        (None, 1500, "3.01", 0),
        ("BB+", 500, "1.00", 15),
        (None, "499.99", "1.00", 0),
        ("AAA", 100_000, "1.00", 500),
        (None, 100_000, "1.00", 500),
        ("AAA", 1000, "6.99", 0),
        ("BBB-", -1000, "6.00", 0),
        ("AAA", -1000, "1.00", 0),
    ],
)
def test_the_allowance_follows_the_rating_the_net_worth_and_the_score(
    grade, net_worth, points, millions
):
    assert allowance(rated(grade), net_worth, points) == millions


def test_an_issuers_rating_earns_a_point_less_and_the_cap_is_data():
    assert allowance(rated("A", "issuer"), 1000, "3.10") == 40
    assert allowance(rated("BBB-", "issuer"), 100, "2.20") == 3
    drafted = rules_with({"credit": {"cap": 50 * MILLION}})
    assert allowance(rated("BBB+"), 1000, "2.20", drafted) == 50


@pytest.mark.parametrize(
    ("later", "millions"), [(6320, 316), (6400, 320), (6401, 400), (9000, 400)]
)
def test_a_fall_of_a_fifth_replaces_the_years_net_worth(later, millions):
    worth = allowances.counted_net_worth(RULES, figure(8000), figure(later))
    assert allowance(rated("A"), rounded(worth.value), "3.10") == millions


def test_statements_give_the_guides_ratios_and_the_briefings_allowance():
    found = assessed()
    values = " ".join(str(each.value) for each in found.ranked if each.group)
    assert values == "4.70 1.93 0.09 0.30 0.54 0.11 0.47 1.20 5.74 1.82 13.09 5.78"
    assert (found.score, found.allowance) == (Decimal("3.70"), 150 * MILLION)
    assert (found.steps[-1].name, found.steps[-1].value) == ("allowance", "150000000")


@pytest.mark.parametrize(("late", "millions"), [(1, 120), (2, 75), (3, 30), (4, 0), (9, 0)])
def test_late_payments_cut_the_allowance(late, millions):
    assert assessed(late=late).allowance == millions * MILLION


def test_ratios_are_compared_with_the_oldest_of_five_years_and_with_the_interim():
    too_old = statements("2014-12-31", long_term_debt=0)
    better = statements("2015-12-31", interest_expense=100, net_income=600)
    interim = statements("2020-06-30", 6, receivables=120, revenue=None)
    found = assessed(too_old, better, statements("2018-12-31"), statements(), interim=interim)
    assert [each.worsened for each in found.changes] == [True, True, False, True, False]
    assert found.allowance == 150 * MILLION * Decimal("0.6") * Decimal("0.75")


def test_no_debt_takes_the_best_ranks_and_paying_it_off_is_no_worsening():
    found = assessed(statements("2018-12-31", interest_expense=1), statements(**NO_DEBT))
    unmeasured = {
        each.name: each.rank for each in found.ranked if each.group and each.value is None
    }
    assert unmeasured == dict.fromkeys((*RATIO_NAMES[:3], "short_term_debt_share"), 1)
    assert found.annual_factor == 1


def test_a_loss_over_negative_equity_is_no_return_and_earns_nothing():
    found = assessed(statements("2018-12-31"), statements(equity=-7000, net_income=-900, revenue=0))
    ranks = {each.name: each.rank for each in found.ranked}
    for name in ("return_on_equity", "debt_to_net_worth", "debt_to_capital", "operating_margin"):
        assert ranks[name] == Decimal("6.99")
    assert (found.annual_factor, found.allowance) == (Decimal("0.6"), 0)


def test_statements_of_nothing_but_zeros_have_a_result():
    assert assessed(statements(**dict.fromkeys(COMPANY, 0))).allowance == 0


def test_missing_lines_are_named_and_never_taken_as_zero():
    with pytest.raises(InputError, match="2019-12-31 lack dividends_paid, revenue"):
        assessed(statements(revenue=None, dividends_paid=None))


def test_the_lowest_standing_rating_of_debt_rules():
    issuer, old, other = rated("B", "issuer"), rated("BB", year=2018), rated("A-", agency="S&P")
    assert ruling_rating([rated("AA"), old, other, issuer]) == other
    assert ruling_rating([old, rated("NR"), issuer]) == issuer
    assert ruling_rating([old, rated("NR")]) is None


@pytest.mark.parametrize(
    ("rating", "entity", "weight"),
    [
        *[("BB", "company", "1"), ("CCC", "company", "1.5"), (None, "company", "1")],
        *[("Aa3", "company", "0.2"), ("BBB−", "bank", "0.5"), ("AA+", "sovereign", "0")],
        *[("NR", "public", "0.5"), ("D", "project_in_operation", "1")],
    ],
)
def test_risk_weights(rating, entity, weight):
    assert risk_weight(RULES, rating, entity) == Decimal(weight)


@pytest.mark.parametrize(
    "change",
    [
        {"groups": {"leverage": 1}},
        {"ratios": {"acid_test": {"weight": 1}}},
        {"ratios": {"acid_test": {"bands": [[3, 1], [2, 0]]}}},
        {"lowest_investment_grade": "mxA"},
    ],
)
def test_tables_that_make_no_sense_are_refused(change):
    with pytest.raises(ValidationError):
        rules_with({"credit": change})
