"""Rows that have more or fewer cells than the header, and whether they can still be trusted."""

import re
from collections.abc import Sequence

from camara.core.messages import say
from camara.integrations.tables.layout import Layout
from camara.integrations.tables.sheet import Cell, Sheet, Unreadable, Unterminated, filled, raw_text

_SPLIT_NUMBER = re.compile(r"[-$ ]*[0-9]+,[0-9]+(?:\.[0-9]+)?%?")


class Shape:
    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.width = len(layout.heading.names)
        self._sheet = sheet
        self._layout = layout
        columns = layout.columns()
        self._optional = {place for place, column in columns.items() if not column.required}
        last = columns.get(self.width - 1)
        may_end_empty = sheet.delimiter == "," and not (last and last.required)
        self._splittable = [
            place
            for place, column in columns.items()
            if may_end_empty and column.kind.is_numeric and column.name not in layout.spec.key
        ]
        self._short_widths: set[int] = set()

    def problem(self, cells: Sequence[Cell]) -> str | None:
        """What is wrong with a row of another width than the header's, if anything."""
        if len(cells) > self.width:
            return self._too_long(cells)
        # A workbook does not store the empty cells that end a row.
        return self._too_short(cells) if self._sheet.format == "text" else None

    def _too_long(self, cells: Sequence[Cell]) -> str | None:
        surplus = filled(cells[self.width :])
        if not (surplus or self._has_split_number(cells)) or self._layout.in_place(cells):
            return None
        advice = say("name every column")
        if self._sheet.format == "text":
            advice += say(", and quote any value that holds {!r}", self._sheet.delimiter)
        return say("it has {} cells and the header has {}: {!t}", len(cells), self.width, advice)

    def _has_split_number(self, cells: Sequence[Cell]) -> bool:
        """An unquoted 1,234 pushes an empty last cell past the header, like a trailing comma."""
        return any(
            _SPLIT_NUMBER.fullmatch(f"{raw_text(cells[place])},{raw_text(cells[place + 1])}")
            for place in self._splittable
        )

    def _too_short(self, cells: Sequence[Cell]) -> str | None:
        if isinstance(cells[0], Unreadable):
            return cells[0].problem
        counts = say("it has only {} of the header's {} cells", len(cells), self.width)
        if isinstance(cells, Unterminated) and len(cells) not in self._short_widths:
            return say("{!t}: the file seems to be cut short", counts)
        if not self._optional.issuperset(range(len(cells), self.width)):
            return counts
        self._short_widths.add(len(cells))
        return None
