"""A web page's tables, as one sheet. Many banks send such a page under the name .xls."""

import re
from collections.abc import Mapping

from lxml import etree

from camara.core.messages import say
from camara.integrations.tables.limits import MAX_COLUMNS
from camara.integrations.tables.sheet import TOO_MANY_COLUMNS, Cell, FileError, Line, Sheet
from camara.integrations.tables.workbook_cells import text_cell

_TABLE = re.compile(r"<table\b", re.IGNORECASE)
_ROW = re.compile(r"<tr\b", re.IGNORECASE)
_END = re.compile(r"</table\s*>", re.IGNORECASE)
_UNSEEN = {"script", "style", "xml"}
_BLOCKS = {"p", "div", "caption", "title", "table", "br", "h1", "h2", "h3", "h4", "h5", "h6"}
_MAX_CELLS = 3_000_000


def has_table(text: str) -> bool:
    return bool(_TABLE.search(text) and _ROW.search(text))


def read_page(text: str) -> Sheet:
    if len(_END.findall(text)) < len(_TABLE.findall(text)):
        raise FileError(say("a table of this web page does not end: the file is cut short"))
    grid = _Grid()
    parser = etree.HTMLParser(target=grid, encoding="utf-8", no_network=True)  # type: ignore[call-overload]
    etree.fromstring(text.encode(), parser)
    return Sheet(lambda: iter(grid.lines), "workbook", merged=grid.merged)


class _Grid:
    """The parser's target. Text outside any cell is a row by itself, as a title is."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.merged: dict[int, int] = {}
        self._row: list[Cell] = []
        self._text: list[str] = []
        self._spans: tuple[int, int] | None = None
        # By position, the last row that a cell from above reaches.
        self._covered: dict[int, int] = {}
        self._unseen = self._cells = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._unseen += tag in _UNSEEN
        if tag in ("tr", "table"):
            self._end_row()
        elif tag in ("td", "th"):
            self._end_cell()
            self._spans = _span(attributes, "colspan"), _span(attributes, "rowspan")
        elif tag in _BLOCKS:
            self._break()

    def end(self, tag: str) -> None:
        self._unseen -= tag in _UNSEEN
        if tag in ("td", "th"):
            self._end_cell()
        elif tag == "tr":
            self._end_row()
        elif tag in _BLOCKS:
            self._break()

    def data(self, text: str) -> None:
        if not self._unseen:
            self._text.append(text)

    def close(self) -> None:
        self._end_row()

    def _break(self) -> None:
        if self._spans or self._row:
            self._text.append(" ")
        else:
            self._end_row()

    def _end_cell(self) -> None:
        text, spans = " ".join("".join(self._text).split()), self._spans
        self._text, self._spans = [], None
        if not (spans or text):
            return
        (columns, rows), number = spans or (1, 1), len(self.lines) + 1
        while self._covered.get(len(self._row), 0) >= number:
            self._row.append("")
        for place in range(len(self._row), len(self._row) + columns) if rows > 1 else ():
            self._covered[place], self.merged[place] = number + rows - 1, number
        self._row += [text_cell(text), *[""] * (columns - 1)]
        if len(self._row) > MAX_COLUMNS:
            raise FileError(TOO_MANY_COLUMNS, number)

    def _end_row(self) -> None:
        self._end_cell()
        if self._row:
            self.lines.append((len(self.lines) + 1, self._row))
            self._cells, self._row = self._cells + len(self._row), []
        if self._cells > _MAX_CELLS:
            raise FileError(say("a web page may have at most {:,} cells", _MAX_CELLS))


def _span(attributes: Mapping[str, str], name: str) -> int:
    stated = attributes.get(name, "").strip()
    return max(int(stated), 1) if re.fullmatch("[0-9]{1,4}", stated) else 1
