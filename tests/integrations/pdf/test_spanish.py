from datetime import date
from decimal import Decimal

import pytest

from camara.integrations.pdf.spanish import long_date, money, number, weekday_date


def test_dates_are_written_in_words():
    assert long_date(date(2016, 12, 1)) == "1 de diciembre de 2016"
    assert weekday_date(date(2017, 1, 18)) == "miércoles 18 de enero de 2017"


@pytest.mark.parametrize(
    ("value", "as_number", "as_money"),
    [
        ("1234567.5", "1,234,567.5", "$1,234,567.50"),
        ("-1000.005", "-1,000.005", "-$1,000.01"),
        ("-0.00", "0.00", "$0.00"),
        ("2E+3", "2,000", "$2,000.00"),
    ],
)
def test_a_number_keeps_its_decimals_and_money_has_two(value, as_number, as_money):
    assert (number(Decimal(value)), money(Decimal(value))) == (as_number, as_money)
