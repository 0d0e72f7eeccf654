"""The collateral that a portfolio holds on a day, set against what is billed and unpaid.

Every method raises `CannotValueError` if an input that it needs is missing.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.money import exact, rounded
from camara.db.database import Tx
from camara.ledger.entries import PESOS
from camara.risk.collateral.arithmetic import exposure as formulas
from camara.risk.collateral.instruments import Instrument, Purpose, instruments
from camara.risk.collateral.prices import Prices
from camara.settlement.figures import Figure, added, figure, given

_UNPAID = """
SELECT contract, sum(total - coalesce((
    SELECT sum(amount) FROM application a
    WHERE (a.portfolio, a.folio) = (i.portfolio, i.folio) AND applied_on <= :on
), 0)) FROM open_item i LEFT JOIN statement s USING (portfolio, fuec, contract)
WHERE portfolio = :portfolio AND side = 'receivable' AND contract IS NOT NULL
AND (s.issued_on IS NULL OR s.issued_on <= :on) AND total > 0
AND awaits IS DISTINCT FROM 'release' GROUP BY 1
"""


class Holdings:
    """Where there are long-term contracts, a `Valuer` adds what those require."""

    def __init__(self, tx: Tx, context: Context, name: str, on: date) -> None:
        self.tx, self.context, self.name, self.on = tx, context, name, on
        self.rules, self.prices = context.rules, Prices(tx, context, on)
        self.safety_net = context.rulebook(tx, name).safety_net
        self.instruments = instruments(tx, name, on)

    def minimum(self, contract: int, purpose: Purpose) -> Figure:
        if purpose != "guarantee":
            return figure(0)
        margin = self._margins.get(contract)
        return self.unpaid(contract) * given("margin", margin) if margin else self.unpaid(contract)

    def is_exposed(self, contract: int) -> bool:
        """Tell whether a contract shares in the reserve fund, and so has its exposure watched."""
        return False

    def has_ended(self, contract: int) -> bool:
        return False

    def unpaid(self, contract: int) -> Figure:
        return given("billed_and_unpaid", self._unpaid.get(contract, 0))

    def held(self, contract: int, purpose: Purpose, *, at_todays_rate: bool = False) -> Figure:
        """What counts toward the minimum. A corporate guarantee is already in the allowance.

        Dollars count at their rate of delivery (Guide 7.1.1(d)), but not against exposure.
        """
        value = self.in_pesos if at_todays_rate else self._at_delivery
        cash = self._sum("cash", contract, "deposit", purpose)
        if self.pledged(contract, "dollars", purpose):
            cash += self._sum("dollars", contract, "dollars", purpose, value)
        letters = self._sum("letters", contract, "letter", purpose, value)
        if purpose == "guarantee" or not letters.value:
            return (cash + letters).named(f"{purpose}_held")
        minimum = self.minimum(contract, purpose).named("minimum_contribution")
        counted = formulas.counted_contribution(cash, letters, minimum, self.rules.exposure)
        return counted.named("reserve_held")

    def pledged(self, contract: int, kind: str, purpose: Purpose) -> list[Instrument]:
        own = self._by_use.get((contract, kind, purpose), ())
        return [each for each in own if each.is_in_force(self.on) and (each.balance or each.lent)]

    def in_pesos(self, held: Instrument) -> Figure:
        face = given(held.folio.replace("-", "_"), held.balance)
        return face if held.currency == PESOS else face * self.prices.rate("FIX")

    def as_delivered(self, held: Instrument) -> Decimal:
        """Return what it holds in pesos, at the rate at which it was delivered."""
        return rounded(exact(held.balance) * self._rate_of_delivery(held))

    def _at_delivery(self, held: Instrument) -> Figure:
        face = given(held.folio.replace("-", "_"), held.balance)
        if held.currency == PESOS:
            return face
        return face * given(f"FIX_at_delivery_{held.number}", self._rate_of_delivery(held))

    def _rate_of_delivery(self, held: Instrument) -> Fraction:
        if held.currency == PESOS:
            return Fraction(1)
        [(amount, pesos)] = self.tx.rows(
            "SELECT amount, pesos FROM instrument_movement WHERE (portfolio, instrument, kind) "
            "= (:portfolio, :number, 'lodged') AND amount > 0",
            portfolio=self.name,
            number=held.number,
        )
        return exact(pesos) / exact(amount)

    def check_covered(
        self, contract: int, purposes: Sequence[Purpose] = ("guarantee", "reserve")
    ) -> None:
        for purpose in purposes:
            minimum = rounded(self.minimum(contract, purpose).value)
            if (held := rounded(self.held(contract, purpose).value)) < minimum:
                raise RefusedError(
                    "Contract {:03} would hold {:,} as {!t}, and its minimum is {:,}.",
                    contract,
                    held,
                    purpose,
                    minimum,
                )

    def _sum(
        self,
        name: str,
        contract: int,
        kind: str,
        purpose: Purpose = "guarantee",
        value: Callable[[Instrument], Figure] | None = None,
    ) -> Figure:
        pledged, value = self.pledged(contract, kind, purpose), value or self.in_pesos
        values = [value(each) + each.lent if each.lent else value(each) for each in pledged]
        return added(values).named(name) if values else given(name, 0)

    @cached_property
    def _margins(self) -> Mapping[int, Decimal]:
        escalation = self.safety_net.escalation
        return escalation.margins(self.on) if escalation else {}

    @cached_property
    def _by_use(self) -> dict[tuple[int, str, str], list[Instrument]]:
        found: dict[tuple[int, str, str], list[Instrument]] = defaultdict(list)
        for each in self.instruments:
            found[each.contract, each.kind, each.purpose].append(each)
        return found

    @cached_property
    def _unpaid(self) -> dict[int, Decimal]:
        first = self.safety_net.kept_under()
        found: dict[int, Decimal] = defaultdict(Decimal)
        for contract, amount in self.tx.rows(_UNPAID, portfolio=self.name, on=self.on):
            found[first.get(contract, contract)] += amount
        return found
