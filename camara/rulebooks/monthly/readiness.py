"""What is still missing before periods can close. It is found by rehearsing their calculation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from camara.billing.closing import next_period, why_idle
from camara.billing.interest import bill_interest
from camara.billing.results import Close, Results, closes, record_close, times_closed
from camara.context import Context
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.folios import MARKET
from camara.ledger.journal import lock_ledger
from camara.registry.contracts import read_portfolio
from camara.registry.market_data import MarketData
from camara.registry.versions import hold_inputs, latest
from camara.rulebooks.daily.batches import accounts_awaited
from camara.rulebooks.daily.closing import last_day
from camara.rulebooks.long_term.calculation import Calculator
from camara.rulebooks.long_term.corrections import closed_periods, touched_periods
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.buyers import allocation_factors
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.periods import Period
from camara.settlement.surplus.agreements import SurplusPortfolio


@dataclass(frozen=True, slots=True)
class Want:
    period: str
    table: str
    subject: str
    missing: str
    blocks: bool = True


@dataclass(frozen=True, slots=True)
class Readiness:
    periods: Sequence[Period]
    wants: Sequence[Want]

    @property
    def ready(self) -> bool:
        return not any(want.blocks for want in self.wants)


def readiness(tx: Tx, context: Context, name: str, through: Period | None = None) -> Readiness:
    """It writes stand-in results for later periods to build on, so `tx` must not be kept."""
    version = hold_inputs(tx)
    lock_ledger(tx, name)
    portfolio, done = read_portfolio(tx, name), closes(tx, name)
    first = next_period(tx, context.rules, portfolio, done)
    if first is None:
        raise why_idle(portfolio)
    periods = _up_to_the_first_unended(portfolio, first, through or first, context)
    if name == MARKET:
        return _of_market(tx, context, periods, done, version)
    close = Close(len(done) + 1, first, context.today, version)
    record_close(tx, context, portfolio, close)
    results = Results(tx, name, close.number)
    calculator = Calculator(tx, portfolio, version, results, context.calendar)
    corrected: set[Period] = set()
    if done and periods:
        closed = closed_periods(portfolio, results, done[-1])
        corrected = touched_periods(tx, portfolio, done[-1], close, closed)
    wants: dict[tuple[str, ...], Want] = {}
    for period in (*sorted(corrected), *periods):
        for want in _wants(calculator, context, period):
            wants.setdefault((want.table, want.subject, want.missing), want)
    gaps = Gaps()
    bill_interest(tx, context, name, close, gaps)
    rates = [
        Want(str(first), gap.table, gap.subject, gap.missing) for gap in gaps.found() if periods
    ]
    return Readiness(periods, [*wants.values(), *rates, *_provisional(tx, periods)])


def _up_to_the_first_unended(
    portfolio: Portfolio, first: Period, last: Period, context: Context
) -> list[Period]:
    periods = []
    for period in takewhile(
        lambda each: each.days.end <= last.days.end, portfolio.periods_from(first)
    ):
        periods.append(period)
        if period.days.end > context.today:
            break
    return periods


def _of_market(
    tx: Tx, context: Context, days: Sequence[Period], done: Sequence[Close], version: int
) -> Readiness:
    """An account that is missing holds up nobody: it gets its statement when its charges come."""
    wants = [
        Want(str(day), "", "the calendar", f"{day} has not ended")
        for day in days[-1:]
        if day.days.end > context.today
    ]
    for day in days:
        wants += (
            Want(str(day), "daily_charges", account, f"the charges of {day}", blocks=False)
            for account in accounts_awaited(tx, context.rules, day.day, last_day(done))
        )
    if days and not times_closed(days[0], done):
        gaps = Gaps()
        bill_interest(tx, context, MARKET, Close(0, days[0], context.today, version), gaps)
        wants += (Want(str(days[0]), gap.table, gap.subject, gap.missing) for gap in gaps.found())
    return Readiness(days, wants)


def _wants(calculator: Calculator, context: Context, period: Period) -> Iterator[Want]:
    gaps, portfolio, name = Gaps(), calculator.portfolio, str(period)
    if period.days.end > context.today:
        yield Want(name, "", "the calendar", f"{period} has not ended")
    rules = calculator.results.rules_for(period, context.rules)
    calculator.results.record(period, rules, calculator.sellers(period, rules, gaps))
    yield from (Want(name, gap.table, gap.subject, gap.missing) for gap in gaps.found())
    if isinstance(portfolio, SurplusPortfolio):
        return
    try:
        allocation_factors(portfolio, period)
    except RefusedError:
        yield Want(name, "buyer_contracts", portfolio.name, "a buyer with a reference value")
    pays_a_fee = any(buyer.kind not in rules.fee.exempt_kinds for buyer in portfolio.buyers)
    if pays_a_fee and portfolio.fee_rates[0][0] > period.last_day:
        yield Want(name, "portfolios", portfolio.name, f"the fee rate of {period}")
    if period.annual:
        market = MarketData(calculator.tx, portfolio.name, calculator.input_version)
        known = market.critical_hours(period.last_month.year)
        for system in sorted(
            _systems_with_a_partial_year(portfolio, period, context) - known.keys()
        ):
            yield Want(name, "critical_hours", system, f"{name}: until then, days stand in", False)


def _systems_with_a_partial_year(portfolio: Portfolio, year: Period, context: Context) -> set[str]:
    return {
        seller.system
        for seller in portfolio.sellers
        for days, then in seller.stretches(year.days & seller.term(context.rules))
        if then.quantities.capacity_mw and 0 < len(days) < len(year.days)
    }


def _provisional(tx: Tx, periods: Sequence[Period]) -> Iterator[Want]:
    for period in periods[-1:]:
        for series, day in tx.rows(
            f"SELECT series, date FROM {latest('indices')} i WHERE provisional AND date < :end",
            end=period.days.end,
        ):
            yield Want(str(period), "indices", series, f"the final value of {day}", blocks=False)
