"""Calculating a month again, and comparing it with what a close billed and stored."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from camara.billing.calendars import with_calendar_of
from camara.billing.interest import interest_charges
from camara.billing.manual_charges import billed_manual_charges
from camara.billing.results import closes
from camara.core.messages import say
from camara.rulebooks.base import differences
from camara.settlement.charges import Outcome
from camara.settlement.closes import Close
from camara.settlement.gaps import Gaps
from camara.settlement.periods import Period

if TYPE_CHECKING:
    from camara.rulebooks.monthly.rulebook import MonthlyRulebook


def compare(rulebook: "MonthlyRulebook", close: Close, period: Period) -> Iterator[str]:
    tx, context, name = rulebook.tx, rulebook.context, rulebook.portfolio
    outcomes = rulebook.outcomes(close, period, context.rules)
    charges = [(each.contract, charge) for each in outcomes for charge in each.charges]
    own = [n for n in closes(tx, name) if n.period == period and n.number <= close.number]
    if own:
        # Interest is never corrected, so it stays as its own close had it.
        gaps, then = Gaps(), with_calendar_of(tx, context, name, own[-1].number)
        charges += interest_charges(tx, then, name, own[-1], gaps).items()
        gaps.refuse_if_any(f"{name} {period}")
        charges += (
            (n.contract, each) for n, each in billed_manual_charges(tx, then, name, own[-1])
        )
    parties = {each.contract: each.party for each in outcomes}

    def line(contract: int, code: str) -> str:
        return f"{period.fuec(name, contract, parties.get(contract, 'XXXX'))}-{code}"

    results = rulebook.results(close)
    yield from differences(
        {line(*key): amounts for key, amounts in results.as_issued(period).items()},
        {line(contract, each.code): (each.amount, each.iva) for contract, each in charges},
    )
    stored = {each.contract: _kept(each) for each in results.of([period])}
    for each in (each for each in outcomes if stored.get(each.contract) != _kept(each)):
        yield say(
            "the products or stored sums of contract {:03} in {} differ", each.contract, period
        )


def _kept(outcome: Outcome) -> tuple[object, ...]:
    products = {unit: quantity for unit, quantity in outcome.products.items() if quantity}
    return products, dict(outcome.facts), outcome.withheld
