"""What a table is: its columns, the kind of cell in each, and its rows once read."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from camara.integrations.tables.sheet import Cell

Row = Sequence[str | None]
# For cells that depend on each other. Given a row and its cells as written, it returns the final
# row, or None for a row that holds no value.
Finish = Callable[[Row, Sequence[Cell]], Row | None]


class CellError(Exception):
    """A cell is not valid. With no problem given, the fault says what its column expects."""

    def __init__(self, problem: str = "", column: str | None = None) -> None:
        self.problem = problem
        self.column = column


@dataclass(frozen=True)
class Kind:
    """A kind of cell. `parse` gives the canonical spelling of trimmed text, or raises CellError.

    A number reaches `parse` with a decimal point and no grouping, whatever the file's style.
    """

    type: Literal["text", "number", "integer", "date", "boolean"]
    description: str
    parse: Callable[[str], str]
    # Whether values stay under a thousand in practice, which helps to tell what 48,809 means.
    small: bool = False
    # What may stand in place of a value, in capitals. It is passed on as it is.
    words: tuple[str, ...] = ()
    # Whether `parse` accepts, unchanged, every number that is 0 or more and not too long.
    takes_any_unsigned: bool = False
    # What may be written beside a value. It is left out, for whoever has the cell to interpret.
    marks: re.Pattern[str] | None = None

    @property
    def is_numeric(self) -> bool:
        return self.type in ("number", "integer")


@dataclass(frozen=True)
class Column:
    """`required` is about cells. The header may leave out a column that is not, unless `listed`."""

    name: str
    kind: Kind
    required: bool = True
    aliases: tuple[str, ...] = ()
    default: str | None = None
    listed: bool = False


@dataclass(frozen=True)
class TableSpec:
    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    finish: Finish | None = None
    # Whether rows run day after day, so that dates a month apart betray a month-first file.
    daily: bool = False
    # The table that a file is read as, if it has the columns of both.
    yields_to: str | None = None


@dataclass(frozen=True)
class Table:
    """Each row comes with its number as a spreadsheet shows it, its cells in the spec's order."""

    spec: TableSpec
    file: str
    rows: Iterator[tuple[int, Row]]
    # The optional columns that the file does not have at all, and so says nothing of.
    absent: frozenset[str] = frozenset()
    # The names of the file's columns that were not read.
    unused: tuple[str, ...] = ()
    # When its publisher made the file, if it says.
    created: datetime | None = None
