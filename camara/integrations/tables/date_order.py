"""Signs that a column's days and months are swapped, though each date is valid by itself."""

from camara.core.messages import say
from camara.integrations.tables.dates import day_first_figures
from camara.integrations.tables.model import TableSpec
from camara.integrations.tables.sheet import Cell, Stored, text_of

_MONTHS_IN_A_PATTERN = 3


class DateOrder:
    """Watches the dates of one column."""

    def __init__(self, spec: TableSpec) -> None:
        self._daily = spec.daily
        self._hourly = any(column.name == "hour" for column in spec.columns)
        self._typed: set[tuple[int, int, int]] = set()
        self._stored: set[str] = set()

    def see(self, cell: Cell) -> None:
        if isinstance(cell, Stored):
            self._stored.add(cell.text[:10])
        elif figures := day_first_figures(text_of(cell)):
            self._typed.add(figures)

    def doubt(self) -> str | None:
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
