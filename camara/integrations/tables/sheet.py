"""A grid of raw cells: what every file format is turned into before it is understood."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations.tables.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_ROWS

TOO_LONG = say("a cell may have at most {:,} characters", MAX_CELL_CHARACTERS)
TOO_MANY_COLUMNS = say("a table may have at most {:,} columns", MAX_COLUMNS)
TOO_MANY_ROWS = say("a table may have at most {:,} rows: split the file", MAX_ROWS)

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")


class FileError(Exception):
    """The file cannot be read any further."""

    def __init__(self, problem: str, row: int | None = None) -> None:
        self.problem = problem
        self.row = row


@dataclass(frozen=True, slots=True)
class Stored:
    """A number or a date that the file holds as such, so that its spelling is in no doubt."""

    type: Literal["number", "date"]
    text: str


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that has no value and yet is not empty, such as a formula never calculated."""

    problem: str
    text: str


Cell = str | Stored | Unreadable
Line = tuple[int, Sequence[Cell]]


class Unterminated(list[str]):
    """The cells of a last line that has no line ending, and so may have been cut short."""


@dataclass(frozen=True)
class Sheet:
    """Each call of `lines` starts from the top, without disturbing the earlier ones."""

    lines: Callable[[], Iterator[Line]]
    format: Literal["text", "workbook", "reply"]
    delimiter: str = ""
    name: str = ""
    # By position, the first row of the lowest cell that is merged downwards. A workbook lists
    # these after its rows, so they are known once `lines` is exhausted.
    merged: dict[int, int] = field(default_factory=dict)
    # The same lines, many at a time, if the format can tell that so many take little memory.
    blocks: Callable[[], Iterator[Sequence[Line]]] | None = None


def raw_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def text_of(cell: Cell) -> str:
    """The cell on one trimmed line, without the marks that make a spreadsheet keep it as text."""
    text = raw_text(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = one_line(text)
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    quoted = "' " in f"{text[1:]} "
    return text if quoted else text.removeprefix("'").lstrip()


def filled(cells: Sequence[Cell]) -> list[str]:
    """The text of the cells that have any."""
    return [text for cell in cells if cell and (text := text_of(cell))]
