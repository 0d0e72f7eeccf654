"""A row of totals, which is passed over only if the rows above it give them."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import takewhile

from camara.core.messages import say
from camara.core.money import UNROUNDED, plain
from camara.integrations.tables.cells import CellReader
from camara.integrations.tables.model import CellError
from camara.integrations.tables.sheet import Cell, Line, Sheet, filled

_LABEL = re.compile(r"(?:gran |grand )?(?:total(?:es|s)?|sumas?)\b", re.IGNORECASE)


def is_total(cells: Sequence[Cell]) -> bool:
    return any(map(_LABEL.match, filled(cells)[:1]))


def disagreement(
    sheet: Sheet, header: int, line: Line, readers: Mapping[int, CellReader]
) -> str | None:
    """`readers` are those of the columns that can be summed, by position."""
    number, cells = line
    stated = {
        place: total
        for place, reader in readers.items()
        if filled(cells[place : place + 1]) and (total := _number(reader, cells[place])) is not None
    }
    sums = dict.fromkeys(stated, Decimal(0))
    for row, above in takewhile(lambda each: each[0] < number, sheet.lines()):
        for place in (each for each in stated if row > header and each < len(above)):
            sums[place] = UNROUNDED.add(sums[place], _number(readers[place], above[place]) or 0)
    for place, total in stated.items():
        # A spreadsheet saves a total with the decimals that it shows.
        last_digit = Decimal(1).scaleb(min(int(total.as_tuple().exponent), -2))
        if abs(sums[place] - total) * 2 > last_digit:
            return say("the total is {}, but the rows give {}", plain(total), plain(sums[place]))
    return None if stated else say("this row of totals has no figure to check: remove it")


def _number(reader: CellReader, cell: Cell) -> Decimal | None:
    try:
        return Decimal(reader[cell] or "")
    except (CellError, ArithmeticError):
        return None
