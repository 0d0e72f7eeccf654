"""What each document of a daily statement bills, as the participant sees it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.money import ZERO, total
from camara.folios.daily import DailyFuf
from camara.integrations.ecd import Amounts, Concept, DailyStatement, Invoice

_NOTHING = Amounts(ZERO, ZERO, ZERO)


@dataclass(frozen=True, slots=True)
class BilledLine:
    """`previous` and `new` are the line's amounts, and `amount` and `iva` what is billed now."""

    concept: Concept
    previous: Decimal
    new: Decimal
    amount: Decimal
    iva: Decimal


@dataclass(frozen=True, slots=True)
class BilledDocument:
    """`fuf` is as written, even if it is malformed. Positive is in the participant's favour."""

    fuf: str
    due: date
    amount: Decimal
    iva: Decimal
    invoice: Invoice
    lines: tuple[BilledLine, ...]

    @property
    def total(self) -> Decimal:
        return self.amount + self.iva


def signed(fuf: DailyFuf, amount: Decimal) -> Decimal:
    """A concept's amount as written, turned into the participant's view, or the reverse."""
    return amount if fuf.by_house == (fuf.form == "T") else -amount


def documents(statement: DailyStatement) -> list[BilledDocument]:
    """All of them, in their order, the empty ones too. A note bills new less previous."""
    return list(map(_document, statement.invoices))


def changes(note: Invoice) -> Iterator[tuple[Concept | None, Concept | None]]:
    """Each previous concept with the new one that follows it. A sound note lacks neither."""
    previous = None
    for concept in note.concepts:
        if concept.difference:
            yield previous, concept
            previous = None
        else:
            if previous:
                yield previous, None
            previous = concept
    if previous:
        yield previous, None


def fuf_of(invoice: Invoice) -> DailyFuf | None:
    try:
        return DailyFuf.parse(invoice.fuf)
    except InputError:
        return None


def _document(invoice: Invoice) -> BilledDocument:
    sign = _sign(invoice)
    if invoice.version:
        lines = tuple(_line(new, _before(old, new), sign) for old, new in changes(invoice) if new)
    else:
        lines = tuple(_line(concept, _NOTHING, sign) for concept in invoice.concepts)
    amount, iva = total(line.amount for line in lines), total(line.iva for line in lines)
    return BilledDocument(invoice.fuf, invoice.due_on, amount, iva, invoice, lines)


def _line(concept: Concept, before: Amounts, sign: int) -> BilledLine:
    now = concept.amounts
    figures = (before.amount, now.amount, now.amount - before.amount, now.iva - before.iva)
    # Adding zero takes the sign off a negative zero.
    return BilledLine(concept, *(sign * figure + ZERO for figure in figures))


def _before(previous: Concept | None, new: Concept) -> Amounts:
    """Where the previous concept is missing, the written difference tells what it was."""
    if previous:
        return previous.amounts
    now, change = new.amounts, new.difference or _NOTHING
    return Amounts(now.amount + change.amount, now.iva + change.iva, now.total + change.total)


def _sign(invoice: Invoice) -> int:
    """Where the FUF cannot be read, the document's other attributes tell."""
    if fuf := fuf_of(invoice):
        return int(signed(fuf, Decimal(1)))
    bilateral = not invoice.version and invoice.type.endswith("notacredito")
    return 1 if (invoice.issuer == "cenace") == bilateral else -1
