"""Where a daily statement departs from the Billing Manual, recomputed from its own contents."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.core.calendar import DAY, BankCalendar
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line
from camara.folios.daily import DailyFul, Fuecd
from camara.integrations.ecd import (
    DIFFERENCE_TAGS,
    ISSUERS,
    TYPES,
    Concept,
    DailyStatement,
    Invoice,
)
from camara.rulebooks.daily.billed import changes, fuf_of
from camara.settlement.charges import iva_on
from camara.settlement.daily.cycle import LAST_REGULAR_VERSION, days_to_carrier, paydays

_CENTAVO = Decimal("0.01")


def discrepancies(statement: DailyStatement, rules: Rules, calendar: BankCalendar) -> list[str]:
    """Each names its folio, then what is written and what should be."""
    fuecd = _likeliest_fuecd(statement)
    found = list(_heading(statement, fuecd))
    if fuecd:
        found += _due_dates(statement, fuecd, rules, calendar)
    for invoice in statement.invoices:
        if fuecd:
            found += _folios(invoice, fuecd, rules)
        day = fuecd and _settled_day(invoice, fuecd, rules)
        found += _arithmetic(invoice, rules.on(day) if day else rules)
    return list(map(one_line, found))


def remarks(statement: DailyStatement) -> list[str]:
    """Lines that their hourly annexes do not add up to, in either sign.

    No rule says that they must, so these are worth a look and are not discrepancies.
    """
    return [
        one_line(
            say("{}: monto_total is {}, and its hours add up to {}", each.ful, amount, abs(hours))
        )
        for invoice in statement.invoices
        for each in invoice.concepts
        if (hours := each.hourly_sum) is not None
        and abs(abs(hours) - abs(amount := each.amounts.amount)) > _CENTAVO
    ]


def _likeliest_fuecd(statement: DailyStatement) -> Fuecd | None:
    """If the heading contradicts itself the FUFs decide, so that one slip is reported once."""
    candidates = [each for each in (_computed(statement), _written(statement)) if each]
    return max(
        candidates,
        key=lambda fuecd: sum(each.fuf.startswith(str(fuecd)) for each in statement.invoices),
        default=None,
    )


def _computed(statement: DailyStatement) -> Fuecd | None:
    return _fuecd(statement.operating_day, statement.account)


def _written(statement: DailyStatement) -> Fuecd | None:
    try:
        return Fuecd.parse(statement.fuecd)
    except InputError:
        return None


def _fuecd(day: date, account: str) -> Fuecd | None:
    try:
        return Fuecd(day, account)
    except InputError:
        return None


def _heading(statement: DailyStatement, fuecd: Fuecd | None) -> Iterator[str]:
    """The FUECD is the operating day and 7 more, then the account (Billing Manual 3.2, 3.9.4)."""
    name, day = statement.fuecd, statement.operating_day
    if str(_computed(statement)) != name or not fuecd:
        yield say("{}: this is not the FUECD of the account {} on {}", name, statement.account, day)
    if fuecd:
        yield from _differs(name, "clv_participante", statement.participant, fuecd.key)
    if statement.issued_on < day:
        yield say("{}: it was issued on {}, before its operating day", name, statement.issued_on)
    # Disputes over different days can share a statement and a version, and so a FUF.
    listed = Counter((each.fuf, each.operating_day) for each in statement.invoices)
    yield from (
        say("{}: it is listed more than once", fuf) for (fuf, _), n in listed.items() if n > 1
    )


def _due_dates(
    statement: DailyStatement, fuecd: Fuecd, rules: Rules, calendar: BankCalendar
) -> list[str]:
    """All are of one cycle: the FUECD's, or that of a late publication (Billing Manual 3.9.3)."""

    def against(published_on: date) -> list[str]:
        pays, is_paid = paydays(fuecd.dated, published_on, rules, calendar)
        return [
            problem
            for each in statement.invoices
            if (fuf := fuf_of(each))
            for problem in _differs(
                each.fuf, "fecha_pago", each.due_on, pays if fuf.participant_pays else is_paid
            )
        ]

    return min(against(statement.issued_on), against(fuecd.dated), key=len)


def _folios(invoice: Invoice, fuecd: Fuecd, rules: Rules) -> Iterator[str]:
    """A FUF has the current FUECD, and a FUL that of its own day (Billing Manual 3.2)."""
    if fuf := fuf_of(invoice):
        expected = fuecd.document(fuf.issuer, fuf.form, fuf.version)
        yield from _differs(invoice.fuf, "fuf", invoice.fuf, str(expected))
        yield from _differs(invoice.fuf, "tipo", invoice.type, TYPES[fuf.issuer + fuf.form])
        yield from _differs(invoice.fuf, "emisor", invoice.issuer, ISSUERS[fuf.issuer])
        yield from _differs(invoice.fuf, "num_liq", invoice.version, fuf.version)
    else:
        yield say("{}: this is not a FUF", invoice.fuf)
    day = _settled_day(invoice, fuecd, rules)
    if invoice.operating_day is None:
        if invoice.version:
            yield say("{}: the note has no fecha_oper", invoice.fuf)
    elif invoice.version <= LAST_REGULAR_VERSION:
        yield from _differs(invoice.fuf, "fecha_oper", invoice.operating_day, day)
    elif invoice.operating_day > fuecd.operating_day:
        yield say(
            "{}: it corrects {}, which was not yet settled", invoice.fuf, invoice.operating_day
        )
    original = _fuecd(day, fuecd.account) if day else None
    for concept in invoice.concepts:
        yield from _ful(concept, invoice, original)
    listed = Counter(each.ful for each in invoice.concepts)
    yield from (say("{}: it is listed more than once", ful) for ful, n in listed.items() if n > 1)


def _settled_day(invoice: Invoice, fuecd: Fuecd, rules: Rules) -> date | None:
    """Versions 1 to 3 come at fixed ages, and a dispute's at any (Billing Manual 3.4)."""
    if invoice.version > LAST_REGULAR_VERSION:
        return invoice.operating_day
    return fuecd.operating_day - DAY * days_to_carrier(rules)[invoice.version]


def _ful(concept: Concept, invoice: Invoice, original: Fuecd | None) -> Iterator[str]:
    try:
        ful = DailyFul.parse(concept.ful)
    except InputError:
        yield say("{}: this is not a FUL", concept.ful)
        return
    version = invoice.version
    if version and not concept.difference:
        # A dispute need not wait for the regular versions, so it can correct any earlier one.
        disputed = version > LAST_REGULAR_VERSION and ful.version < version
        version = ful.version if disputed else version - 1
    expected = f"{original or ful.statement}-{ful.code}{version}"
    yield from _differs(invoice.fuf, "ful", concept.ful, expected)


def _arithmetic(invoice: Invoice, rules: Rules) -> Iterator[str]:
    """Each line has its own IVA, rounded half up. Only a note has differences."""
    for concept in invoice.concepts:
        written = concept.amounts
        iva = iva_on(written.amount, rules)
        yield from _differs(concept.ful, "iva", written.iva, iva)
        yield from _differs(concept.ful, "total_neto", written.total, written.amount + written.iva)
        if concept.difference and not invoice.version:
            yield say("{}: an original line cannot have differences", concept.ful)
    for previous, new in changes(invoice) if invoice.version else ():
        if previous and new:
            yield from _change(previous, new, invoice)
        elif lone := previous or new:
            yield say(
                "{}: a changed line needs its previous version and then its new one", lone.ful
            )


def _change(previous: Concept, new: Concept, note: Invoice) -> Iterator[str]:
    """Differences are previous less new. A rise goes on a debit note, a fall on a credit note."""
    if previous.ful[:-1] != new.ful[:-1]:
        yield say("{}: it follows {}, which is another line", new.ful, previous.ful)
    for tag, name in zip(DIFFERENCE_TAGS, ("amount", "iva", "total"), strict=True):
        expected = getattr(previous.amounts, name) - getattr(new.amounts, name)
        yield from _differs(new.ful, tag, getattr(new.difference, name), expected)
    rise, fuf = new.amounts.amount - previous.amounts.amount, fuf_of(note)
    if fuf and fuf.form == "C" and rise > 0:
        yield say("{}: it rises, so it belongs on a debit note and not on {}", new.ful, note.fuf)
    if fuf and fuf.form == "D" and rise < 0:
        yield say("{}: it falls, so it belongs on a credit note and not on {}", new.ful, note.fuf)


def _differs(folio: str, name: str, written: object, expected: object) -> Iterator[str]:
    if written != expected:
        yield say("{}: {} is {}, and should be {}", folio, name, written, expected)
