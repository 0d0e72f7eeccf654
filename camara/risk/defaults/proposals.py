"""What a draw would take from each layer of the safety net."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from camara.core.money import ZERO, rounded, total
from camara.risk.collateral.holdings import Holdings
from camara.risk.defaults import defaults
from camara.risk.defaults.debts import Debt, debt_of, overdue
from camara.risk.defaults.sources import own_sources, shared_sources
from camara.risk.defaults.waterfall import Layer, Source, waterfall
from camara.settlement.figures import Figure, given, greatest, least
from camara.settlement.gaps import MissingInputsError


@dataclass(frozen=True, slots=True)
class Proposal:
    debt: Debt
    parts: Mapping[Source, Decimal]
    # What the payees would still lack, with the steps that lead there.
    uncovered: Figure
    # Why it stops short of others' money, if an input is missing.
    stopped: str | None

    @property
    def rows(self) -> list[dict[str, object]]:
        return [
            {
                "layer": str(s.layer),
                "instrument": s.instrument,
                "lender": s.lender,
                "amount": amount,
            }
            for s, amount in self.parts.items()
        ]


def propose(valuer: Holdings, contract: int, through: Layer = Layer.OTHER_SIDE) -> Proposal:
    """It stores nothing."""
    tx, portfolio = valuer.tx, valuer.name
    debt = debt_of(tx, portfolio, overdue(tx, valuer.context, portfolio).get(contract, []))
    default = defaults.open_default(tx, portfolio, contract)
    earlier = defaults.parts_of(tx, default) if default else ()
    awaited = [part for part in earlier if part.received is None]
    own_need = debt.total - total(part.amount for part in awaited if part.lender is None)
    # A working fund does not wait for a letter, whose proceeds repay it (Billing Manual 5.3.1).
    relied_on = [] if valuer.safety_net.fund else awaited
    need = (
        given("owed_to_payees", debt.for_payees)
        - given("already_advanced", total(part.owed for part in earlier))
        - given("awaited", total(part.amount for part in relied_on))
    ).named("lacking")
    sources, stopped = [s for s in own_sources(valuer, contract) if s.layer <= through], None
    own = waterfall(own_need, ZERO, sources)
    to_come = total(n for source, n in own.items() if source.awaited and valuer.safety_net.fund)
    if to_come:
        need = (need + given("advanced_on_letters", to_come)).named("lacking_with_letters")
    left = rounded(need.value) - total(own.values())
    if left > 0 and through > Layer.OWN_CONTRIBUTION:
        try:
            sources += (s for s in shared_sources(valuer, contract, left) if s.layer <= through)
        except MissingInputsError as error:  # The credit line cannot be passed over unmeasured.
            stopped = str(error)
    parts = waterfall(own_need, rounded(need.value), sources)
    return Proposal(debt, parts, _uncovered(need, sources, parts), stopped)


def _uncovered(need: Figure, sources: Sequence[Source], parts: Mapping[Source, Decimal]) -> Figure:
    left = need
    for layer in sorted({each.layer for each in sources}):
        name = layer.name.lower()
        available = given("available", total(s.available for s in sources if s.layer == layer))
        taken = given("needed", total(n for s, n in parts.items() if s.layer == layer))
        left -= least(available, taken).named(f"from_{name}")
    return greatest(0, left).named("uncovered")
