"""Signs that a column's dates are in another order than ours, though each is valid by itself."""

import re
from collections.abc import Iterable
from datetime import date

from camara.core.messages import say
from camara.integrations.tables.captions import captions
from camara.integrations.tables.dates import day_first_figures
from camara.integrations.tables.layout import Layout
from camara.integrations.tables.sheet import Cell, Stored, text_of

_MONTHS_IN_A_PATTERN = 3
_SHORT_YEAR = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-4][0-9])(?= |$)")
_YEAR = re.compile("(?<![0-9])20([0-4][0-9])(?![0-9])")
_DAYS_OF_ANY_MONTH = 28


def with_century(text: str) -> str:
    """Read 17/02/20 as 17/02/2020. Only the whole column can show that this is right."""
    found = _SHORT_YEAR.match(text)
    return f"{text[: found.start(4)]}20{text[found.start(4) :]}" if found else text


class DateOrder:
    """Watches the dates of one column."""

    def __init__(self, layout: Layout) -> None:
        spec, self._heading = layout.spec, layout.heading
        self._short: set[tuple[int, int, int]] = set()
        self._daily = spec.daily
        self._hourly = any(column.name == "hour" for column in spec.columns)
        self._typed: set[tuple[int, int, int]] = set()
        self._stored: set[str] = set()

    def see(self, cell: Cell) -> None:
        if isinstance(cell, Stored):
            self._stored.add(cell.text[:10])
            return
        if short := _SHORT_YEAR.match(text := text_of(cell)):
            self._short.add((int(short[1]), int(short[3]), int(short[4])))
        if figures := day_first_figures(with_century(text)):
            self._typed.add(figures)

    def doubt(self) -> str | None:
        if self._short and not self._ends_in_the_year():
            return say(
                "its years have two digits, and the file does not show at which end of a date "
                "they are: write all four"
            )
        if self._is_half_converted():
            return say(
                "days up to the 12th are date cells and later days are text, so a spreadsheet has "
                "probably swapped days and months: enter the dates again as YYYY-MM-DD"
            )
        if self._daily and self._steps_by_months():
            return say(
                "read day first, these dates are a month apart, so they seem to have the month "
                "first: write them as YYYY-MM-DD"
            )
        return None

    def _ends_in_the_year(self) -> bool:
        """Whether the other reading, with the year first, is impossible or far-fetched."""
        firsts, lasts = ({each[end] for each in self._short} for end in (0, 2))
        stated = {int(year) for text in captions(self._heading) for year in _YEAR.findall(text)}
        if (
            all(first == last for first, _, last in self._short)
            or len(firsts) >= _DAYS_OF_ANY_MONTH
        ):
            return True
        if stated & (firsts | lasts) and not (stated & firsts and stated & lasts):
            return bool(stated & lasts)
        try:
            other = _span(date(2000 + first, month, last) for first, month, last in self._short)
        except ValueError:
            return True
        ours = _span(date(2000 + last, month, first) for first, month, last in self._short)
        return other > 5 * ours

    def _is_half_converted(self) -> bool:
        """A month-first spreadsheet converts the dates it can, wrongly, and leaves the rest."""
        swappable = [(day[5:7], day[8:]) for day in self._stored]
        return (
            bool(self._typed)
            and all(day > 12 for day, _, _ in self._typed)
            and all(int(day) <= 12 for _, day in swappable)
            and any(month != day for month, day in swappable)
        )

    def _steps_by_months(self) -> bool:
        days = {(day, year) for day, _, year in self._typed}
        if len(days) != 1 or len(self._typed) < _MONTHS_IN_A_PATTERN:
            return False
        day, _ = days.pop()
        # The first of each month is how a monthly series is dated.
        return day <= 12 and (day > 1 or self._hourly)


def _span(days: Iterable[date]) -> int:
    listed = sorted(days)
    return (listed[-1] - listed[0]).days
