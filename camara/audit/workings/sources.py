"""What lies behind the operands of one contract's period, as of the close that calculated it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from camara.audit.explaining.inputs import ExplainedLine
from camara.audit.workings.deliveries import AgreementMetering
from camara.audit.workings.metering import Metering
from camara.audit.workings.plant import PlantMetering
from camara.billing.results import Results
from camara.config.rules import Rules
from camara.context import Context
from camara.db.database import Tx
from camara.registry.contracts import find_portfolio
from camara.registry.market_data import MarketData
from camara.rulebooks.surplus.agreements import agreements, deliveries
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.buyers import allocation_factors
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.long_term.pricing import Pricing
from camara.settlement.periods import Period
from camara.settlement.surplus.agreements import SUPPLIER_OFFSET
from camara.settlement.surplus.monthly import KINDS


@dataclass(frozen=True)
class Sources:
    """`line` is any line of that contract and period."""

    tx: Tx
    context: Context
    portfolio: str
    line: ExplainedLine

    @cached_property
    def period(self) -> Period:
        return Period.parse(self.line.period)

    @cached_property
    def market(self) -> MarketData:
        return MarketData(self.tx, self.portfolio, self.line.input_version)

    @cached_property
    def pricing(self) -> Pricing | None:
        """That of a long-term seller."""
        contracts = self._contracts
        for seller in contracts.sellers if contracts else ():
            if contracts and seller.contract == self.line.contract:
                calendar = self.context.calendar
                indexation = self.market.indexation(
                    contracts, self.period, self._rules, calendar, Gaps()
                )
                return Pricing(seller, indexation, self._rules)
        return None

    @cached_property
    def metering(self) -> Metering | None:
        """Return nothing for a contract that is not settled by the hour."""
        if self.pricing and self.pricing.seller.is_metered:
            return PlantMetering(self.portfolio, self.pricing, self.market, self.period)
        number, version = self.line.contract % SUPPLIER_OFFSET, self.line.input_version
        for each in agreements(self.tx, version) if self._has_deliveries else ():
            if each.number == number:
                hours = deliveries(self.tx, self.period.days, version)[number]
                return AgreementMetering(each, hours, self.period.last_month, self._rules)
        return None

    @property
    def allocation_factor(self) -> Fraction | None:
        """That of a long-term buyer."""
        factors = allocation_factors(self._contracts, self.period) if self._contracts else {}
        return factors.get(self.line.contract)

    @property
    def _has_deliveries(self) -> bool:
        """The daily market's own codes may be spelled like ours."""
        return self.line.against == "parties" and self.line.code in (
            self._rules.charges[kind].code for kind in KINDS
        )

    @cached_property
    def _contracts(self) -> Portfolio | None:
        return find_portfolio(self.tx, self.portfolio, self.line.input_version)

    @cached_property
    def _rules(self) -> Rules:
        results = Results(self.tx, self.portfolio, self.line.close)
        return results.rules_for(self.period, self.context.rules)
