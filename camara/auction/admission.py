"""Which offers to sell take part, and why each other is discarded."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from camara.auction.bonds import covered_offers
from camara.auction.values import CAPACITY, Auction, Bond, Offer
from camara.config.rules import Rules
from camara.core.calendar import anniversary
from camara.core.money import rounded


@dataclass(frozen=True, slots=True)
class Reason:
    """`code` is a key of `wording.REASONS`, and `detail` fills its blank."""

    code: str
    detail: str = ""


def discarded(auction: Auction, rules: Rules) -> dict[str, Reason]:
    """By offer, the first reason in the order in which the auction meets them."""
    reasons: dict[str, Reason] = {}
    for check in (_outside_the_dates, _beyond_the_bond, _above_the_maximum):
        standing = [offer for offer in auction.offers if offer.id not in reasons]
        reasons.update(check(auction, standing, rules))
        while orphans := [o for o in standing if o.id not in reasons and o.requires in reasons]:
            reasons.update((o.id, Reason("requires_discarded", str(o.requires))) for o in orphans)
    return reasons


_Found = Iterator[tuple[str, Reason]]


def _outside_the_dates(auction: Auction, offers: list[Offer], rules: Rules) -> _Found:
    """Auction Manual 4.4.2."""
    if auction.standard_cod:
        first = anniversary(auction.standard_cod, -rules.auction.years_early)
        last = anniversary(auction.standard_cod, rules.auction.years_late)
        for offer in offers:
            if offer.offered_cod and not first <= offer.offered_cod <= last:
                yield offer.id, Reason("dates", f"{first} – {last}")


def _beyond_the_bond(auction: Auction, offers: list[Offer], rules: Rules) -> _Found:
    """Auction Manual 2.4.7."""
    if auction.bonds is None or auction.udi is None:
        return
    by_party = defaultdict(list)
    for offer in offers:
        by_party[offer.party].append(offer)
    for party, own in by_party.items():
        bond = auction.bonds.get(party, Bond())
        covered = {offer.id for offer in covered_offers(own, bond, auction.udi, rules)}
        reason = Reason("bond", f"{rounded(bond.pesos):,}")
        yield from ((offer.id, reason) for offer in own if offer.id not in covered)


def _above_the_maximum(auction: Auction, offers: list[Offer], _: Rules) -> _Found:
    """A package with a product that has no maximum has none either (Auction Manual 5.7.4(a))."""
    for offer in offers:
        zone = offer.zones.get(CAPACITY)
        sold = [(n, auction.limit("max_price", each, zone)) for each, n in offer.quantities.items()]
        if all(price is not None for quantity, price in sold if quantity):
            most = sum(quantity * (price or 0) for quantity, price in sold)
            if offer.price > most:
                yield offer.id, Reason("maximum", f"{rounded(most):,}")
