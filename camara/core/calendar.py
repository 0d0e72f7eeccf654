"""Months, spans of days, bank business days, and the hours of a day in each power system."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from camara.core.errors import InputError

DAY = timedelta(days=1)
MEXICO_CITY = "America/Mexico_City"
SYSTEM_ZONES = {"SIN": MEXICO_CITY, "BCA": "America/Tijuana", "BCS": "America/Mazatlan"}


@dataclass(frozen=True, slots=True)
class Span:
    """The days from `start` up to `end`, which is not included. It may be empty."""

    start: date
    end: date

    @classmethod
    def year(cls, year: int) -> "Span":
        return cls(date(year, 1, 1), date(year + 1, 1, 1))

    def __len__(self) -> int:
        return max((self.end - self.start).days, 0)

    def __iter__(self) -> Iterator[date]:
        return (self.start + DAY * offset for offset in range(len(self)))

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.end

    def __and__(self, other: "Span") -> "Span":
        return Span(max(self.start, other.start), min(self.end, other.end))


@dataclass(frozen=True, order=True, slots=True)
class Month:
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, text: str) -> "Month":
        found = re.fullmatch(r"((?:19|2[01])[0-9]{2})-(0[1-9]|1[0-2])", text)
        if not found:
            raise InputError("{!r} is not a month: write it as YYYY-MM, such as 2016-11", text)
        return cls(int(found[1]), int(found[2]))

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"

    def __add__(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - DAY

    @property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def days(self) -> Span:
        return Span(self.first_day, (self + 1).first_day)

    def through(self, last: "Month") -> Iterator["Month"]:
        month = self
        while month <= last:
            yield month
            month += 1


class BankCalendar:
    """Mexico's bank business days, with the operator's overrides.

    `recorded` has the holidays of some years as they were once known, and stands for today's list.
    """

    def __init__(
        self,
        closed: Iterable[date] = (),
        opened: Iterable[date] = (),
        recorded: Mapping[int, frozenset[date]] | None = None,
    ) -> None:
        self.closed = frozenset(closed)
        self.opened = frozenset(opened)
        self._recorded = recorded or {}

    def holidays(self, year: int) -> frozenset[date]:
        return self._recorded[year] if year in self._recorded else _holidays(year)

    def is_business_day(self, day: date) -> bool:
        if day in self.opened:
            return True
        return day.weekday() < 5 and day not in self.closed and day not in self.holidays(day.year)

    def add(self, day: date, business_days: int) -> date:
        """The business day that many after `day`, or before it for a negative count."""
        step = DAY if business_days > 0 else -DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day

    def nth(self, month: Month, business_day: int) -> date:
        return self.add(month.first_day - DAY, business_day)

    def on_or_after(self, day: date) -> date:
        return self.add(day - DAY, 1)


def months_before(day: date, months: int) -> date:
    """The same day of that month, or its last if it is shorter."""
    days = (Month.of(day) - months).days
    return min(days.start + DAY * (day.day - 1), days.end - DAY)


def anniversary(day: date, years: int) -> date:
    """That of 29 February is 1 March in a common year."""
    return date(day.year + years, day.month, 1) + DAY * (day.day - 1)


@cache
def hours_in_day(system: str, day: date) -> int:
    """24, or 23 or 25 on a day when the clocks of that system change."""
    zone = ZoneInfo(SYSTEM_ZONES[system])
    start, end = (datetime.combine(each, time(), zone).timestamp() for each in (day, day + DAY))
    return round(end - start) // 3600


def mexico_city_now() -> datetime:
    return datetime.now(ZoneInfo(MEXICO_CITY))


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays  # Slow to load, and most commands never need it.

    # The exchange closes on the banks' holidays; the national list lacks a third of them.
    return frozenset(holidays.financial_holidays("XMEX", years=year))
