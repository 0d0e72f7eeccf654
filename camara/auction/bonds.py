"""Bid bonds: what each must be, and what it covers (Auction Manual 2.4, Guide 8.2)."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction

from camara.auction.combinations import largest
from camara.auction.values import QUANTITY_NAMES, Bond, Offer
from camara.config.rules import Rules
from camara.core.money import exact, rounded


def udis_for(quantities: Mapping[str, Fraction], rules: Rules) -> Fraction:
    rates = rules.auction.bond
    parts = (getattr(rates, QUANTITY_NAMES[product]) * n for product, n in quantities.items())
    return sum(parts, Fraction(0))


def sellers_udis(offers: Sequence[Offer], rules: Rules) -> Fraction:
    return rules.auction.bond.seller + largest(offers, lambda o: udis_for(o.quantities, rules))


def reduced(pesos: Fraction, reduction: Fraction, rules: Rules) -> Fraction:
    """To the centavo, as a bond is."""
    return exact(rounded(pesos - min(reduction, pesos * exact(rules.auction.bond.most_reduction))))


def covered_offers(
    offers: Sequence[Offer], bond: Bond, udi: Fraction, rules: Rules
) -> Sequence[Offer]:
    """One seller's, in order of receipt, up to the first that its bond does not reach."""
    in_order = sorted(offers, key=lambda offer: offer.received_hours)
    udis = [(offer.id, udis_for(offer.quantities, rules)) for offer in in_order]

    def needed(count: int) -> Fraction:
        """Later offers count as empty but keep their links, so the need never falls."""
        sizes = dict(udis[:count])
        most = largest(offers, lambda offer: sizes.get(offer.id, Fraction(0)))
        return reduced((rules.auction.bond.seller + most) * udi, bond.reduction, rules)

    if needed(len(offers)) <= bond.pesos:
        return in_order
    return in_order[: bisect_right(range(1, len(offers)), bond.pesos, key=needed)]


def covered_share(udis: Fraction, bond: Bond, udi: Fraction, rules: Rules) -> Fraction:
    """How much of a buyer's bid stands (Guide 8.2.6)."""
    if reduced(udis * udi, bond.reduction, rules) <= bond.pesos:
        return Fraction(1)
    most = exact(rules.auction.bond.most_reduction)
    backed = bond.pesos + bond.reduction
    if most < 1:
        backed = min(backed, bond.pesos / (1 - most))
    return backed / (udis * udi)
