"""Working out a close: the period's own lines, and the corrections to the periods before it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TYPE_CHECKING

from camara.billing.history import billed_periods, periods_to_correct
from camara.billing.holds import hold
from camara.billing.interest import bill_interest
from camara.billing.issuing import Heading, heading_of
from camara.billing.manual_charges import ManualCharge, bill_manual_charges
from camara.billing.results import record_close
from camara.core.money import ZERO, total
from camara.ledger.entries import Entry
from camara.rulebooks.monthly.neutrality import product_entry, rounding_entries
from camara.settlement.charges import Charge, Outcome
from camara.settlement.closes import Close
from camara.settlement.gaps import Gaps
from camara.settlement.periods import Period
from camara.settlement.statements import (
    Dates,
    Line,
    Statement,
    corrected_lines,
    documents,
    original_lines,
)

if TYPE_CHECKING:
    from camara.rulebooks.monthly.rulebook import MonthlyRulebook


@dataclass(frozen=True, slots=True)
class Draft:
    heading: Heading
    statements: Sequence[Statement]
    # The products that pass through the house, and what rounding the IVA leaves.
    entries: Sequence[Entry]


@dataclass(slots=True)
class _Corrections:
    """What one close corrects of one contract, over all the earlier periods."""

    lines: list[Line] = field(default_factory=list)
    withheld: Decimal = ZERO


def draft(
    rulebook: "MonthlyRulebook", close: Close, earlier: Sequence[Close], dates: Dates
) -> Draft:
    """Record the close and its results, but issue nothing. `earlier` closed the periods before."""
    tx, context, portfolio = rulebook.tx, rulebook.context, rulebook.portfolio
    record_close(tx, context, portfolio, close, rulebook.calendar_start(close.input_version))
    drafter = _Drafter(rulebook, close)
    if earlier:
        drafter.correct(earlier[-1])
    outcomes = drafter.calculate(close.period)
    context = replace(context, rules=drafter.results.rules_for(close.period, context.rules))
    gaps = Gaps()
    interest = bill_interest(tx, context, portfolio, close, gaps)
    gaps.refuse_if_any(f"{portfolio} {close.period}")
    outcomes = [
        replace(each, charges=(*each.charges, interest[each.contract]))
        if each.contract in interest
        else each
        for each in outcomes
    ]
    outcomes = _with_manual(outcomes, bill_manual_charges(tx, context, portfolio, close))
    statements = list(drafter.statements(outcomes, dates))
    heading = heading_of(tx, context, portfolio, close, dates)
    rounding = rounding_entries(close, statements, drafter.products, billed_periods(tx, portfolio))
    return Draft(heading, statements, [*drafter.products, *rounding])


def _with_manual(
    outcomes: Sequence[Outcome], manual: Sequence[tuple[ManualCharge, Charge]]
) -> list[Outcome]:
    """Add the manual charges, also to a contract that has nothing else to be billed."""
    found = {each.contract: each for each in outcomes}
    for asked, charge in manual:
        own = found.get(asked.contract, Outcome(asked.contract, asked.party, ()))
        found[asked.contract] = replace(own, charges=(*own.charges, charge))
    return list(found.values())


def _more_to_hold(now: Outcome, before: Outcome | None, corrections: Sequence[Line]) -> Decimal:
    """Return how much more a corrected period holds. It could never hold more than its net."""
    net = total(each.amount + each.iva for each in now.charges)
    net_before = net - total(line.amount + line.iva for line in corrections)
    held_before = min(before.withheld, max(net_before, ZERO)) if before else ZERO
    return min(now.withheld, max(net, ZERO)) - held_before


class _Drafter:
    def __init__(self, rulebook: "MonthlyRulebook", close: Close) -> None:
        self.results = rulebook.results(close)
        self.products: list[Entry] = []
        self._rulebook, self._portfolio, self._close = rulebook, rulebook.portfolio, close
        self._corrections: dict[int, _Corrections] = defaultdict(_Corrections)

    def calculate(self, period: Period) -> list[Outcome]:
        """A period keeps the rule tables that it was first calculated with."""
        rules = self.results.rules_for(period, self._rulebook.context.rules)
        posted = {each.contract: each for each in self.results.of([period])}
        outcomes = self._rulebook.outcomes(self._close, period, rules)
        self.results.record(period, rules, outcomes)
        for now in outcomes:
            fuec = period.fuec(self._portfolio, now.contract, now.party)
            self.products += product_entry(self._close, fuec, period, now, posted.get(now.contract))
        return outcomes

    def correct(self, last: Close) -> None:
        """Calculate the touched periods again, in order, and note how they differ from `last`."""
        close = self._close
        touched = periods_to_correct(self._rulebook.tx, self._portfolio, last, close)
        is_same = (last.input_version, last.edition) == (close.input_version, close.edition)
        if is_same and not touched:
            return
        closed = self._rulebook.closed_periods(last, close)
        if not is_same:
            touched |= self._rulebook.touched(last, close, closed)
        # A reissue must also undo whatever the statements that it replaces had corrected.
        touched |= self.results.calculated_since(last.number)
        as_billed = replace(self.results, close=last.number)
        for period in (each for each in closed if each in touched):
            before = {each.contract: each for each in as_billed.of([period])}
            billed = as_billed.billed(period)
            for now in self.calculate(period):
                old, corrections = before.get(now.contract), self._corrections[now.contract]
                fuec = period.fuec(self._portfolio, now.contract, now.party)
                lines = list(corrected_lines(fuec, str(period), now.charges, billed[now.contract]))
                corrections.lines += lines
                corrections.withheld += _more_to_hold(now, old, lines)
                if period.annual and now.facts != (old.facts if old else {}):
                    touched.add(Period.year(period.last_month.year + 1))

    def statements(self, outcomes: Sequence[Outcome], dates: Dates) -> Iterator[Statement]:
        close, period = self._close, str(self._close.period)
        sellers = {
            seller.contract: seller for seller in self._rulebook.sellers(close.input_version)
        }
        for outcome in outcomes:
            fuec = close.period.fuec(self._portfolio, outcome.contract, outcome.party)
            corrections = self._corrections[outcome.contract]
            lines = [*original_lines(fuec, period, outcome.charges), *corrections.lines]
            if not lines:
                continue
            billed = documents(fuec, lines, dates)
            statement = Statement(
                fuec, outcome.contract, close.number, period, dates, billed, outcome.annexes
            )
            if seller := sellers.get(outcome.contract):
                missing_part = outcome.withheld + corrections.withheld
                held, held_for = hold(seller, dates.issued_on, statement.net, missing_part)
                statement = replace(statement, held=held, held_for=held_for)
            yield statement
