"""The periods that are settled, their order, and the dates of their statements."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from camara.config.rules import Rules
from camara.core import typed
from camara.core.calendar import DAY, BankCalendar, Month, Span
from camara.folios import Fuec
from camara.folios.daily import DAYS_TO_FUECD


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """A month, the year that ends with it, or one of its days. A year follows its December."""

    last_month: Month
    annual: bool = False
    day_number: int = 0

    @classmethod
    def of_day(cls, day: date) -> "Period":
        return cls(Month.of(day), day_number=day.day)

    @classmethod
    def year(cls, year: int) -> "Period":
        return cls(Month(year, 12), annual=True)

    @classmethod
    def parse(cls, text: str) -> "Period":
        if text.count("-") == 2:
            return cls.of_day(typed.day(text))
        if len(text) == 4:
            return cls.year(Month.parse(f"{text}-12").year)
        return cls(Month.parse(text))

    def __str__(self) -> str:
        if self.day_number:
            return str(self.day)
        return str(self.last_month.year if self.annual else self.last_month)

    @property
    def day(self) -> date:
        """The operating day, of a period that is one."""
        return self.last_month.first_day.replace(day=self.day_number)

    @property
    def days(self) -> Span:
        if self.day_number:
            return Span(self.day, self.day + DAY)
        return Span.year(self.last_month.year) if self.annual else self.last_month.days

    @property
    def last_day(self) -> date:
        return self.days.end - DAY

    @property
    def next(self) -> "Period":
        if self.day_number:
            return Period.of_day(self.day + DAY)
        if self.last_month.number == 12 and not self.annual:
            return Period(self.last_month, annual=True)
        return Period(self.last_month + 1)

    @property
    def previous(self) -> "Period":
        """The last one of the same length."""
        if self.day_number:
            return Period.of_day(self.day - DAY)
        return self.year_before if self.annual else Period(self.last_month - 1)

    @property
    def year_before(self) -> "Period":
        """For a day, the same day of the week."""
        if self.day_number:
            return Period.of_day(self.day - DAY * 7 * 52)
        return Period(self.last_month - 12, self.annual)

    def through(self, last: "Period") -> Iterator["Period"]:
        period = self
        while period <= last:
            yield period
            period = period.next

    def scheduled_on(self, rules: Rules, calendar: BankCalendar) -> date:
        if self.day_number:
            return self.day + DAYS_TO_FUECD
        deadlines = rules.deadlines
        business_day = deadlines.annual_statement if self.annual else deadlines.monthly_statement
        return calendar.nth(self.last_month + 1, business_day)

    def fuec(self, portfolio: str, contract: int, party: str) -> Fuec:
        """It names the month of scheduled issue, however late the statement really is."""
        issue = self.last_month + 1
        return Fuec(self.annual, issue.year, issue.number, party, portfolio, contract)
