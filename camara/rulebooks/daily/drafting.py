"""From the charges that a close carries to each account's lines and documents."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from camara.billing.results import Results
from camara.config.rules import Rules
from camara.db.database import Tx
from camara.folios import MARKET, DailyFuf, Fuecd
from camara.folios.daily import Form, Issuer
from camara.rulebooks.daily.batches import histories
from camara.settlement.charges import Charge, iva_on
from camara.settlement.closes import Close
from camara.settlement.daily.charges import Reported, amount_before, as_charge, invoice_of
from camara.settlement.daily.cycle import version_before
from camara.settlement.periods import Period
from camara.settlement.statements import Billed, Dates, Document, Line


@dataclass(frozen=True, slots=True)
class Placed:
    """A line and its document. One that bills nothing is only listed in the XML."""

    fuf: DailyFuf
    line: Line
    price: Decimal | None = None
    estimated: bool = False


def place_reported(tx: Tx, rules: Rules, close: Close) -> defaultdict[str, list[Placed]]:
    """By account. A day keeps the rule tables that it was first billed with."""
    results = Results(tx, MARKET, close.number)
    rules_of = cache(lambda day: results.rules_for(Period.of_day(day), rules))
    fuecd_of = cache(Fuecd)
    placed = defaultdict(list)
    for history in histories(tx, close.number, close.input_version):
        last = history[-1]
        carrier = fuecd_of(close.period.day, last.account)
        original = fuecd_of(last.operating_day, last.account)
        each = _placed(carrier, original, history, rules_of(last.operating_day))
        if each.line.amount or not last.version:
            placed[last.account].append(each)
    return placed


def place_own(close: Close, account: str, charge: Charge) -> Placed:
    """A charge that the operator adds itself."""
    fuecd = Fuecd(close.period.day, account)
    line = Line(fuecd.line(charge.code), str(close.period), charge)
    return Placed(fuecd.document("P" if charge.amount > 0 else "C", "0"), line)


def by_document(placed: Sequence[Placed]) -> Mapping[DailyFuf, list[Placed]]:
    """In the order in which CENACE lists them."""
    grouped = defaultdict(list)
    for each in placed:
        grouped[each.fuf].append(each)
    return {fuf: grouped[fuf] for fuf in sorted(grouped, key=listing_order)}


def listing_order(fuf: DailyFuf) -> tuple[object, ...]:
    return fuf.version, fuf.form == "T", fuf.by_house, fuf.form == "C"


def billed_documents(placed: Sequence[Placed], dates: Dates) -> Iterator[Document]:
    for fuf, listed in by_document(placed).items():
        if lines := tuple(each.line for each in listed if each.line.amount):
            yield Document(fuf, dates.due(lines[0].amount), lines)


def _placed(carrier: Fuecd, original: Fuecd, history: Sequence[Reported], rules: Rules) -> Placed:
    """Whoever issued a line's invoice issues each note on it (Billing Manual 4.7.3)."""
    last, invoice = history[-1], invoice_of(history, rules)
    issuer: Issuer = "P" if invoice.startswith("P") else "C"
    before = None
    if last.version:
        amount = amount_before(history)
        version = version_before(last.version, last.operating_day, carrier.operating_day, rules)
        before = Billed(version, amount, iva_on(amount, rules), issuer == "P")
    ful = original.line(last.code, last.version)
    line = Line(ful, str(last.operating_day), as_charge(history, rules), before)
    form: Form = "T" if invoice.endswith("T") else "0"
    if before:
        form = "D" if (line.amount > 0) == before.first_positive else "C"
    return Placed(carrier.document(issuer, form, last.version), line, last.price, last.estimated)
