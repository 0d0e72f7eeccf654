"""The rows of a bank's export, read with the input tables' readers of numbers and dates."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import ZERO, rounded
from camara.integrations.bank.export_sheets import Export
from camara.integrations.tables.cells import ColumnReader
from camara.integrations.tables.date_order import DateOrder
from camara.integrations.tables.dates import parse_date
from camara.integrations.tables.decimal_mark import DecimalMark
from camara.integrations.tables.identifiers import LOST_DIGITS, SPREADSHEET_DIGITS
from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.model import CellError, Column, Kind, TableSpec
from camara.integrations.tables.names import folded, single
from camara.integrations.tables.numbers import bounded
from camara.integrations.tables.shape import Shape
from camara.integrations.tables.sheet import (
    Cell,
    Line,
    Stored,
    Unreadable,
    Unterminated,
    filled,
    text_of,
)

_NOTHING = ("-", "–", "$-", "$ -", "--")
_TIME = re.compile(r"[ T][0-9]{1,2}:[0-9]{2}(?::[0-9.]{2,9})?(?: ?[ap]\.? ?m\.?)?$", re.IGNORECASE)
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+", re.IGNORECASE)
_CENTAVOS = re.compile(r"[0-9][.,][0-9]{2}(?![0-9])")
_SUMMARY = re.compile(r"\W*(?:(?:sub)?total|suma|saldo|sin movimientos)", re.IGNORECASE)


def _centavos(text: str) -> str:
    amount = bounded(text)
    if amount != rounded(amount):
        raise CellError(say("it has a fraction of a centavo"))
    return text


_MONEY = Kind("number", say("an amount such as 1,234.50"), _centavos, words=_NOTHING)
_DATE = Kind("date", say("a date such as 31/03/2025"), lambda text: parse_date(_TIME.sub("", text)))


@dataclass(frozen=True, slots=True)
class Row:
    """`credit` holds the signed amount, where one column has both directions."""

    place: str
    day: date
    credit: Decimal
    debit: Decimal
    balance: Decimal
    account: str
    reference: str
    texts: tuple[str, ...]
    clabe: str
    rfc: str
    name: str


class RowReader:
    def __init__(self, export: Export) -> None:
        self._sheet, self._heading, self._map = export.sheet, export.heading, export.columns
        if export.missing:
            raise InputError(
                "{!t}: no column {}", self._place(self._heading.row), export.missing[0]
            )
        self._positions = {name: self._position(name) for name in self._map.names}
        columns = [Column(self._map.date, _DATE)]
        columns += [Column(name, _MONEY, required=False) for name in self._map.money]
        spec = TableSpec("bank export", tuple(columns), key=())
        sources = tuple(self._positions[each.name] for each in columns)
        layout = Layout(spec, self._heading, (sources,))
        mark, self._order = DecimalMark(self._sheet, layout), DateOrder(spec)
        self._shape = Shape(self._sheet, layout)
        self._readers = {
            each.name: ColumnReader(each, position, mark, self._order)
            for each, position in zip(columns, sources, strict=True)
        }

    def rows(self) -> Iterator[Row]:
        if stray := self.stray_line(self._heading.titles):
            raise InputError("{!t}: this line is above the header", self._place(stray))
        for line in self._sheet.lines():
            if line[0] > self._heading.row and not self._is_remark(line):
                yield self._row(*line)
        if doubt := self._order.doubt():
            raise InputError("column {}: {!t}", self._map.date, doubt)

    def stray_line(self, lines: Iterable[Line]) -> int | None:
        """The first of some rows outside the table that has a line's date and balance."""
        for number, cells in lines:
            has_balance = re.search("[0-9]", text_of(self._cell(cells, self._map.balance)))
            if has_balance and self._is_dated(cells):
                return number
        return None

    def _is_remark(self, line: Line) -> bool:
        """Titles, totals and the header again are passed over. What may be a line never is."""
        cells, texts = line[1], filled(line[1])
        if not texts or Heading.of(line).names == self._heading.names:
            return True
        if any(isinstance(cell, Unreadable) for cell in cells[:1]):
            return False
        if self._is_dated(cells):
            figures = (text_of(self._cell(cells, name)) for name in self._map.money)
            is_idle = all(each in ("", *_NOTHING) for each in figures)
            return is_idle and any(map(_SUMMARY.match, texts))
        if _SUMMARY.match(texts[0]):
            return True
        is_short = len(texts) == 1 and not isinstance(cells, Unterminated)
        return (is_short or not re.search("[0-9]", "".join(texts))) and not _CENTAVOS.search(
            texts[0]
        )

    def _row(self, number: int, cells: Sequence[Cell]) -> Row:
        self._check_shape(number, cells)
        columns = self._map
        day = date.fromisoformat(self._read(number, cells, columns.date))
        balance = self._read(number, cells, columns.balance)
        if not balance:
            raise self._fault(number, cells, columns.balance, say("each line needs its balance"))
        account = self._identifier(number, cells, columns.account)
        if columns.account and not account:
            raise self._fault(number, cells, columns.account, say("each line needs its account"))
        credit = self._read(number, cells, columns.amount or columns.credit)
        debit = self._read(number, cells, columns.debit)
        # No balance comes before the oldest line, to show that its amount was erased.
        if {credit, debit} <= {"", *_NOTHING} and not any(map(_SUMMARY.match, filled(cells))):
            raise InputError("{!t}: this line has no amount", self._place(number))
        return Row(
            place=self._place(number),
            day=day,
            credit=_amount(credit),
            debit=_amount(debit),
            balance=_amount(balance),
            account=account or columns.fixed_account or "",
            reference=self._identifier(number, cells, columns.reference),
            texts=tuple(text_of(self._cell(cells, name)) for name in columns.text),
            clabe=self._identifier(number, cells, columns.counterparty_clabe),
            rfc=text_of(self._cell(cells, columns.counterparty_rfc)),
            name=text_of(self._cell(cells, columns.counterparty_name)),
        )

    def _check_shape(self, number: int, cells: Sequence[Cell]) -> None:
        problem = self._shape.problem(cells) if len(cells) != self._shape.width else None
        ends_in_money = len(cells) - 1 in (self._positions[name] for name in self._map.money)
        if isinstance(cells, Unterminated) and ends_in_money and not problem:
            last = text_of(cells[-1])
            if last != "-" and not _CENTAVOS.search(last):
                problem = say(
                    "it ends in {!r} with no line ending: the file may be cut short", last
                )
        if problem:
            raise InputError("{}: {}", self._place(number), problem)

    def _read(self, number: int, cells: Sequence[Cell], name: str | None) -> str:
        try:
            return (self._readers[name][self._cell(cells, name)] or "") if name else ""
        except CellError as error:
            kind = _DATE if name == self._map.date else _MONEY
            problem = error.problem or say("expected {!t}", kind.description)
            raise self._fault(number, cells, name, problem) from None

    def _identifier(self, number: int, cells: Sequence[Cell], name: str | None) -> str:
        cell = self._cell(cells, name)
        text = text_of(cell).strip("' ")
        if isinstance(cell, Unreadable):
            raise self._fault(number, cells, name, cell.problem)
        if _EXPONENT.fullmatch(text) or (
            isinstance(cell, Stored) and len(text) > SPREADSHEET_DIGITS
        ):
            raise self._fault(number, cells, name, LOST_DIGITS)
        return re.sub(r"^([0-9]+)\.0$", r"\1", text)

    def _is_dated(self, cells: Sequence[Cell]) -> bool:
        try:
            return bool(_DATE.parse(text_of(self._cell(cells, self._map.date))))
        except CellError:
            return False

    def _cell(self, cells: Sequence[Cell], name: str | None) -> Cell:
        return cells[self._positions[name]] if name and self._positions[name] < len(cells) else ""

    def _position(self, name: str) -> int:
        names = enumerate(self._heading.names)
        places = [place for place, each in names if folded(each) == folded(name)]
        return single(name, places, self._heading.row)

    def _place(self, number: int) -> str:
        return (
            say("sheet {}, row {}", self._sheet.name, number)
            if self._sheet.name
            else say("row {}", number)
        )

    def _fault(self, number: int, cells: Sequence[Cell], name: str | None, why: str) -> InputError:
        value = text_of(self._cell(cells, name))[:40]
        return InputError(
            "{!t}, column {}, value {!r}: {!t}", self._place(number), name, value, why
        )


def _amount(text: str) -> Decimal:
    return ZERO if not text or text in _NOTHING else rounded(Decimal(text))
