from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camara.core.money import exact, plain, rounded, split

amounts = st.integers(-(10**14), 10**14).map(lambda centavos: Decimal(centavos).scaleb(-2))
weights = st.lists(st.fractions(0, 1000), min_size=1, max_size=12).filter(any)


@pytest.mark.parametrize(
    ("value", "expected"),
    [("0.005", "0.01"), ("-0.005", "-0.01"), ("0.025", "0.03"), ("-0.004", "0.00"), ("7", "7.00")],
)
def test_halves_round_away_from_zero(value, expected):
    assert str(rounded(Decimal(value))) == expected


def test_rounding_sees_past_the_28th_digit():
    assert rounded(Fraction(1, 200) - Fraction(1, 10**40)) == 0


def test_a_float_is_refused():
    with pytest.raises(TypeError):
        exact(0.1)


@given(amounts, weights)
def test_a_split_sums_to_its_total_and_no_share_is_a_centavo_off(amount, parts):
    shares = split(amount, dict(enumerate(parts)))
    assert sum(shares.values()) == amount
    for key, share in shares.items():
        assert abs(exact(share) - exact(amount) * parts[key] / sum(parts)) < Fraction(1, 100)


@given(amounts, weights)
def test_a_reversal_splits_like_its_charge(amount, parts):
    there, back = (split(each, dict(enumerate(parts))) for each in (amount, -amount))
    assert back == {key: -share for key, share in there.items()}


def test_centavos_left_go_to_the_largest_remainders_and_ties_to_the_first():
    assert list(map(str, split(Decimal("1.00"), {5: 1, 6: 1, 7: 1}).values())) == [
        "0.34",
        "0.33",
        "0.33",
    ]
    assert list(map(str, split(Decimal("0.10"), {5: 4, 6: 2}).values())) == ["0.07", "0.03"]


@pytest.mark.parametrize(
    ("value", "text"), [("1.500", "1.5"), ("1E+3", "1000"), ("-0.00", "0"), ("100", "100")]
)
def test_a_number_has_one_spelling(value, text):
    assert plain(Decimal(value)) == text
