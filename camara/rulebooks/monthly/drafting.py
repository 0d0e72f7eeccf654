"""Working out a close: the period's own lines, and the corrections to the periods before it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from camara.billing.holds import hold
from camara.billing.interest import bill_interest
from camara.billing.results import Close, Results, record_close
from camara.context import Context
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.registry.parties import parties
from camara.rulebooks.long_term.calculation import Calculator
from camara.rulebooks.long_term.corrections import closed_periods, touched_periods
from camara.rulebooks.monthly.neutrality import product_entry, rounding_entries
from camara.rulebooks.monthly.statement_xml import Heading
from camara.settlement.charges import Outcome
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.periods import Period
from camara.settlement.statements import (
    Dates,
    Line,
    Statement,
    corrected_lines,
    documents,
    original_lines,
)


@dataclass(frozen=True, slots=True)
class Draft:
    heading: Heading
    statements: Sequence[Statement]
    # The products that pass through the house, and what rounding the IVA leaves.
    entries: Sequence[Entry]


@dataclass(slots=True)
class _News:
    """What one close has for one contract, from every period that it calculated."""

    lines: list[Line] = field(default_factory=list)
    withheld: Decimal = ZERO


def draft(
    tx: Tx,
    context: Context,
    portfolio: Portfolio,
    close: Close,
    earlier: Sequence[Close],
    dates: Dates,
) -> Draft:
    """Record the close and its results, but issue nothing. `earlier` closed the periods before."""
    record_close(tx, context, portfolio, close)
    drafter = _Drafter(tx, context, portfolio, close)
    if earlier:
        drafter.correct(earlier[-1])
    outcomes = drafter.calculate(close.period)
    context = replace(context, rules=drafter.results.rules_for(close.period, context.rules))
    gaps = Gaps()
    interest = bill_interest(tx, context, portfolio.name, close, gaps)
    gaps.refuse_if_any(f"{portfolio.name} {close.period}")
    outcomes = [
        replace(each, charges=(*each.charges, interest[each.contract]))
        if each.contract in interest
        else each
        for each in outcomes
    ]
    statements = list(drafter.statements(outcomes, dates))
    heading = heading_of(tx, context, portfolio, close, dates)
    rounding = rounding_entries(close, statements, drafter.products)
    return Draft(heading, statements, [*drafter.products, *rounding])


def heading_of(
    tx: Tx, context: Context, portfolio: Portfolio, close: Close, dates: Dates
) -> Heading:
    return Heading(
        portfolio.name,
        portfolio.clabe,
        context.house,
        parties(tx, dates.house_pays),
        close.input_version,
        context.rules.digest,
    )


def _more_to_hold(now: Outcome, before: Outcome | None, corrections: Sequence[Line]) -> Decimal:
    """Return how much more a corrected period holds. It could never hold more than its net."""
    net = total(each.amount + each.iva for each in now.charges)
    net_before = net - total(line.amount + line.iva for line in corrections)
    held_before = min(before.withheld, max(net_before, ZERO)) if before else ZERO
    return min(now.withheld, max(net, ZERO)) - held_before


class _Drafter:
    def __init__(self, tx: Tx, context: Context, portfolio: Portfolio, close: Close) -> None:
        self.results = Results(tx, portfolio.name, close.number)
        self.products: list[Entry] = []
        self._tx, self._rules, self._portfolio, self._close = tx, context.rules, portfolio, close
        self._calculator = Calculator(
            tx, portfolio, close.input_version, self.results, context.calendar, close.edition
        )
        self._news: dict[int, _News] = defaultdict(_News)

    def calculate(self, period: Period) -> list[Outcome]:
        """A period keeps the rule tables that it was first calculated with."""
        rules = self.results.rules_for(period, self._rules)
        posted = {each.contract: each for each in self.results.of([period])}
        outcomes = self._calculator.outcomes(period, rules)
        self.results.record(period, rules, outcomes)
        for now in outcomes:
            fuec = period.fuec(self._portfolio.name, now.contract, now.party)
            self.products += product_entry(self._close, fuec, period, now, posted.get(now.contract))
        return outcomes

    def correct(self, last: Close) -> None:
        """Calculate the touched periods again, in order, and note how they differ from `last`."""
        if (last.input_version, last.edition) == (self._close.input_version, self._close.edition):
            return
        closed = closed_periods(self._portfolio, self.results, last)
        touched = touched_periods(self._tx, self._portfolio, last, self._close, closed)
        # A reissue must also undo whatever the statements that it replaces had corrected.
        touched |= self.results.calculated_since(last.number)
        as_billed = replace(self.results, close=last.number)
        for period in (each for each in closed if each in touched):
            before = {each.contract: each for each in as_billed.of([period])}
            billed = as_billed.billed(period)
            for now in self.calculate(period):
                old, news = before.get(now.contract), self._news[now.contract]
                fuec = period.fuec(self._portfolio.name, now.contract, now.party)
                lines = list(corrected_lines(fuec, str(period), now.charges, billed[now.contract]))
                news.lines += lines
                news.withheld += _more_to_hold(now, old, lines)
                if period.annual and now.facts != (old.facts if old else {}):
                    touched.add(Period.year(period.last_month.year + 1))

    def statements(self, outcomes: Sequence[Outcome], dates: Dates) -> Iterator[Statement]:
        close, period = self._close, str(self._close.period)
        sellers = {seller.contract: seller for seller in self._portfolio.sellers}
        for outcome in outcomes:
            fuec = close.period.fuec(self._portfolio.name, outcome.contract, outcome.party)
            news = self._news[outcome.contract]
            lines = [*original_lines(fuec, period, outcome.charges), *news.lines]
            if not lines:
                continue
            billed = documents(fuec, lines, dates)
            statement = Statement(
                fuec, outcome.contract, close.number, period, dates, billed, outcome.annexes
            )
            if seller := sellers.get(outcome.contract):
                missing_part = outcome.withheld + news.withheld
                held, held_for = hold(seller, dates.issued_on, statement.net, missing_part)
                statement = replace(statement, held=held, held_for=held_for)
            yield statement
