"""What months lack before they can close, found by rehearsing their calculation."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from camara.billing.interest import bill_interest
from camara.billing.results import record_close
from camara.core.messages import say
from camara.db.database import Tx
from camara.registry.versions import latest
from camara.settlement.closes import Close
from camara.settlement.gaps import Gaps, Want
from camara.settlement.periods import Period

if TYPE_CHECKING:
    from camara.rulebooks.monthly.rulebook import MonthlyRulebook


def wants_of(
    rulebook: "MonthlyRulebook", periods: Sequence[Period], done: Sequence[Close], version: int
) -> list[Want]:
    """Rehearse each period, and store its stand-in results for the next to build on."""
    if not periods:
        return []
    tx, context, name = rulebook.tx, rulebook.context, rulebook.portfolio
    close = Close(len(done) + 1, periods[0], context.today, version)
    record_close(tx, context, name, close, rulebook.calendar_start(version))
    corrected: set[Period] = set()
    if done:
        corrected = rulebook.touched(done[-1], close, rulebook.closed_periods(done[-1], close))
    wants: dict[tuple[str, ...], Want] = {}
    for period in (*sorted(corrected), *periods):
        for want in _of_period(rulebook, close, period):
            wants.setdefault((want.table, want.subject, want.missing), want)
    gaps = Gaps()
    bill_interest(tx, context, name, close, gaps)
    return [*wants.values(), *gaps.wants(str(periods[0])), *_provisional(tx, periods[-1])]


def _of_period(rulebook: "MonthlyRulebook", close: Close, period: Period) -> Iterator[Want]:
    gaps, results = Gaps(), rulebook.results(close)
    if period.days.end > rulebook.context.today:
        yield Want(str(period), "", "the calendar", say("{} has not ended", period))
    rules = results.rules_for(period, rulebook.context.rules)
    results.record(period, rules, rulebook.calculate(close, period, rules, gaps))
    yield from gaps.wants(str(period))
    yield from rulebook.other_wants(close, period, rules)


def _provisional(tx: Tx, period: Period) -> Iterator[Want]:
    for series, day in tx.rows(
        f"SELECT series, date FROM {latest('indices')} i WHERE provisional AND date < :end",
        end=period.days.end,
    ):
        yield Want(str(period), "indices", series, say("the final value of {}", day), blocks=False)
