"""Closing a portfolio's next period, together with the corrections to those before it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

import structlog

from camara.billing.calculation import Calculator
from camara.billing.corrections import touched_periods
from camara.billing.holds import hold, release_holds
from camara.billing.issuing import issue
from camara.billing.neutrality import product_entry, rounding_entries
from camara.billing.results import Close, Results, closes, record_close
from camara.billing.statement_xml import Heading
from camara.billing.statements import (
    Dates,
    Line,
    Statement,
    corrected_lines,
    documents,
    original_lines,
)
from camara.config.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.ledger.journal import lock_ledger, post
from camara.registry.contracts import read_portfolio
from camara.registry.parties import parties
from camara.registry.versions import hold_inputs
from camara.settlement.charges import Outcome
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.long_term.periods import Period

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Closed:
    number: int
    period: Period
    issued_on: date
    statements: Sequence[Statement]
    recalculated: Sequence[Period]


@dataclass(slots=True)
class _News:
    """What one close has for one contract, from every period that it calculated."""

    lines: list[Line] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    withheld: Decimal = ZERO


def next_period(portfolio: Portfolio, done: Sequence[Close]) -> Period:
    if done:
        return done[-1].period.next
    if portfolio.first_month is None:
        raise RefusedError(f"{portfolio.name} has no seller yet. Import seller_contracts.")
    return Period(portfolio.first_month)


def close_next(
    tx: Tx, context: Context, name: str, through: Month, *, backdate: bool = False
) -> Closed | None:
    """Returns nothing when every period up to `through` is closed. December brings its year."""
    if through.days.end > context.today:
        raise RefusedError(f"{through} has not ended: today is {context.today}.")
    input_version = hold_inputs(tx)
    lock_ledger(tx, name)
    portfolio, done = read_portfolio(tx, name), closes(tx, name)
    period = next_period(portfolio, done)
    if period.last_month > through:
        return None

    dates = _dates(context, period, backdate)
    close = Close(len(done) + 1, period, dates.issued_on, input_version)
    record_close(tx, name, close, context.actor)
    results = Results(tx, name, close.number)
    calculator = Calculator(tx, portfolio, input_version, results, context.calendar)
    news: defaultdict[int, _News] = defaultdict(_News)
    recalculated = list(_correct(calculator, context, close, done, news))
    outcomes = calculator.outcomes(period, context.rules)
    results.record(period, context.rules, outcomes)

    statements = list(_statements(portfolio, close, dates, outcomes, news))
    heading = Heading(
        name, portfolio.clabe, context.house, parties(tx), input_version, context.rules.digest
    )
    release_holds(tx, context.actor, portfolio, dates.issued_on)
    issue(tx, context.actor, heading, close.number, statements)
    products = [entry for each in news.values() for entry in each.entries]
    post(tx, name, context.actor, [*products, *rounding_entries(close, statements, products)])
    log.info("period closed", portfolio=name, period=str(period), statements=len(statements))
    return Closed(close.number, period, dates.issued_on, statements, recalculated)


def _dates(context: Context, period: Period, backdate: bool) -> Dates:
    """Due dates run from a late statement's real date. An early one hurries nobody."""
    scheduled = period.scheduled_on(context.rules, context.calendar)
    if backdate and scheduled > context.today:
        raise RefusedError(
            f"The statement of {period} cannot be backdated to {scheduled}, which is still to come."
        )
    issued_on = scheduled if backdate else context.today
    start, deadlines = max(issued_on, scheduled), context.rules.deadlines
    return Dates(
        issued_on,
        invoice_by=context.calendar.add(start, deadlines.invoice_asked),
        party_pays=context.calendar.add(start, deadlines.party_pays),
        house_pays=context.calendar.add(start, deadlines.house_pays),
    )


def _correct(
    calculator: Calculator,
    context: Context,
    close: Close,
    done: Sequence[Close],
    news: defaultdict[int, _News],
) -> Iterator[Period]:
    """Calculate the touched periods again, in order, and add their differences to `news`."""
    portfolio, results = calculator.portfolio, calculator.results
    if not done or done[-1].input_version == close.input_version:
        return
    # A corrected or added contract may begin before the first period that was closed.
    first = min(results.first_period(), next_period(portfolio, ()))
    closed = list(first.through(done[-1].period))
    touched = touched_periods(calculator.tx, portfolio, done[-1].input_version, closed)
    for period in closed:
        if period not in touched:
            continue
        rules = results.rules_of(period) or context.rules
        before = {each.contract: each for each in results.of([period])}
        billed = results.billed(period)
        outcomes = calculator.outcomes(period, rules)
        results.record(period, rules, outcomes)
        for now in outcomes:
            old, each = before.get(now.contract), news[now.contract]
            fuec = period.fuec(portfolio.name, now.contract, now.party)
            each.lines += corrected_lines(fuec, str(period), now.charges, billed[now.contract])
            each.entries += product_entry(close, fuec, period, now, old)
            each.withheld += now.withheld - (old.withheld if old else ZERO)
            if period.annual and now.facts != (old.facts if old else {}):
                touched.add(Period.year(period.last_month.year + 1))
        yield period


def _statements(
    portfolio: Portfolio,
    close: Close,
    dates: Dates,
    outcomes: Sequence[Outcome],
    news: defaultdict[int, _News],
) -> Iterator[Statement]:
    period = close.period
    sellers = {seller.contract: seller for seller in portfolio.sellers}
    for outcome in outcomes:
        fuec, each = (
            period.fuec(portfolio.name, outcome.contract, outcome.party),
            news[outcome.contract],
        )
        each.entries += product_entry(close, fuec, period, outcome, None)
        lines = [*original_lines(fuec, str(period), outcome.charges), *each.lines]
        if not lines:
            continue
        statement = Statement(
            fuec, str(period), dates, documents(fuec, lines, dates), outcome.annexes
        )
        if seller := sellers.get(outcome.contract):
            held, held_for = hold(
                seller, dates.issued_on, statement.net, outcome.withheld + each.withheld
            )
            statement = replace(statement, held=held, held_for=held_for)
        yield statement
