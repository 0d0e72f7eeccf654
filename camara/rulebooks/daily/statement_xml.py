"""A daily statement as XML in CENACE's shape, with its zero lines and empty documents."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.issuing import Heading
from camara.config.rules import Rules
from camara.core.calendar import DAY
from camara.core.money import ZERO
from camara.folios import DailyFuf, Fuecd
from camara.folios.daily import Form, Issuer
from camara.integrations import ecd
from camara.rulebooks.daily.billed import signed
from camara.rulebooks.daily.drafting import Placed, by_document, listing_order
from camara.settlement.daily.cycle import days_to_carrier
from camara.settlement.statements import Statement

_ISSUERS: tuple[Issuer, ...] = ("P", "C")
_ORIGINALS: tuple[Form, ...] = ("0", "T")
_NOTES: tuple[Form, ...] = ("D", "C")
_MAIN_SYSTEM = "SIN"


@dataclass(frozen=True, slots=True)
class EcdWriter:
    rules: Rules
    placed: Mapping[str, Sequence[Placed]]
    systems: Mapping[str, str]

    def write(self, heading: Heading, statement: Statement) -> bytes:
        fuecd = Fuecd.parse(str(statement.fuec))
        placed = self.placed[fuecd.account]
        listed = by_document(placed)
        versions = {*range(len(days_to_carrier(self.rules))), *(fuf.version for fuf in listed)}
        invoices = (
            self._invoice(heading, statement, fuf, lines)
            for fuf in sorted(_documents_of(fuecd, versions), key=listing_order)
            for lines in _by_day(listed.get(fuf, ()))
        )
        return ecd.write_ecd(
            ecd.DailyStatement(
                fuecd=str(fuecd),
                participant=fuecd.key,
                account=fuecd.account,
                operating_day=fuecd.operating_day,
                issued_on=statement.dates.issued_on,
                system=self.systems.get(fuecd.account, _MAIN_SYSTEM),
                invoices=tuple(invoices),
                estimated=any(each.estimated for each in placed),
                clabe=heading.clabe,
            )
        )

    def _invoice(
        self, heading: Heading, statement: Statement, fuf: DailyFuf, lines: Sequence[Placed]
    ) -> ecd.Invoice:
        issuer = heading.house if fuf.by_house else heading.parties[fuf.key]
        dates = statement.dates
        return ecd.Invoice(
            version=fuf.version,
            fuf=str(fuf),
            type=ecd.TYPES[fuf.issuer + fuf.form],
            issuer=ecd.ISSUERS[fuf.issuer],
            due_on=dates.party_pays if fuf.participant_pays else dates.house_pays,
            concepts=tuple(concept for each in lines for concept in _concepts(each)),
            taxpayer=ecd.Taxpayer(issuer.rfc or "", issuer.name, issuer.address or ""),
            operating_day=self._corrected_day(fuf, lines) if fuf.version else None,
        )

    def _corrected_day(self, fuf: DailyFuf, lines: Sequence[Placed]) -> date:
        """An empty note of a dispute has the day that the others of its version correct."""
        days = days_to_carrier(self.rules)
        if fuf.version < len(days):
            return fuf.statement.operating_day - DAY * days[fuf.version]
        others = (n for n in self.placed[fuf.statement.account] if n.fuf.version == fuf.version)
        return date.fromisoformat((lines[0] if lines else next(others)).line.period)


def _documents_of(fuecd: Fuecd, versions: set[int]) -> Iterator[DailyFuf]:
    for version in versions:
        for issuer in _ISSUERS:
            for form in _NOTES if version else _ORIGINALS:
                yield fuecd.document(issuer, form, version)


def _by_day(lines: Sequence[Placed]) -> list[list[Placed]]:
    """An element names one day, so a note of disputes over several is listed once for each."""
    days = sorted({each.line.period for each in lines})
    return [[each for each in lines if each.line.period == day] for day in days] or [[]]


def _concepts(placed: Placed) -> Iterator[ecd.Concept]:
    """A changed line is its previous version, and then the new one with the difference."""
    line, charge = placed.line, placed.line.charge

    def written(amount: Decimal, iva: Decimal) -> ecd.Amounts:
        return ecd.Amounts(*(signed(placed.fuf, n) + ZERO for n in (amount, iva, amount + iva)))

    difference = None
    if before := line.before:
        previous = f"{line.ful.statement}-{charge.code}{before.version}"
        yield ecd.Concept(previous, charge.name, written(before.amount, before.iva))
        difference = written(-line.amount, -line.iva)
    measure = None
    if charge.quantity is not None or placed.price is not None:
        measure = ecd.Measure(charge.quantity, charge.unit, placed.price)
    amounts = written(charge.amount, charge.iva)
    yield ecd.Concept(str(line.ful), charge.name, amounts, difference, measure)
