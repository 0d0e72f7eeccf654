"""Reading the cells of one column, remembering those that repeat."""

import re
from collections.abc import Sequence
from typing import cast

from camara.core.messages import say
from camara.integrations.tables.date_order import DateOrder, with_century
from camara.integrations.tables.decimal_mark import DecimalMark
from camara.integrations.tables.identifiers import LOST_DIGITS, SPREADSHEET_DIGITS
from camara.integrations.tables.limits import MAX_CELL_CHARACTERS
from camara.integrations.tables.model import CellError, Column
from camara.integrations.tables.sheet import TOO_LONG, Cell, Stored, Unreadable, raw_text, text_of

_MAX_REMEMBERED = 20_000
_MAX_REMEMBERED_CHARACTERS = 40
# By decimal mark, a number that needs no respelling but for that mark and trailing zeros.
_PLAIN: dict[str | None, re.Pattern[str]] = {
    mark: re.compile(rf"(?:-?[1-9][0-9]{{0,14}}|0)[{mark}][0-9]{{1,20}}") for mark in ".,"
}
# The same for a run of numbers with no sign, each on its line. They need not have decimals.
_UNSIGNED_LINES: dict[str | None, re.Pattern[str]] = {
    mark: re.compile(rf"(?:(?:[1-9][0-9]{{0,14}}+|0)(?:[{mark}][0-9]{{1,20}}+)?+\n)*+")
    for mark in ".,"
}


class CellReader(dict[Cell, str | None]):
    """Maps a cell to its canonical string. As a dict, it runs no Python for a repeated cell."""

    def read_all(self, cells: Sequence[Cell]) -> list[str | None]:
        return list(map(self.__getitem__, cells))


class Constant(CellReader):
    """A column that the sheet does not have: any cell gives the same value."""

    def __init__(self, value: str | None) -> None:
        self._value = value

    def __missing__(self, cell: Cell) -> str | None:
        _remember(self, cell, self._value)
        return self._value


class ColumnReader(CellReader):
    def __init__(self, column: Column, position: int, mark: DecimalMark, order: DateOrder) -> None:
        self.order = order
        self._column = column
        self._kind = column.kind
        self._position = position
        self._mark = mark
        self._is_numeric = column.kind.is_numeric
        self._plain: re.Pattern[str] | None = None

    def __missing__(self, cell: Cell) -> str | None:
        if self._plain and isinstance(cell, str) and self._plain.fullmatch(cell):
            # Readings and prices seldom repeat, and parse faster than a large dict finds them.
            return self._kind.parse(cell.rstrip("0").replace(",", ".").rstrip("."))
        value = self._read(cell)
        _remember(self, cell, value)
        return value

    def read_all(self, cells: Sequence[Cell]) -> list[str | None]:
        """One match vouches for a whole run of readings."""
        pattern = _UNSIGNED_LINES.get(self._mark.known)
        if pattern and self._kind.takes_any_unsigned and set(map(type, cells)) == {str}:
            lines = "\n".join(cast(Sequence[str], cells)) + "\n"
            if pattern.fullmatch(lines) and lines.count("\n") == len(cells):
                numbers = lines.replace(",", ".").split()
                return [each.rstrip("0").rstrip(".") if "." in each else each for each in numbers]
        return super().read_all(cells)

    def _read(self, cell: Cell) -> str | None:
        if isinstance(cell, Unreadable):
            raise CellError(cell.problem)
        text = text_of(cell)
        if len(text) > MAX_CELL_CHARACTERS:
            raise CellError(TOO_LONG)
        if self._kind.marks:
            text = self._kind.marks.sub("", text) or text
        if not text:
            if self._column.required:
                raise CellError(say("it is empty: expected {!t}", self._kind.description))
            return self._column.default
        if text.upper() in self._kind.words:
            return text.upper()
        if isinstance(cell, Stored):
            self._check_stored(cell)
        elif self._is_numeric:
            text = self._mark.respell(text, self._kind, self._position)
            self._plain = _PLAIN.get(self._mark.known)
        if self._kind.type != "date":
            return self._kind.parse(text)
        value = self._kind.parse(with_century(text))
        self.order.see(cell)
        return value

    def _check_stored(self, cell: Stored) -> None:
        if cell.type == "date" and self._kind.type != "date":
            raise CellError(
                say("the cell is formatted as a date: expected {!t}", self._kind.description)
            )
        if self._kind.type == "text" and len(cell.text) > SPREADSHEET_DIGITS:
            raise CellError(LOST_DIGITS)


def _remember(memory: dict[Cell, str | None], cell: Cell, value: str | None) -> None:
    if len(memory) >= _MAX_REMEMBERED:
        memory.clear()
    if len(raw_text(cell)) <= _MAX_REMEMBERED_CHARACTERS:
        memory[cell] = value
