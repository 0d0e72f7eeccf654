"""What each contract must have as collateral on a day, and what it has.

Every method raises `CannotValueError` if an input that it needs is missing.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property

from camara.context import Context
from camara.core.calendar import DAY, Month, Span, anniversary
from camara.core.money import exact
from camara.db.database import Tx
from camara.ledger.entries import PESOS
from camara.registry.contracts import find_portfolio, portfolios_with_contracts, read_portfolio
from camara.risk.collateral.arithmetic import exposure as formulas
from camara.risk.collateral.arithmetic import minimums
from camara.risk.collateral.holders import (
    as_from,
    begins_later,
    has_ended,
    holder,
    holders,
    last_day,
    shares,
    shares_in_the_reserve,
)
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import Purpose
from camara.risk.collateral.milestones import works_of
from camara.risk.collateral.volumes import Volumes
from camara.risk.credit.standing import Standing, standings
from camara.settlement.figures import Figure, added, figure, given, greatest, least
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller
from camara.settlement.periods import Period


class Valuer(Holdings):
    def __init__(self, tx: Tx, context: Context, portfolio: Portfolio, on: date) -> None:
        super().__init__(tx, context, portfolio.name, on)
        self.portfolio, self.shares = portfolio, shares(portfolio, on)

    def minimum(self, contract: int, purpose: Purpose) -> Figure:
        own = holder(self.portfolio, contract)
        if purpose == "reserve":
            return formulas.with_buffer(self.capital_charge(contract), self.rules.exposure)
        if isinstance(own, Seller) or not self.is_exposed(contract):
            return self.floor(contract)
        waiting, operating, allowance = self._buyers_parts(own)
        exposure = formulas.with_buffer(self.exposure(contract), self.rules.exposure) - allowance
        return waiting + greatest(operating, exposure)

    def check_covered(
        self, contract: int, purposes: Sequence[Purpose] = ("guarantee", "reserve")
    ) -> None:
        """What was lodged for a share that is still to begin must stay until it does."""
        super().check_covered(contract, purposes)
        if day := begins_later(self.portfolio, contract, self.on):
            then = Valuer(self.tx, self.context, as_from(self.portfolio, day), self.on)
            then.check_covered(contract, purposes)

    def floor(self, contract: int) -> Figure:
        """The part of the minimum guarantee that does not move with exposure."""
        own, rules = holder(self.portfolio, contract), self.rules.collateral
        if isinstance(own, Seller):
            if own not in self.plants and not self.unpaid(contract).value:
                return figure(0)
            works, udi = self._works[contract], self.prices.rate("UDI")
            # An ended contract's lateness no longer grows.
            on = min(self.on, last_day(own, self.rules) or self.on)
            return minimums.seller_minimum(own.on(on), works, on, udi, self.allowance(own), rules)
        if not self.is_exposed(contract):
            since = self.on - DAY * rules.ssb_days_after_operation
            covered = [
                n for n in self.plants if rules.ssb_covers_unbuilt or minimums.operates(n, since)
            ]
            return self._part(own, covered, operating=True)
        waiting, operating, _ = self._buyers_parts(own)
        return waiting + operating

    def is_exposed(self, contract: int) -> bool:
        return shares_in_the_reserve(holder(self.portfolio, contract), self.rules)

    def has_ended(self, contract: int) -> bool:
        return has_ended(self.portfolio, contract, self.rules, self.on)

    def exposure(self, contract: int) -> Figure:
        """A buyer's short-term exposure, on the plants that operate (Guide 5.3.4)."""
        operating = [each for each in self.plants if minimums.operates(each, self.on)]
        near = self._differences(contract, operating, Span(self.on, self.horizon), "near")
        return formulas.short_term(
            self.unpaid(contract), self.unbilled(contract), formulas.mark_to_market(near)
        )

    def unbilled(self, contract: int) -> Figure:
        """At the contracts' scheduled volumes, with IVA."""
        closed, value = self.volumes.last_closed, Fraction()
        days = Span(closed.days.end if closed else date.min, self.on)
        for plant in self.portfolio.sellers if contract in self.shares else ():
            delivered = days & plant.operating
            for month in Month.of(delivered.start).through(Month.of(self.on)) if delivered else ():
                share = shares(self.portfolio, month.first_day)[contract]
                value += share * sum(
                    self.volumes.at_contract([plant], delivered & month.days).values()
                )
        return given(
            "delivered_and_unbilled", value * (1 + exact(self.rules.on(self.on).tax.iva_rate))
        )

    def capital_charge(self, contract: int) -> Figure:
        own = holder(self.portfolio, contract)
        if not self.is_exposed(contract) or not self.shares[contract]:
            return figure(0)
        notional = self.remaining_value(contract)
        far = self._differences(contract, self.plants, Span(self.horizon, date.max), "far")
        weight = given("risk_weight", self._standings[own.party].risk_weight)
        return formulas.capital_charge(
            notional, formulas.mark_to_market(far), weight, self.rules.exposure
        )

    def price_difference(self, contract: int) -> Figure:
        """Positive when the market is below the contract."""
        own, days = holder(self.portfolio, contract), Span(self.on, date.max)
        if isinstance(own, Seller):
            return added(self.volumes.differences([own], days, figure(1), "remaining"))
        return added(self._differences(contract, self.plants, days, "remaining"))

    def remaining_value(self, contract: int) -> Figure:
        """What a buyer has still to pay, at the contracts' prices."""
        remaining = self.volumes.at_contract(self.plants, Span(self.on, date.max))
        return given("remaining_notional", sum(remaining.values())) * self._share(contract)

    def allowance(self, own: Seller | Buyer) -> Figure:
        """A party with several contracts has one allowance, shared equally among them."""
        standing = self._standings[own.party]
        if not standing.allowance:
            return given("allowance", 0)
        allowance = given("allowance", standing.allowance) / self._contracts_of[own.party]
        if standing.needs_corporate_guarantee:
            return least(allowance, self._sum("corporate_guarantees", own.contract, "corporate"))
        return allowance

    def credit_limit(self, contract: int) -> Figure:
        """The guarantee after haircuts, and the allowance (Guide 5.6.2)."""
        rules, values = self.rules.collateral, [self._sum("cash", contract, "deposit")]
        for dollars in self.pledged(contract, "dollars", "guarantee"):
            values.append(
                formulas.after_haircuts(self.in_pesos(dollars), 0, rules.currency_haircut)
            )
        for letter in self.pledged(contract, "letter", "guarantee"):
            ends = letter.expires_on or self.on
            haircut = formulas.letter_haircut(letter.rating or "", self.on, ends, rules)
            if haircut is not None:
                mismatch = 0 if letter.currency == PESOS else rules.currency_haircut
                values.append(formulas.after_haircuts(self.in_pesos(letter), haircut, mismatch))
        return (added(values) + self.allowance(holder(self.portfolio, contract))).named(
            "credit_limit"
        )

    @cached_property
    def volumes(self) -> Volumes:
        return Volumes(self.tx, self.context, self.portfolio, self.on, self.prices)

    def _buyers_parts(self, buyer: Buyer) -> tuple[Figure, Figure, Figure]:
        """For plants that do not operate yet, for those that do, and the allowance left over."""
        built = [each for each in self.plants if minimums.operates(each, self.on)]
        unbuilt = [each for each in self.plants if not minimums.operates(each, self.on)]
        full, allowance = self._part(buyer, unbuilt, operating=False), self.allowance(buyer)
        waiting = minimums.less_allowance(full, allowance, self.rules.collateral).named(
            "pre_operating"
        )
        return waiting, self._part(buyer, built, operating=True), allowance - (full - waiting)

    def _part(self, buyer: Buyer, plants: Sequence[Seller], *, operating: bool) -> Figure:
        if not plants or not self.shares[buyer.contract]:
            return figure(0)
        rules, terms = self.rules.collateral, [each.on(self.on) for each in plants]
        rates = rules.operating_udis if operating else rules.full_udis
        part = minimums.buyers_part(
            terms, self._share(buyer.contract), self.prices.rate("UDI"), rates
        )
        return part.named("by_volume" if operating else "before_allowance")

    def _share(self, contract: int) -> Figure:
        return given("FAP", self.shares[contract])

    def _differences(
        self, contract: int, plants: Sequence[Seller], days: Span, name: str
    ) -> list[Figure]:
        share = self._share(contract)
        return self.volumes.differences(plants, days, share, name) if share.value else []

    @cached_property
    def horizon(self) -> date:
        return anniversary(self.on, self.rules.exposure.short_term_years)

    @cached_property
    def plants(self) -> list[Seller]:
        """A contract binds its parties until the statement of its last year is out."""
        closed = self.volumes.last_closed
        settled = Period(Month(1, 1)) if closed is None else closed
        ends = ((each, last_day(each, self.rules)) for each in self.portfolio.sellers)
        return [each for each, end in ends if end and settled < Period.year(end.year)]

    @cached_property
    def _works(self) -> Mapping[int, minimums.Works]:
        return works_of(self.tx, self.portfolio.name)

    @cached_property
    def _standings(self) -> dict[str, Standing]:
        return standings(self.tx, self.rules, self.on, {e.party for e in holders(self.portfolio)})

    @cached_property
    def _contracts_of(self) -> Counter[str]:
        """How many live contracts each party has, over all portfolios."""
        others = (each for each in portfolios_with_contracts(self.tx) if each.name != self.name)
        live = Counter(
            each.party
            for portfolio in (self.portfolio, *others)
            for each in holders(portfolio)
            if not has_ended(portfolio, each.contract, self.rules, self.on)
        )
        return live | Counter({each.party: 1 for each in holders(self.portfolio)})


def valuer_of(tx: Tx, context: Context, portfolio: str, on: date | None = None) -> Valuer:
    """Value a portfolio's long-term contracts, or refuse if it has none."""
    return Valuer(tx, context, read_portfolio(tx, portfolio), on or context.today)


def holdings_of(tx: Tx, context: Context, portfolio: str, on: date | None = None) -> Holdings:
    """Value any portfolio's collateral, against its contracts if it has some."""
    if contracts := find_portfolio(tx, portfolio):
        return Valuer(tx, context, contracts, on or context.today)
    return Holdings(tx, context, portfolio, on or context.today)
