"""The selection as a mixed-integer programme (Auction Manual 5.7.5 and Exhibit 2).

It minimises the evaluated prices less the value served, which is the surplus with its sign changed.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from camara.auction.judging import zone_limits
from camara.auction.serving import Place, place_above, place_of, places, timing_caps
from camara.auction.values import TIMINGS, Contest
from camara.core.text import unaccented

Terms = Mapping[int, Fraction | int]


@dataclass(frozen=True, slots=True)
class Variable:
    name: str
    cost: Fraction
    most: Fraction | None


@dataclass(frozen=True, slots=True)
class Constraint:
    """The terms sum to at most `most`."""

    name: str
    terms: Terms
    most: Fraction | int = 0


@dataclass(frozen=True, slots=True)
class Model:
    """Its first `binaries` variables are the contest's offers, in order. None is below zero."""

    binaries: int
    variables: list[Variable] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    def variable(
        self, name: str, cost: Fraction = Fraction(0), most: Fraction | None = None
    ) -> int:
        self.variables.append(Variable(_named(len(self.variables), name), cost, most))
        return len(self.variables) - 1

    def require(self, name: str, terms: Terms, most: Fraction | int = 0) -> None:
        self.constraints.append(Constraint(_named(len(self.constraints), name), terms, most))


def build_model(contest: Contest) -> Model:
    model = Model(len(contest.offers))
    won = {
        o.id: model.variable(f"offer {o.id}", contest.costs[o.id], Fraction(1))
        for o in contest.offers
    }
    groups = defaultdict(list)
    for offer in contest.offers:
        if offer.requires:
            model.require(f"condition {offer.id}", {won[offer.id]: 1, won[offer.requires]: -1})
        if offer.exclusive_group:
            groups[offer.exclusive_group].append(won[offer.id])
    for group, members in groups.items():
        model.require(f"exclusive {group}", dict.fromkeys(members, 1), 1)
    for limit in zone_limits(contest):
        terms = {won[offer]: size for offer, size in limit.takes.items()}
        model.require(f"{limit.kind} {limit.zone}", terms, limit.most)
    _order_equals(model, contest, won)
    _balance(model, contest, won)
    return model


def _balance(model: Model, contest: Contest, won: Mapping[str, int]) -> None:
    """In each place, and for each timing, no more is sold or passed up than came there."""
    auction, caps = contest.auction, timing_caps(contest)
    flows: dict[tuple[Place, str], dict[int, Fraction | int]] = defaultdict(dict)
    sales: dict[Place, dict[int, Fraction | int]] = defaultdict(dict)
    for band in contest.bands:
        name = f"band {band.party} {band.product} {band.zone or ''}"
        sales[band.product, band.zone][model.variable(name, -band.price, band.quantity)] = 1
    for offer in contest.offers:
        for product, quantity in offer.quantities.items():
            if quantity:
                flows[place_of(offer, product), auction.timing(offer)][won[offer.id]] = -quantity
    timings = [each for each in TIMINGS if each in map(auction.timing, contest.offers)]
    for place in places(contest):
        for timing in timings:
            name = f"{place[0]} {place[1] or ''} {timing}"
            if place in sales:
                sold = model.variable(f"sold {name}", most=caps.get((place, timing)))
                flows[place, timing][sold], sales[place][sold] = 1, -1
            if above := place_above(auction, place):
                spare = model.variable(f"spare {name}")
                flows[place, timing][spare], flows[above, timing][spare] = 1, -1
    for ((product, zone), timing), terms in flows.items():
        model.require(f"supply {product} {zone or ''} {timing}", terms)
    for (product, zone), terms in sales.items():
        model.require(f"demand {product} {zone or ''}", terms)


def _order_equals(model: Model, contest: Contest, won: Mapping[str, int]) -> None:
    """Of packages that differ only in price, the cheaper goes first, by however little."""
    required = {offer.requires for offer in contest.offers}
    limits, equals = zone_limits(contest), defaultdict(list)
    for offer in (offer for offer in contest.offers if offer.id not in required):
        equals[
            tuple((place_of(offer, product), n) for product, n in offer.quantities.items() if n),
            tuple(limit.takes.get(offer.id) for limit in limits),
            (offer.exclusive_group, offer.requires, contest.auction.timing(offer)),
        ].append(offer.id)
    for ids in equals.values():
        for first, second in pairwise(sorted(ids, key=contest.costs.__getitem__)):
            model.require(f"after {first}", {won[second]: 1, won[first]: -1})


def _named(number: int, words: str) -> str:
    """A name that any solver reads, and that no other has."""
    return f"{re.sub('[^A-Za-z0-9]+', '_', unaccented(words)).strip('_')[:50]}_{number}"
