"""What would happen if parties stopped paying today, and prices moved. It posts nothing.

A buyer's loss is what it owes and has been delivered, and then each month's shortfall on selling
its share in the market. A seller's is what it owes, and then the cost of buying its products there.
Each month's loss goes through the same `waterfall` and sources as a real draw.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.core.calendar import DAY, Month, Span
from camara.core.errors import InputError, NotFoundError
from camara.core.money import ZERO, exact, rounded, split, total
from camara.risk.collateral.holders import holders
from camara.risk.collateral.valuing import Valuer
from camara.risk.defaults.sources import own_sources, shared_sources
from camara.risk.defaults.waterfall import Layer, Source, waterfall
from camara.settlement.long_term.contracts import Buyer, Seller
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class LayerUse:
    layer: str
    available: Decimal | None
    paid: Decimal
    runs_out_on: date | None


@dataclass(frozen=True, slots=True)
class Bearer:
    bearer: str
    layer: str
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Stress:
    parties: Sequence[str]
    price_move: Decimal
    loss: Decimal
    layers: Sequence[LayerUse]
    bearers: Sequence[Bearer]


def stress(valuer: Valuer, parties: Sequence[str], price_move: Decimal) -> Stress:
    """`price_move` is in percent. With no party named, the two with the largest losses."""
    everyone = holders(valuer.portfolio)
    if price_move < -100:
        raise InputError("Prices cannot fall by more than 100%.")
    for party in sorted(set(parties) - {each.party for each in everyone}):
        raise NotFoundError("{} has no contract in {}.", party, valuer.portfolio.name)
    losses = {
        each: _losses(valuer, each, 1 + exact(price_move) / 100)
        for each in everyone
        if not parties or each.party in parties
    }
    by_party: Counter[str] = Counter()
    for each, monthly in losses.items():
        by_party[each.party] += int(total(monthly.values()) * 100)
    chosen = sorted(set(parties)) or [party for party, _ in by_party.most_common(2)]
    net = _Net(valuer, [each for each in losses if each.party in chosen])
    for day in sorted({day for each in net.failing for day in losses[each]}):
        for each in net.failing:
            net.absorb(each, day, losses[each][day])
    bearers = [
        Bearer(who, str(layer), amount) for (layer, who), amount in sorted(net.borne.items())
    ]
    return Stress(chosen, price_move, total(net.borne.values()), net.layers(), bearers)


class _Net:
    """The sources as they are today, used up as the months go by."""

    def __init__(self, valuer: Valuer, failing: Sequence[Seller | Buyer]) -> None:
        self._valuer, self.failing = valuer, failing
        self._parties = {each.party for each in failing}
        self._sources = {each: self._sources_of(each) for each in failing}
        self._whole = {(s.instrument, s.lender): s for own in self._sources.values() for s in own}
        self._left = {identity: source.available for identity, source in self._whole.items()}
        self._ran_out: dict[Layer, date] = {}
        self.borne: dict[tuple[Layer, str], Decimal] = defaultdict(Decimal)

    def absorb(self, own: Seller | Buyer, day: date, loss: Decimal) -> None:
        sources = [
            replace(s, available=self._left[s.instrument, s.lender]) for s in self._sources[own]
        ]
        taken = waterfall(loss, loss, sources)
        for source, amount in taken.items():
            self._left[source.instrument, source.lender] -= amount
            self.borne[source.layer, source.lender or own.party] += amount
        for layer in {source.layer for source in taken}:
            if not any(self._left[key] for key, s in self._whole.items() if s.layer == layer):
                self._ran_out[layer] = day
        if uncovered := loss - total(taken.values()):
            for party, amount in split(uncovered, self._other_side(own, day)).items():
                self.borne[Layer.OTHER_SIDE, party] += amount

    def layers(self) -> list[LayerUse]:
        return [
            LayerUse(
                str(layer),
                None
                if layer == Layer.OTHER_SIDE
                else total(s.available for s in self._whole.values() if s.layer == layer),
                total(amount for (used, _), amount in self.borne.items() if used == layer),
                self._ran_out.get(layer),
            )
            for layer in Layer
        ]

    def _sources_of(self, own: Seller | Buyer) -> list[Source]:
        shared = shared_sources(self._valuer, own.contract, ZERO)
        others = (s for s in shared if s.layer < Layer.OTHER_SIDE and s.lender not in self._parties)
        return [*own_sources(self._valuer, own.contract), *others]

    def _other_side(self, own: Seller | Buyer, day: date) -> dict[str, Fraction]:
        """The buyers by FAP, or the sellers by their yearly price (Guide 3.9.2)."""
        portfolio, weights = self._valuer.portfolio, defaultdict[str, Fraction](Fraction)
        if isinstance(own, Seller):
            for buyer in portfolio.buyers:
                weights[buyer.party] += self._valuer.shares[buyer.contract]
        else:
            for seller in self._valuer.plants or portfolio.sellers:
                weights[seller.party] += exact(seller.on(day).annual_price)
        standing = {party: n for party, n in weights.items() if n and party not in self._parties}
        return standing or {own.party: Fraction(1)}


def _losses(valuer: Valuer, own: Seller | Buyer, moved: Fraction) -> dict[date, Decimal]:
    """By the day on which each falls due, over the short term."""
    rules, calendar, volumes = valuer.rules, valuer.context.calendar, valuer.volumes
    plants, share = (
        ([own], Fraction(-1))
        if isinstance(own, Seller)
        else (valuer.portfolio.sellers, valuer.shares[own.contract])
    )
    losses = {valuer.on: rounded(valuer.unpaid(own.contract).value)}
    unbilled, ahead = valuer.unbilled(own.contract).value, Span(valuer.on, valuer.horizon)
    for month in Month.of(ahead.start).through(Month.of(ahead.end - DAY)):
        days = month.days & ahead
        contract, market = (
            sum(at(plants, days).values()) for at in (volumes.at_contract, volumes.at_market)
        )
        due_on = calendar.add(
            Period(month).scheduled_on(rules, calendar), rules.deadlines.party_pays
        )
        losses[due_on] = rounded(unbilled + max(share * (contract - market * moved), Fraction()))
        unbilled = Fraction()
    return losses
