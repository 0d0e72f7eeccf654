"""Calculating every close again, from its own inputs, rule tables, calendar and formulas."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from camara import archive
from camara.billing.calendars import calendar_of_close
from camara.billing.interest import interest_charges
from camara.billing.results import Close, Results, closes
from camara.config.rules import rules_with
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.folios import MARKET
from camara.integrations.ecd import read_ecd
from camara.integrations.xml import parse_xml
from camara.registry.contracts import read_portfolio
from camara.rulebooks.daily.bad_debt import billed_bad_debt
from camara.rulebooks.daily.batches import account_numbers
from camara.rulebooks.daily.billed import documents
from camara.rulebooks.daily.closing import interest_by_account
from camara.rulebooks.daily.drafting import place_own, place_reported
from camara.rulebooks.long_term.calculation import Calculator
from camara.settlement.charges import Outcome
from camara.settlement.gaps import Gaps
from camara.settlement.periods import Period

_NOTHING = (ZERO, ZERO)
_Amounts = Mapping[tuple[int, str], tuple[Decimal, Decimal]]


@dataclass(frozen=True, slots=True)
class Replayed:
    portfolio: str
    period: str
    revision: int
    lines: int
    differences: Sequence[str]


def replay(tx: Tx, context: Context, portfolio: str) -> Iterator[Replayed]:
    """A close builds on the stored results of earlier ones, each of which is itself compared."""
    for close in closes(tx, portfolio):
        key = {"portfolio": portfolio, "close": close.number}
        this_close = "WHERE portfolio = :portfolio AND close = :close"
        calculated = tx.rows(
            "SELECT period, content FROM calculation "
            f"JOIN rule_table ON digest = rules {this_close}",
            **key,
        )
        billed = tx.column(f"SELECT period FROM issued_line {this_close}", **key)
        differences = [
            f"{each} is billed, but was never calculated"
            for each in sorted(set(billed) - {row.period for row in calculated})
        ]
        for row in calculated:
            then = replace(_at(tx, context, portfolio, close), rules=rules_with(row.content))
            try:
                if portfolio != MARKET:
                    differences += _compare(tx, then, portfolio, close, Period.parse(row.period))
                elif row.period == str(close.period):
                    differences += _compare_day(tx, then, close)
            except RefusedError as gap:
                differences.append(" ".join(str(gap).split()))
        differences += _against_the_archive(tx, portfolio, close)
        yield Replayed(portfolio, str(close.period), close.revision, len(billed), differences)


def _at(tx: Tx, context: Context, portfolio: str, close: Close) -> Context:
    """Return the context with the calendar that the close recorded, if it recorded one."""
    recorded = calendar_of_close(tx, portfolio, close.number)
    return replace(context, calendar=recorded or context.calendar)


def _compare(tx: Tx, context: Context, name: str, close: Close, period: Period) -> Iterator[str]:
    results, portfolio = (
        Results(tx, name, close.number),
        read_portfolio(tx, name, close.input_version),
    )
    calculator = Calculator(
        tx, portfolio, close.input_version, results, context.calendar, close.edition
    )
    outcomes = calculator.outcomes(period, context.rules)
    charges = [(each.contract, charge) for each in outcomes for charge in each.charges]
    if own := next(
        (
            each
            for each in closes(tx, name)[::-1]
            if each.period == period and each.number <= close.number
        ),
        None,
    ):
        # Interest is never corrected, so it stays as its own close had it.
        gaps = Gaps()
        charges += interest_charges(tx, _at(tx, context, name, own), name, own, gaps).items()
        gaps.refuse_if_any(f"{name} {period}")
    now = {(contract, charge.code): (charge.amount, charge.iva) for contract, charge in charges}
    then, parties = (
        _billed_by(tx, name, close, period),
        {each.contract: each.party for each in outcomes},
    )
    for contract, code in sorted({*now, *then}):
        issued, found = then.get((contract, code), _NOTHING), now.get((contract, code), _NOTHING)
        line = f"{period.fuec(name, contract, parties.get(contract, 'XXXX'))}-{code}"
        yield from _difference(line, issued, found)
    stored = {each.contract: _kept(each) for each in results.of([period])}
    for each in (each for each in outcomes if stored.get(each.contract) != _kept(each)):
        yield f"the products or stored sums of contract {each.contract:03} in {period} differ"


def _compare_day(tx: Tx, context: Context, close: Close) -> Iterator[str]:
    """Every line that the close carried, whichever day it is of."""
    placed = [n for each in place_reported(tx, context.rules, close).values() for n in each]
    own = list(billed_bad_debt(tx, context, close).items())
    if not close.revision:
        gaps = Gaps()
        interest = interest_charges(tx, context, MARKET, close, gaps)
        gaps.refuse_if_any(f"{MARKET} {close.period}")
        own += interest_by_account(context, interest, account_numbers(tx))
    placed += (place_own(close, account, charge) for account, charge in own)
    now = {f"{n.line.ful} on {n.fuf}": (n.line.amount, n.line.iva) for n in placed}
    rows = tx.rows(
        "SELECT ful, fuf, amount, iva FROM issued_line WHERE (portfolio, close) = (:p, :close)",
        p=MARKET,
        close=close.number,
    )
    then = {f"{row.ful} on {row.fuf}": (row.amount, row.iva) for row in rows}
    for line in sorted({*now, *then}):
        yield from _difference(line, then.get(line, _NOTHING), now.get(line, _NOTHING))


def _difference(
    line: str, issued: tuple[Decimal, Decimal], found: tuple[Decimal, Decimal]
) -> Iterator[str]:
    if issued != found:
        was, should = (f"{amount:,} plus {iva:,} of IVA" for amount, iva in (issued, found))
        yield f"{line} stood at {was}, and comes to {should}"


def _billed_by(tx: Tx, portfolio: str, close: Close, period: Period) -> _Amounts:
    """The sum of each line's versions, as it stood once that close was issued."""
    rows = tx.rows(
        """
        SELECT contract, code, sum(amount), sum(iva) FROM issued_line l
        LEFT JOIN cancellation c USING (portfolio, fuec, close)
        WHERE portfolio = :portfolio AND period = :period AND close <= :close
        AND coalesce(cancelled_in > :close, true) GROUP BY 1, 2
        """,
        portfolio=portfolio,
        period=str(period),
        close=close.number,
    )
    return {(contract, code): (amount, iva) for contract, code, amount, iva in rows}


def _kept(outcome: Outcome) -> tuple[object, ...]:
    products = {unit: quantity for unit, quantity in outcome.products.items() if quantity}
    return products, dict(outcome.facts), outcome.withheld


def _against_the_archive(tx: Tx, portfolio: str, close: Close) -> Iterator[str]:
    """What the party was sent has the very lines that were compared."""
    for statement in tx.rows(
        """
        SELECT fuec, xml, ARRAY(
            SELECT concat_ws(' ', fuf, ful, round(amount, 2), round(iva, 2)) FROM issued_line l
            WHERE (l.portfolio, l.fuec, l.close) = (s.portfolio, s.fuec, s.close)
        ) AS lines FROM issued_statement s WHERE portfolio = :portfolio AND close = :close
        """,
        portfolio=portfolio,
        close=close.number,
    ):
        try:
            sent = _lines_in(portfolio, archive.fetch(tx, statement.xml) or b"")
        except InputError:
            yield f"the XML of {statement.fuec} cannot be read"
            continue
        if sent != set(statement.lines):
            yield f"the XML of {statement.fuec} does not have the lines on record"


def _lines_in(portfolio: str, xml: bytes) -> set[str]:
    if portfolio == MARKET:
        return {
            f"{document.fuf} {line.concept.ful} {line.amount:.2f} {line.iva:.2f}"
            for document in documents(read_ecd(xml))
            for line in document.lines
            if line.amount
        }
    return {
        f"{document.get('fuf')} {line.get('ful')} {line.get('importe')} {line.get('iva')}"
        for document in parse_xml(xml).iterfind("{*}Documento")
        for line in document.iterfind("{*}Liquidacion")
    }
