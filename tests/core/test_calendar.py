from datetime import date

import pytest

from camara.core.calendar import BankCalendar, Month, Span, anniversary, hours_in_day
from camara.core.errors import InputError


@pytest.mark.parametrize(
    "day", [date(2017, 4, 13), date(2017, 4, 14), date(2016, 11, 2), date(2016, 12, 12)]
)
def test_banks_close_on_days_that_the_nation_works(day):
    assert not BankCalendar().is_business_day(day)


def test_business_days_skip_weekends_and_holidays_in_both_directions():
    calendar = BankCalendar()
    assert calendar.add(date(2017, 4, 7), 5) == date(2017, 4, 18)
    assert calendar.add(date(2017, 4, 18), -5) == date(2017, 4, 7)
    assert calendar.nth(Month(2016, 11), 5) == date(2016, 11, 8)


def test_the_operator_can_close_a_day_and_open_another():
    calendar = BankCalendar(closed=[date(2017, 4, 12)], opened=[date(2017, 4, 14)])
    assert calendar.on_or_after(date(2017, 4, 12)) == date(2017, 4, 14)


@pytest.mark.parametrize(
    ("system", "day", "hours"),
    [
        ("BCA", date(2016, 3, 13), 23),
        ("SIN", date(2016, 3, 13), 24),
        ("SIN", date(2016, 10, 30), 25),
        ("BCS", date(2016, 4, 3), 23),
        ("SIN", date(2023, 10, 29), 24),
        ("BCA", date(2023, 11, 5), 25),
    ],
)
def test_each_system_changes_its_clocks_on_its_own_days(system, day, hours):
    assert hours_in_day(system, day) == hours


def test_the_anniversary_of_29_february_is_1_march_in_a_common_year():
    assert anniversary(date(2016, 2, 29), 15) == date(2031, 3, 1)
    assert anniversary(date(2016, 2, 29), 20) == date(2036, 2, 29)


def test_spans_that_do_not_meet_share_no_day():
    assert list(Month(2020, 1).days & Span.year(2021)) == []


@pytest.mark.parametrize("text", ["2016-13", "2016-1", "11/2016", "2016-11-01", ""])
def test_a_month_is_written_one_way(text):
    with pytest.raises(InputError, match="YYYY-MM"):
        Month.parse(text)
