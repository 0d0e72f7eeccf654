"""A statement as a value: its documents, their lines, and how corrections find their place."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Deadlines
from camara.core.calendar import BankCalendar
from camara.core.money import ZERO, total
from camara.folios import Fuec, Fuf
from camara.folios.long_term import DocumentKind
from camara.folios.reading import AnyFuec, AnyFuf, AnyFul
from camara.settlement.charges import Annex, Charge


@dataclass(frozen=True, slots=True)
class Billed:
    """Where a line stands after all its versions so far."""

    version: int
    amount: Decimal
    iva: Decimal
    first_positive: bool


@dataclass(frozen=True, slots=True)
class Line:
    """`charge` is the whole amount as it now stands. The line bills what is new in it."""

    ful: AnyFul
    period: str
    charge: Charge
    before: Billed | None = None

    @property
    def amount(self) -> Decimal:
        return self.charge.amount - (self.before.amount if self.before else ZERO)

    @property
    def iva(self) -> Decimal:
        return self.charge.iva - (self.before.iva if self.before else ZERO)


@dataclass(frozen=True, slots=True)
class Document:
    """An invoice or a note. All its lines have the same sign."""

    fuf: AnyFuf
    due_on: date
    lines: tuple[Line, ...]

    @property
    def amount(self) -> Decimal:
        return total(line.amount for line in self.lines)

    @property
    def iva(self) -> Decimal:
        return total(line.iva for line in self.lines)

    @property
    def total(self) -> Decimal:
        return self.amount + self.iva


@dataclass(frozen=True, slots=True)
class Dates:
    issued_on: date
    invoice_by: date
    party_pays: date
    house_pays: date
    # Whether `issued_on` is a day that has passed.
    is_backdated: bool = False
    is_history: bool = False

    @classmethod
    def counted(
        cls, issued_on: date, start: date, days: Deadlines, calendar: BankCalendar
    ) -> "Dates":
        return cls(
            issued_on,
            invoice_by=calendar.add(start, days.invoice_asked),
            party_pays=calendar.add(start, days.party_pays),
            house_pays=calendar.add(start, days.house_pays),
        )

    def due(self, amount: Decimal) -> date:
        return self.party_pays if amount < 0 else self.house_pays


@dataclass(frozen=True, slots=True)
class Statement:
    fuec: AnyFuec
    # In the daily market, the account's number.
    contract: int
    close: int
    period: str
    dates: Dates
    documents: tuple[Document, ...]
    annexes: tuple[Annex, ...] = ()
    # The part of a net in the party's favour that is not paid yet, and what it waits for.
    held: Decimal = ZERO
    held_for: str | None = None

    @property
    def due_on(self) -> date:
        """That of the documents on the net's side."""
        side = (each for each in self.documents if (each.total < 0) == (self.net < 0))
        return min((each.due_on for each in side), default=self.dates.house_pays)

    @property
    def net(self) -> Decimal:
        return total(document.total for document in self.documents)


def original_lines(fuec: Fuec, period: str, charges: Iterable[Charge]) -> list[Line]:
    return [Line(fuec.line(each.code), period, each) for each in charges if each.amount]


def corrected_lines(
    fuec: Fuec, period: str, charges: Iterable[Charge], billed: Mapping[str, Billed]
) -> Iterator[Line]:
    """A changed line keeps its FUEC and code. One never billed starts at version 1."""
    for each in charges:
        before = billed.get(each.code)
        line = Line(fuec.line(each.code, before.version + 1 if before else 1), period, each, before)
        if line.amount:
            yield line


def documents(fuec: Fuec, lines: Iterable[Line], dates: Dates) -> tuple[Document, ...]:
    grouped: dict[Fuf, list[Line]] = {}
    for line in lines:
        grouped.setdefault(_document_for(fuec, line), []).append(line)
    order = sorted(grouped, key=lambda fuf: (fuf.kind != "F", fuf.by_house, fuf.kind))
    return tuple(
        Document(fuf, dates.due(grouped[fuf][0].amount), tuple(grouped[fuf])) for fuf in order
    )


def _document_for(fuec: Fuec, line: Line) -> Fuf:
    """Whoever is paid issues the invoice, and then every note on its lines (Guide 9.4.10)."""
    if line.charge.is_note:
        return fuec.document("C" if line.amount > 0 else "D", by_house=True)
    if line.before is None:
        return fuec.document("F", by_house=line.amount < 0)
    kind: DocumentKind = "D" if (line.amount > 0) == line.before.first_positive else "C"
    return fuec.document(kind, by_house=not line.before.first_positive)
