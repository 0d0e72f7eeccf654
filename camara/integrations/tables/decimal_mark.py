"""Whether a sheet writes its decimals with a point or a comma, judged from all its numbers."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from camara.integrations.tables.layout import Layout
from camara.integrations.tables.model import CellError, Kind
from camara.integrations.tables.numbers import COMMA, POINT, possible_marks, respell
from camara.integrations.tables.sheet import Sheet, text_of

_NAMES = {POINT: "point", COMMA: "comma"}
_OTHER = {POINT: COMMA, COMMA: POINT}


@dataclass
class _Evidence:
    # For each mark: how many numbers can have no other, and the row of the first.
    sure: Counter[str] = field(default_factory=Counter)
    first_row: dict[str, int] = field(default_factory=dict)
    # The signs that are seen for certain to group thousands.
    grouping: set[str] = field(default_factory=set)
    # For each sign: how many numbers have it once, before three digits.
    doubtful: Counter[str] = field(default_factory=Counter)
    # The positions of columns that have whole numbers, zero apart, with no sign at all.
    bare: set[int] = field(default_factory=set)


class DecimalMark:
    """Reads a sheet's numbers. The sheet is surveyed only once a number needs it."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self._sheet = sheet
        self._layout = layout
        self.is_point = sheet.delimiter == COMMA or sheet.format == "reply"

    def respell(self, text: str, kind: Kind, position: int) -> str:
        if POINT not in text and COMMA not in text:
            return respell(text, POINT)
        marks = possible_marks(text)
        if self.is_point and marks == COMMA:
            raise CellError("expected a decimal point: decimal commas need a file with semicolons")
        if self.is_point or not marks:
            return respell(text, POINT)
        if len(marks) == 2:
            return respell(text, self._settle(COMMA if COMMA in text else POINT, kind, position))
        usual = self._usual()
        if usual and usual != marks:
            row = self._evidence.first_row[usual]
            raise CellError(f"expected a decimal {_NAMES[usual]}, as in row {row}")
        return respell(text, marks)

    def _usual(self) -> str | None:
        return next((mark for mark, _ in self._evidence.sure.most_common(1)), None)

    def _settle(self, sign: str, kind: Kind, position: int) -> str:
        """The decimal mark for a number such as 1,234, whose one sign could be either."""
        evidence, usual = self._evidence, self._usual()
        if usual == sign:
            return sign
        if usual:
            # One stray 12,5 must not multiply a whole column of 48.809 by a thousand.
            outnumbered = evidence.doubtful[sign] > evidence.sure[usual]
            if sign in evidence.grouping or not (outnumbered and kind.small):
                return usual
        elif sign == POINT and self._sheet.delimiter != ";":
            return POINT
        elif kind.small and position not in evidence.bare:
            # A column written to three decimals throughout, as meters are.
            if sign == POINT or evidence.doubtful[sign] > 1:
                return sign
        raise CellError(
            f"the {_NAMES[sign]} could mark decimals or thousands, and the file does not show "
            "which: drop the thousands separators, or add a zero to the decimals"
        )

    @cached_property
    def _evidence(self) -> _Evidence:
        evidence = _Evidence()
        columns = {
            source: column.kind.type == "integer"
            for record in self._layout.records
            for column, source in zip(self._layout.spec.columns, record, strict=True)
            if isinstance(source, int) and column.kind.type in ("number", "integer")
        }
        for row, cells in self._sheet.lines():
            if row <= self._layout.heading.row:
                continue
            for position, whole in columns.items():
                cell = cells[position] if position < len(cells) else ""
                if cell and isinstance(cell, str):
                    _weigh(evidence, cell, whole, row, position)
        return evidence


def _weigh(evidence: _Evidence, cell: str, whole: bool, row: int, position: int) -> None:
    if POINT not in cell and COMMA not in cell:
        if position not in evidence.bare and cell.strip("0 "):
            evidence.bare.add(position)
        return
    marks = _marks_of_shape(cell.translate(_SHAPE))
    if len(marks) == 2:
        sign = COMMA if COMMA in cell else POINT
        # In a column of whole numbers, 20,210 can only be thousands, though 20,000 need not be.
        if not whole or f"{sign}000" in cell:
            evidence.doubtful[sign] += 1
            return
        marks = _OTHER[sign]
    if marks:
        evidence.sure[marks] += 1
        evidence.first_row.setdefault(marks, row)
        if _OTHER[marks] in cell:
            evidence.grouping.add(_OTHER[marks])


# Numbers that differ only in these digits show the same, so each shape is examined once.
_SHAPE = str.maketrans("23456789", "11111111")


@lru_cache(maxsize=4096)
def _marks_of_shape(shape: str) -> str:
    return possible_marks(text_of(shape))
