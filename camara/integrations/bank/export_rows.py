"""The rows of a bank's export, read with the input tables' readers of numbers and dates."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import ZERO, rounded
from camara.integrations.bank import export_columns
from camara.integrations.bank.export_sheets import Export
from camara.integrations.bank.export_titles import other_money
from camara.integrations.tables.captions import line_of
from camara.integrations.tables.cells import ColumnReader
from camara.integrations.tables.date_order import DateOrder, with_century
from camara.integrations.tables.dates import parse_date
from camara.integrations.tables.decimal_mark import DecimalMark
from camara.integrations.tables.identifiers import LOST_DIGITS, SPREADSHEET_DIGITS
from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.measures import PESOS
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
_EMPTY = ("", "0", "0.00", "$0.00", *_NOTHING)
_TIME = re.compile(r"[ T][0-9]{1,2}:[0-9]{2}(?::[0-9.]{2,9})?(?: ?[ap]\.? ?m\.?)?$", re.IGNORECASE)
_DAY_MONTH_YEAR = re.compile("([0-3]?[0-9])([01][0-9])(20[0-9]{2})")
_SIDE = re.compile(r"^(?:CR|DR|DB)\.? ?(?=[$0-9])|(?<=[0-9]) ?(?:CR|DR|DB)\.?$", re.IGNORECASE)
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+", re.IGNORECASE)
_CENTAVOS = re.compile(r"[0-9][.,][0-9]{2}(?![0-9])")
_LAST_WORDS = re.compile(r"\W*(?:(?:sub)?total(?:es)?|sin movimientos|fin de.*)\W*", re.IGNORECASE)
_MAX_CONTINUED = 10
_SUMMARY = re.compile(r"\W*(?:(?:sub)?total|suma|saldo|sin movimientos)", re.IGNORECASE)


def _centavos(text: str) -> str:
    amount = bounded(text)
    if amount != rounded(amount):
        raise CellError(say("it has a fraction of a centavo"))
    return text


def _day(text: str) -> str:
    """Santander writes '02042026', whose first zero a spreadsheet may drop."""
    bare = _TIME.sub("", text.strip("' "))
    figures = _DAY_MONTH_YEAR.fullmatch(bare)
    return parse_date("/".join(figures.groups()) if figures else with_century(bare))


_MONEY = Kind("number", say("an amount such as 1,234.50"), _centavos, words=_NOTHING, marks=_SIDE)
_DATE = Kind("date", say("a date such as 31/03/2025"), _day)


@dataclass(frozen=True, slots=True)
class Row:
    """`credit` holds the signed amount, where one column has both directions.

    `others` has the cells of the columns that the map does not name, by their folded names.
    """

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
    has_balance: bool
    others: Mapping[str, str]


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
        mark, self._order = DecimalMark(self._sheet, layout), DateOrder(layout)
        self._shape = Shape(self._sheet, layout)
        self._readers = {
            each.name: ColumnReader(each, position, mark, self._order)
            for each, position in zip(columns, sources, strict=True)
        }

        self._export, taken = export, set(self._positions.values())
        self._others = {
            folded(n): at for at, n in enumerate(self._heading.names) if at not in taken
        }
        self._currencies = export_columns.currency_columns(export)
        self._account = export_columns.account_column(export)

    @cached_property
    def _sign(self) -> int | None:
        """The column that says which amounts are debits, unless they say so themselves."""
        lines = list(filter(self._is_dated, export_columns.first_lines(self._export)))
        amounts = (text_of(self._cell(cells, self._map.amount)) for cells in lines)
        is_signed = any(re.search("[-−(]|D[RB]", each, re.IGNORECASE) for each in amounts)
        if is_signed and not self._map.sign:
            return None
        return export_columns.sign_column(self._export, lines)

    def rows(self) -> Iterator[Row]:
        if stray := self.stray_line(self._heading.titles):
            raise InputError("{!t}: this line is above the header", self._place(stray))
        row, last = None, 0
        for number, cells in (n for n in self._sheet.lines() if n[0] > self._heading.row):
            if row and (more := self._continuation(cells)) and number - last <= _MAX_CONTINUED:
                row = replace(row, texts=tuple(map(" ".join, zip(row.texts, more, strict=True))))
            elif not self._is_remark((number, cells)):
                yield from [row] if row else []
                row, last = self._row(number, cells), number
            elif money := other_money(line_of(cells)):
                raise self._not_pesos(number, money)
        yield from [row] if row else []
        if doubt := self._order.doubt():
            raise InputError("column {}: {!t}", self._map.date, doubt)

    def stray_line(self, lines: Iterable[Line]) -> int | None:
        """The first of some rows outside the table that has a line's date and balance."""
        for number, cells in lines:
            has_balance = re.search("[0-9]", text_of(self._cell(cells, self._map.balance)))
            if has_balance and self._is_dated(cells):
                return number
        return None

    def _continuation(self, cells: Sequence[Cell]) -> list[str]:
        """Return the texts of a row that has no date and no figure, but goes on with a line's."""
        if any(text_of(self._cell(cells, n)) not in _EMPTY for n in self._readers):
            return []
        texts = [text_of(self._cell(cells, name)) for name in self._map.text]
        return texts if any(texts) and not _LAST_WORDS.fullmatch("".join(texts)) else []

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
        self._check_currency(number, cells)
        account = self._identifier(number, cells, columns.account)
        if not columns.account and self._account is not None:
            account = re.sub("[^0-9]", "", "".join(filled(cells[self._account :][:1])))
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
            credit=self._signed(number, cells, _amount(credit)),
            debit=_amount(debit),
            balance=_amount(balance),
            account=account,
            reference=self._identifier(number, cells, columns.reference),
            texts=tuple(text_of(self._cell(cells, name)) for name in columns.text),
            clabe=self._identifier(number, cells, columns.counterparty_clabe),
            rfc=text_of(self._cell(cells, columns.counterparty_rfc)),
            name=text_of(self._cell(cells, columns.counterparty_name)),
            has_balance=bool(balance),
            others={n: text_of(cells[at]) for n, at in self._others.items() if at < len(cells)},
        )

    def _signed(self, number: int, cells: Sequence[Cell], amount: Decimal) -> Decimal:
        if self._sign is None or not amount:
            return amount
        try:
            text = "".join(filled(cells[self._sign :][:1]))
            sign = export_columns.sign_of(self._export, self._sign, text)
        except InputError as error:
            raise InputError("{}, {}", self._place(number), error) from None
        if amount < 0 < sign:
            raise self._fault(number, cells, self._map.amount, say("its sign says otherwise"))
        return abs(amount) * sign

    def _check_currency(self, number: int, cells: Sequence[Cell]) -> None:
        for text in filled([cells[at] for at in self._currencies if at < len(cells)]):
            try:
                PESOS.parse(text)
            except CellError:
                raise self._not_pesos(number, text[:40]) from None

    def _not_pesos(self, number: int, money: str) -> InputError:
        return InputError(
            "{!t}: this line is in {}, and a trust account is in pesos", self._place(number), money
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
            value = (self._readers[name][self._cell(cells, name)] or "") if name else ""
            side = _SIDE.search(text_of(self._cell(cells, name)))
            return self._by_side(name, value, side[0].upper()) if side else value
        except CellError as error:
            kind = _DATE if name == self._map.date else _MONEY
            problem = error.problem or say("expected {!t}", kind.description)
            raise self._fault(number, cells, name, problem) from None

    def _by_side(self, name: str | None, value: str, side: str) -> str:
        """DR or DB marks a debit or an overdraft, and CR the opposite."""
        is_debit = "D" in side
        if value.startswith("-") or name == (self._map.credit if is_debit else self._map.debit):
            raise CellError(say("its sign says otherwise"))
        return f"-{value}" if is_debit and name != self._map.debit else value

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
