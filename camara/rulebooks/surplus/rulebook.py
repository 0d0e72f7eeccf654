"""The rulebook of surplus energy: each agreement's month, paid by its supplier to its holder."""

from camara.config.rules import Rules
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.folios import SURPLUS
from camara.registry.versions import changes_since
from camara.rulebooks.monthly.rulebook import MonthlyRulebook
from camara.rulebooks.surplus.agreements import SURPLUS_CHECKS, agreements, deliveries
from camara.settlement.charges import Outcome
from camara.settlement.closes import Close
from camara.settlement.gaps import Gaps
from camara.settlement.periods import Period
from camara.settlement.surplus.agreements import SUPPLIER_OFFSET
from camara.settlement.surplus.monthly import agreement_month


class SurplusRulebook(MonthlyRulebook):
    input_checks = SURPLUS_CHECKS

    @classmethod
    def claims(cls, portfolio: str) -> bool:
        return portfolio == SURPLUS

    @classmethod
    def subtitle(cls, portfolio: str, contract: str) -> str:
        return f"Excedentes de energía · Convenio {int(contract) % SUPPLIER_OFFSET:03}"

    def first_month(self, version: int) -> Month | None:
        return min((Month.of(n.term.start) for n in agreements(self.tx, version)), default=None)

    def why_idle(self) -> RefusedError:
        return RefusedError("{} has no agreement yet. Import surplus_agreements.", SURPLUS)

    def calculate(self, close: Close, period: Period, rules: Rules, gaps: Gaps) -> list[Outcome]:
        hours = deliveries(self.tx, period.days, close.input_version)
        return [
            side
            for each in agreements(self.tx, close.input_version)
            for side in agreement_month(each, period.last_month, hours[each.number], rules, gaps)
        ]

    def touched(self, last: Close, close: Close, closed: list[Period]) -> set[Period]:
        if agreements(self.tx, last.input_version) != agreements(self.tx, close.input_version):
            return set(closed)
        changes = changes_since(self.tx, self.portfolio, last.input_version)
        return {Period(n.month) for n in changes if n.table == "surplus_deliveries"} & set(closed)
