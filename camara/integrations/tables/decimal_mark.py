"""Whether a sheet writes its decimals with a point or a comma, judged from all its numbers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from camara.core.messages import say
from camara.integrations.tables.layout import Layout
from camara.integrations.tables.model import CellError, Kind
from camara.integrations.tables.numbers import COMMA, POINT, possible_marks, respell
from camara.integrations.tables.sheet import Sheet, text_of

_NAMES = {POINT: "point", COMMA: "comma"}
_OTHER = {POINT: COMMA, COMMA: POINT}
# Numbers that differ only in these digits show the same, so each shape is examined once.
_SHAPE = str.maketrans("23456789", "11111111")


@dataclass
class _Evidence:
    # For each mark, how many numbers can have no other.
    sure: Counter[str] = field(default_factory=Counter)
    # For each sign, how many numbers have it once, before three digits.
    doubtful: Counter[str] = field(default_factory=Counter)
    # The signs that are seen for certain to group thousands.
    grouping: set[str] = field(default_factory=set)
    # The positions of columns that have numbers, zero apart, with no sign at all.
    bare: set[int] = field(default_factory=set)


class DecimalMark:
    """Reads a sheet's numbers. It looks ahead in the sheet only as far as a number needs."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self._sheet = sheet
        self._layout = layout
        self._is_fixed = sheet.delimiter == COMMA or sheet.format == "reply"
        # The sheet's mark, once it is beyond doubt.
        self.known = POINT if self._is_fixed else None

    def respell(self, text: str, kind: Kind, position: int) -> str:
        marks = possible_marks(text) if POINT in text or COMMA in text else ""
        if self._is_fixed and marks == COMMA:
            raise CellError(
                say("expected a decimal point: decimal commas need a file with semicolons")
            )
        if self._is_fixed or not marks:
            return respell(text, POINT)
        self.known, row = self._first_sure
        if len(marks) == 2:
            return respell(text, self._settle(_sign(text), kind, position))
        if self.known and self.known != marks:
            raise CellError(say("expected a decimal {!t}, as in row {}", _NAMES[self.known], row))
        return respell(text, marks)

    def _settle(self, sign: str, kind: Kind, position: int) -> str:
        """The decimal mark for a number such as 1,234, whose one sign could be either."""
        if self.known is None:
            mark = self._by_custom(sign, kind, position)
        elif self.known == sign or not kind.small or self._groups_thousands(sign):
            mark = self.known
        else:
            mark = None
        if mark is None:
            raise CellError(
                say(
                    "the {!t} could mark decimals or thousands, and the file does not show which: "
                    "drop the thousands separators, or add a zero to the decimals",
                    _NAMES[sign],
                )
            )
        return mark

    def _groups_thousands(self, sign: str) -> bool:
        """One stray 12,5 must not multiply a whole column of 48.809 by a thousand."""
        evidence = self._evidence
        return sign in evidence.grouping or evidence.doubtful[sign] <= evidence.sure[_OTHER[sign]]

    def _by_custom(self, sign: str, kind: Kind, position: int) -> str | None:
        """Mexico writes a decimal point, and semicolons usually come with decimal commas."""
        if self._sheet.delimiter != ";":
            return POINT if sign == POINT or kind.type == "integer" else None
        # Meters are written to three decimals throughout. A lone 1,234 is too little to go by.
        throughout = kind.small and position not in self._evidence.bare
        return sign if throughout and (sign == POINT or self._evidence.doubtful[sign] > 1) else None

    @cached_property
    def _first_sure(self) -> tuple[str | None, int]:
        """The mark and the row of the first number that can be read in only one way."""
        for row, _, cell in self._numbers():
            if len(marks := _marks(cell)) == 1:
                return marks, row
        return None, 0

    @cached_property
    def _evidence(self) -> _Evidence:
        evidence = _Evidence()
        for _, position, cell in self._numbers():
            marks = _marks(cell)
            if len(marks) == 2:
                evidence.doubtful[_sign(cell)] += 1
            elif marks:
                evidence.sure[marks] += 1
                evidence.grouping.update(set(_OTHER[marks]).intersection(cell))
            elif cell.strip("0 -$"):
                evidence.bare.add(position)
        return evidence

    def _numbers(self) -> Iterator[tuple[int, int, str]]:
        """The row, position and text of each number that is written as text."""
        columns = self._layout.columns()
        positions = [place for place in sorted(columns) if columns[place].kind.is_numeric]
        for row, cells in self._sheet.lines():
            if row > self._layout.heading.row:
                for position in positions:
                    if position < len(cells) and isinstance(cell := cells[position], str):
                        marks = columns[position].kind.marks
                        yield row, position, marks.sub("", cell) if marks else cell


def _sign(text: str) -> str:
    return COMMA if COMMA in text else POINT


def _marks(cell: str) -> str:
    return _marks_of_shape(cell.translate(_SHAPE)) if POINT in cell or COMMA in cell else ""


@lru_cache(maxsize=1024)
def _marks_of_shape(shape: str) -> str:
    return possible_marks(text_of(shape))
