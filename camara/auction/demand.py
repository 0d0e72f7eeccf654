"""From the bids to the bands that offers are selected against (Auction Manual 5.5, 5.7.4(d))."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from camara.auction.bonds import covered_share, udis_for
from camara.auction.combinations import largest
from camara.auction.values import PRODUCTS, Auction, Band, Bond, Offer, demanded, leading_product
from camara.config.rules import Rules
from camara.core.money import exact


def accepted_bands(auction: Auction, rules: Rules) -> list[Band]:
    """The basic suppliers' as adjusted, and then each other buyer's share of those."""
    bids = defaultdict(list)
    for band in auction.bands:
        most = auction.limit("max_price", band.product, band.zone)
        price = band.price if most is None else min(band.price, most)
        bids[band.party, band.product, band.zone].append(replace(band, price=price))
    basic = [band for bid in bids.values() for band in made_elastic(bid, rules)]
    accepted = list(basic)
    for party in auction.other_buyers:
        udis = udis_for(bid_of(auction, party), rules)
        share = share_of(auction, party)
        if auction.bonds is not None and auction.udi and udis:
            share *= covered_share(udis, auction.bonds.get(party, Bond()), auction.udi, rules)
        accepted += (replace(b, party=party, quantity=b.quantity * share) for b in basic if share)
    return accepted


def share_of(auction: Auction, party: str) -> Fraction:
    return auction.other_buyers[party] / demanded(auction.bands, leading_product(auction.bands))


def bid_of(auction: Auction, party: str) -> dict[str, Fraction]:
    """All that another buyer bids for, before its bond is looked at."""
    return {each: demanded(auction.bands, each) * share_of(auction, party) for each in PRODUCTS}


def made_elastic(bid: Sequence[Band], rules: Rules) -> Iterator[Band]:
    """One supplier's bands of one product and zone, split and lowered at each step (5.5.2(e))."""
    whole, top = sum(band.quantity for band in bid), max(band.price for band in bid)
    steps = [(whole * (1 - exact(s.share)), top * exact(s.price)) for s in rules.auction.elasticity]
    start = Fraction(0)
    for band in sorted(bid, key=lambda band: -band.price):
        end, by_price = start + band.quantity, defaultdict[Fraction, Fraction](Fraction)
        for edge in sorted({end, *(at for at, _ in steps if start < at < end)}):
            by_price[min([band.price, *(most for at, most in steps if at <= start)])] += (
                edge - start
            )
            start = edge
        yield from (replace(band, price=price, quantity=n) for price, n in by_price.items())


def supplied(offers: Sequence[Offer], product: str) -> Fraction:
    return largest(offers, lambda offer: offer.quantities[product])


def kept_share(
    auction: Auction, bands: Sequence[Band], offers: Sequence[Offer], product: str, rules: Rules
) -> Fraction:
    """The part of a product's demand that stays in this auction."""
    demand, times = demanded(bands, product), exact(rules.auction.supply_over_demand)
    caps = [
        auction.limit("max_quantity", product),
        supplied(offers, product) / times if times else None,
    ]
    return (
        min([demand, *(cap for cap in caps if cap is not None)]) / demand if demand else Fraction(1)
    )


def reduced_bands(
    auction: Auction, bands: Sequence[Band], offers: Sequence[Offer], rules: Rules
) -> list[Band]:
    shares = {each: kept_share(auction, bands, offers, each, rules) for each in PRODUCTS}
    return [
        replace(band, quantity=band.quantity * shares[band.product])
        for band in bands
        if shares[band.product]
    ]
