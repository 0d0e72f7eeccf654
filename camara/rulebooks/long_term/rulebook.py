"""The rulebook of an auction's portfolio: sellers' months and years, passed on to its buyers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial

from camara.billing.history import awaits_takeover, stand_ins, takeover_of
from camara.billing.results import closes
from camara.config.rules import Rules
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.registry.contracts import read_portfolio
from camara.registry.doubts import Unbilled, doubtful_indices, doubtful_prices, doubtful_readings
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST
from camara.risk.collateral.holders import holder, holders
from camara.risk.defaults.answers import called_for
from camara.rulebook import Escalation, SafetyNet, WorkingFund
from camara.rulebooks.base import Feature
from camara.rulebooks.long_term import input_checks
from camara.rulebooks.long_term.calculation import Calculator
from camara.rulebooks.long_term.corrections import touched_periods
from camara.rulebooks.long_term.products import missing_cels, transfers_in_doubt, undelivered_cels
from camara.rulebooks.monthly.rulebook import MonthlyRulebook
from camara.settlement.charges import Outcome
from camara.settlement.closes import Close
from camara.settlement.gaps import DoubtfulInput, Gaps, Want
from camara.settlement.long_term.billed import (
    buyers_as_billed,
    sellers_as_billed,
    with_billed_interest,
)
from camara.settlement.long_term.buyers import allocation_factors, buyers_side
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.long_term.indexation import SERIES
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class ContractsNet:
    """Each contract answers for itself, and what its layers lack falls on the other side."""

    tx: Tx
    portfolio: str
    declares_defaults = True
    fund: WorkingFund | None = None
    escalation: Escalation | None = None

    def holders(self) -> Mapping[int, str]:
        contracts = read_portfolio(self.tx, self.portfolio)
        return {each.contract: each.party for each in holders(contracts)}

    def kept_under(self) -> Mapping[int, int]:
        return {}

    def called_for(self) -> Mapping[str, Sequence[Decimal]]:
        return called_for(self.tx, self.portfolio)

    def answering_for(self, contract: int) -> tuple[int, str]:
        return contract, holder(read_portfolio(self.tx, self.portfolio), contract).party


class LongTermRulebook(MonthlyRulebook):
    features = tuple(Feature)
    draws_under = "Guide 3.8"
    input_checks = (
        input_checks.a_settled_contract_keeps_its_party,
        input_checks.nothing_is_corrected_before_the_first_year,
    )

    def __init__(self, tx: Tx, context: Context, portfolio: str) -> None:
        super().__init__(tx, context, portfolio)
        self._contracts = cache(partial(read_portfolio, tx, portfolio))

    @classmethod
    def claims(cls, portfolio: str) -> bool:
        return True

    def earliest_day(self) -> date:
        """A portfolio is no older than its auction, whose year ends its name."""
        return date(int(self.portfolio[-4:]), 1, 1)

    @property
    def safety_net(self) -> SafetyNet:
        return ContractsNet(self.tx, self.portfolio)

    def first_month(self, version: int) -> Month | None:
        return self._contracts(version).first_settled

    def calendar_start(self, version: int) -> Month | None:
        return self._contracts(version).first_month

    def sellers(self, version: int) -> Sequence[Seller]:
        return self._contracts(version).sellers

    def after(self, period: Period) -> Period:
        """December brings its year."""
        return period.next

    def why_idle(self) -> RefusedError:
        if self.sellers(NEWEST):
            return RefusedError("The contracts of {} wait for their novation.", self.portfolio)
        return RefusedError("{} has no seller yet. Import seller_contracts.", self.portfolio)

    def calculate(self, close: Close, period: Period, rules: Rules, gaps: Gaps) -> list[Outcome]:
        contracts, calendar = self._contracts(close.input_version), self.context.calendar
        calculator = Calculator(self.tx, contracts, close, self.results(close), calendar)
        return calculator.sellers(period, rules, gaps)

    def outcomes(self, close: Close, period: Period, rules: Rules) -> list[Outcome]:
        billed = stand_ins(self.tx, self.portfolio, close, period)
        ours, contracts = (
            super().outcomes(close, period, rules),
            self._contracts(close.input_version),
        )
        sellers = sellers_as_billed(ours, billed, rules, annual=period.annual)
        buyers = buyers_as_billed(buyers_side(contracts, period, sellers, rules), billed, rules)
        return [with_billed_interest(each, billed, rules) for each in (*sellers, *buyers)]

    def may_close_unattended(self, period: Period) -> bool:
        """A portfolio with a past would have all of it invoiced a second time."""
        return not (self._has_a_past() or awaits_takeover(self.tx, self.portfolio))

    def _has_a_past(self) -> bool:
        """Tell whether a real portfolio that has closed nothing is more than a month behind."""
        tx, context, first = self.tx, self.context, self.first_month(NEWEST)
        if context.is_sandbox or first is None or closes(tx, self.portfolio):
            return False
        second_due_on = Period(first + 1).scheduled_on(context.rules, context.calendar)
        return second_due_on <= context.today and not takeover_of(tx, self.portfolio)

    def touched(self, last: Close, close: Close, closed: list[Period]) -> set[Period]:
        return touched_periods(self.tx, self._contracts(close.input_version), last, close, closed)

    def other_wants(self, close: Close, period: Period, rules: Rules) -> Iterator[Want]:
        contracts, name = self._contracts(close.input_version), str(period)
        try:
            allocation_factors(contracts, period)
        except RefusedError:
            yield Want(
                name, "buyer_contracts", self.portfolio, say("a buyer with a reference value")
            )
        pays_a_fee = any(buyer.kind not in rules.fee.exempt_kinds for buyer in contracts.buyers)
        if pays_a_fee and contracts.fee_rates[0][0] > period.last_day:
            yield Want(name, "portfolios", self.portfolio, say("the fee rate of {}", period))
        if period.annual:
            market = MarketData(self.tx, self.portfolio, close.input_version)
            known = market.critical_hours(period.last_month.year)
            partial_years = _systems_with_a_partial_year(contracts, period, self.context.rules)
            for system in sorted(partial_years - known.keys()):
                missing = say("{}: until then, days stand in", name)
                yield Want(name, "critical_hours", system, missing, blocks=False)

    def doubts(self, done: Sequence[Close]) -> Iterator[DoubtfulInput]:
        contracts, rules = self._contracts(NEWEST), self.context.rules
        if contracts.first_month is None:
            return
        first = contracts.first_month.first_day
        unbilled = Unbilled(first, 0, first)
        if done:
            unbilled = Unbilled(done[-1].period.days.end, done[-1].input_version, first)
        yield from doubtful_readings(self.tx, rules, contracts, unbilled)
        yield from doubtful_prices(self.tx, contracts, unbilled)
        yield from doubtful_indices(self.tx, SERIES, rules.doubts.index_jump, unbilled)
        yield from doubtful_indices(self.tx, ["TIIE28"], rules.doubts.rate_jump, unbilled)

    def announce(self, since: date) -> None:
        super().announce(since)
        for each in transfers_in_doubt(self.tx, self.context, self.portfolio):
            subject = say(
                "CEL transfer {} of {} may be for {}", each.reference, each.day, each.year - 1
            )
            body = say(
                "Contract {:03} is short of that year's CELs.\nImport the transfer again, with "
                "its year.",
                each.contract,
            )
            self.tell(f"early-cels:{each.reference}", None, subject, body)

    def undelivered(self) -> Iterator[tuple[str, str, date]]:
        return undelivered_cels(self.tx, self.context, self.portfolio)

    def tasks(self) -> Iterator[Task]:
        rules = self.context.rules
        if self._has_a_past() and not awaits_takeover(self.tx, self.portfolio):
            text = say(
                "{} has run since {}. Take it over, or close its first month yourself.",
                self.portfolio,
                self.first_month(NEWEST),
            )
            yield Task(Do.TAKE_OVER, text, self.context.today, self.portfolio)
        for each in transfers_in_doubt(self.tx, self.context, self.portfolio):
            text = say(
                "CEL transfer {} of {} may be for {}", each.reference, each.day, each.year - 1
            )
            text = say("{!t}. Import the transfer again, with its year.", text)
            due_on = Period.year(each.year - 1).scheduled_on(rules, self.context.calendar)
            yield Task(Do.IMPORT, text, due_on, self.portfolio)
        yield from missing_cels(self.tx, self.context, self.portfolio)


def _systems_with_a_partial_year(portfolio: Portfolio, year: Period, rules: Rules) -> set[str]:
    return {
        seller.system
        for seller in portfolio.sellers
        for days, then in seller.stretches(year.days & seller.term(rules))
        if then.quantities.capacity_mw and 0 < len(days) < len(year.days)
    }
