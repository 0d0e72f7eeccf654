"""A document as its CFDI must show it: unsigned amounts, and the invoices that it adjusts."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from camara.billing.results import Results
from camara.config.rules import ChargeType, Rules
from camara.context import Context
from camara.core.errors import SetupError
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.integrations.cfdi import Concept, Invoice, PaidDocument, Tax, Taxpayer, local_time
from camara.registry.parties import Party
from camara.settlement.periods import Period

REPLACES = "04"
RELATION_OF_KIND = {"C": "01", "D": "02"}


@dataclass(frozen=True, slots=True)
class FiscalDocument:
    portfolio: str
    fuf: str
    close: int
    party: str
    kind: Literal["F", "C", "D"]
    by_house: bool
    due_on: date
    concepts: Sequence[Concept]
    # For a note, the FUFs of the invoices that first billed its lines.
    adjusts: Sequence[str]

    @property
    def total(self) -> Decimal:
        return total(each.amount + each.iva for each in self.concepts)

    def invoice(
        self,
        issuer: Taxpayer,
        receiver: Taxpayer,
        issued_at: datetime,
        relations: Mapping[str, Sequence[str]],
        terms: str = "",
    ) -> Invoice:
        related = {kind: tuple(uuids) for kind, uuids in relations.items() if uuids}
        parties = issuer, receiver
        return Invoice(
            self.fuf, self.kind, *parties, issued_at, tuple(self.concepts), related, terms
        )

    def paid(self, uuid: str, instalment: int, before: Decimal, amount: Decimal) -> PaidDocument:
        """One payment of it, after others that came to `before`."""
        taxes = []
        for rate in sorted({n.iva_rate for n in self.concepts if n.iva_rate is not None}):
            own = [each for each in self.concepts if each.iva_rate == rate]
            taxes.append(Tax(total(n.amount for n in own), rate, total(n.iva for n in own)))
        highest = taxes.pop() if taxes else Tax(ZERO, ZERO, ZERO)
        return PaidDocument(
            uuid=uuid,
            fuf=self.fuf,
            instalment=instalment,
            balance_before=self.total - before,
            paid=amount,
            total=self.total,
            taxed_base=highest.base,
            iva=highest.iva,
            iva_rate=highest.rate,
            at_other_rates=tuple(taxes),
        )


@dataclass(frozen=True, slots=True)
class _Line:
    ful: str
    period: str
    code: str
    version: int
    name: str
    against: str
    amount: Decimal
    iva: Decimal
    quantity: Decimal | None
    unit: str
    # The invoice that first billed it.
    first_fuf: str
    # Only a manual charge says this itself.
    taxed: bool | None


def payment_form(kind: str) -> Literal["03", "17"]:
    return "17" if kind in ("set-off", "collateral") else "03"


def fiscal_document(tx: Tx, context: Context, portfolio: str, fuf: str) -> FiscalDocument | None:
    """The document in force under that FUF."""
    key = {"portfolio": portfolio, "fuf": fuf}
    row = tx.row(
        "SELECT close, party, kind, by_house, d.due_on "
        "FROM document d JOIN statement USING (portfolio, fuec, close) "
        "WHERE portfolio = :portfolio AND fuf = :fuf",
        **key,
    )
    if row is None:
        return None
    lines = tx.all(
        _Line,
        """
        SELECT ful, period, code, version, name, l.against, l.amount, iva, quantity, unit,
               coalesce(adjusts, (
            SELECT fuf FROM statement_line first
            WHERE (first.portfolio, first.period, first.contract, first.code)
                = (l.portfolio, l.period, l.contract, l.code) ORDER BY version LIMIT 1
        )) AS first_fuf, taxed
        FROM statement_line l LEFT JOIN manual_charge USING (portfolio, period, contract, code)
        WHERE portfolio = :portfolio AND fuf = :fuf ORDER BY ful
        """,
        **key,
    )
    concepts = _concepts(Results(tx, portfolio, row.close), context, lines)
    adjusts = sorted({line.first_fuf for line in lines} - {fuf})
    return FiscalDocument(
        portfolio, fuf, row.close, row.party, row.kind, row.by_house, row.due_on, concepts, adjusts
    )


def ever_issued(tx: Tx, context: Context, portfolio: str) -> dict[tuple[str, int], FiscalDocument]:
    """Return every document by its FUF and close, cancelled ones too, with just its taxes."""
    rows = tx.rows(
        """
        SELECT fuf, l.close, party, kind, by_house, d.due_on, l.period, code, l.against, taxed,
               abs(l.amount) AS amount, abs(l.iva) AS iva
        FROM issued_line l JOIN issued_document d USING (portfolio, fuf, fuec, close)
        LEFT JOIN (SELECT portfolio, period, contract, code, taxed FROM manual_charge) m
            USING (portfolio, period, contract, code)
        JOIN issued_statement USING (portfolio, fuec, close) WHERE portfolio = :portfolio
        """,
        portfolio=portfolio,
    )
    results, periods = Results(tx, portfolio, 0), {row.period for row in rows}
    rules = {each: results.rules_for(Period.parse(each), context.rules) for each in periods}
    concepts = defaultdict(list)
    for (
        fuf,
        close,
        party,
        kind,
        by_house,
        due_on,
        period,
        code,
        against,
        taxed,
        amount,
        iva,
    ) in rows:
        line = _Line("", period, code, 0, "", against, amount, iva, None, "", "", taxed)
        charge, _ = _in_catalogue(line, rules[period], context.rules)
        rate = rules[period].tax.iva_rate if charge.taxed else None
        concepts[fuf, close, party, kind, by_house, due_on].append(
            Concept("", "", amount, iva, rate, "", "")
        )
    return {key[:2]: FiscalDocument(portfolio, *key, own, ()) for key, own in concepts.items()}


def house_as_taxpayer(context: Context) -> Taxpayer:
    house = context.house
    if not (house.rfc and house.postal_code):
        raise SetupError(
            "A CFDI needs the house's rfc and postal_code, under [house] in camara.toml."
        )
    return Taxpayer(house.rfc, house.name, house.tax_regime, house.postal_code)


def as_taxpayer(party: Party) -> Taxpayer:
    return Taxpayer(party.rfc, party.name, party.tax_regime, party.postal_code)


def moment_of_sealing(context: Context, issuer: Taxpayer) -> datetime:
    """Read the clock once, in the place of issue. A PAC takes a CFDI for 72 hours from then."""
    return local_time(context.now(), issuer.postal_code)


def _concepts(results: Results, context: Context, lines: Sequence[_Line]) -> list[Concept]:
    """The tax is that of the line's own period. The SAT's keys are today's."""
    periods = {line.period for line in lines}
    rules = {each: results.rules_for(Period.parse(each), context.rules) for each in periods}
    concepts = []
    for line in lines:
        then = rules[line.period]
        charge, keys = _in_catalogue(line, then, context.rules)
        # A correction bills a difference in money, which has no quantity of its own.
        counted = (line.quantity or 0) > 0 and not line.version and keys.unit_key
        concepts.append(
            Concept(
                ful=line.ful,
                description=f"{line.name}, {line.period}",
                amount=abs(line.amount),
                iva=abs(line.iva),
                iva_rate=then.tax.iva_rate if charge.taxed else None,
                product_key=keys.product_key or context.rules.invoicing.product_key,
                unit_key=keys.unit_key if counted else context.rules.invoicing.unit_key,
                quantity=line.quantity if counted and line.quantity else Decimal(1),
            )
        )
    return concepts


def _in_catalogue(line: _Line, then: Rules, now: Rules) -> tuple[ChargeType, ChargeType]:
    """The market's own codes are not in it, even where one is spelled like one of ours."""
    if line.taxed is not None:
        manual = ChargeType(code=line.code, name=line.name, taxed=line.taxed)
        return manual, manual
    if line.against in ("market", "fund"):
        unit_key = "MWH" if line.unit.upper() == "MWH" else ""
        reported = ChargeType(code=line.code, name=line.name, unit_key=unit_key)
        return reported, reported
    kind = "late_interest"
    if line.against != "reserve":
        [kind] = (kind for kind, charge in then.charges.items() if charge.code == line.code)
    return then.charges[kind], now.charges.get(kind, then.charges[kind])
