"""An award as plain data, from which the table, the JSON and the PDF are all made."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from operator import attrgetter
from typing import Any

from camara.auction import bonds, demand
from camara.auction.admission import Reason
from camara.auction.award import Award
from camara.auction.judging import Limit, zone_limits
from camara.auction.selection import most_value
from camara.auction.serving import place_of, timing_caps
from camara.auction.values import CAPACITY, PRODUCTS, QUANTITY_NAMES, Bond, Offer, demanded
from camara.auction.wording import REASONS
from camara.config.rules import Rules
from camara.core.money import plain, rounded

Record = dict[str, Any]


def report(award: Award, rules: Rules, *, spanish: bool = False) -> Record:
    """It holds no time or path, so the same inputs give the same report."""
    selection, contest = award.standing.selection, award.standing.contest
    gap = selection.bound - award.standing.surplus
    return {
        "auction": award.auction.name,
        "status": award.status,
        "winners": [offer.id for offer in award.winners],
        "surplus": rounded(award.standing.surplus),
        "maximum_value": rounded(most_value(contest)),
        "annual_cost": rounded(sum(offer.price for offer in award.winners)),
        "proof": {
            "optimal": selection.optimal,
            "solver": selection.solver,
            "bound": rounded(selection.bound),
            "gap": rounded(gap),
            "gap_percent": rounded(100 * gap / selection.bound if gap else 0, 4),
            "nodes": selection.nodes,
            "compared_exactly": selection.compared,
        },
        "volumes": list(_volumes(award)),
        "offers": list(_offers(award, spanish)),
        "bands": list(_bands(award)),
        "limits": [*_zone_limits(award), *_timing_caps(award)],
        "bonds": list(_bonds(award, rules)),
        "rounds": [
            {
                "round": each.number,
                "cuts": len(award.auction.cuts.get(each.number, ())),
                "surplus": rounded(each.surplus),
                "stands": each is award.standing,
            }
            for each in award.rounds
        ],
        "unused_rounds": sorted(set(award.auction.cuts) - {each.number for each in award.rounds}),
    }


def quantity(value: Fraction | int) -> Decimal:
    return Decimal(plain(rounded(value, 4)))


def _volumes(award: Award) -> Iterator[Record]:
    contest, served = award.standing.contest, award.standing.selection.choice.served
    for product in PRODUCTS:
        pairs = zip(contest.bands, served.quantities, strict=True)
        yield {
            "product": product,
            "offered": quantity(demand.supplied(contest.offers, product)),
            "accepted_demand": quantity(demanded(award.accepted, product)),
            "reduced_demand": quantity(demanded(contest.bands, product)),
            "bought": quantity(sum(offer.quantities[product] for offer in award.winners)),
            "served": quantity(sum(n for band, n in pairs if band.product == product)),
        }


def _offers(award: Award, spanish: bool) -> Iterator[Record]:
    contest = award.standing.contest
    current, won = {o.id: o for o in contest.offers}, {offer.id for offer in award.winners}
    room = [(each, each.most - each.used_by(award.winners)) for each in zone_limits(contest)]
    of_group = {o.exclusive_group: o.id for o in award.winners if o.exclusive_group}
    for offer in (current.get(each.id, each) for each in award.auction.offers):
        cost, reason = contest.costs.get(offer.id), award.discarded.get(offer.id)
        outcome = "wins" if offer.id in won else "discarded" if reason else "loses"
        if outcome == "loses":
            reason = _why_it_loses(award, offer, won, of_group, room)
        yield {
            "offer": offer.id,
            "party": offer.party,
            **{QUANTITY_NAMES[product]: quantity(n) for product, n in offer.quantities.items()},
            "annual_price": rounded(offer.price),
            "evaluated_price": None if cost is None else rounded(cost, 4),
            "outcome": outcome,
            "reason": REASONS[reason.code][spanish].format(reason.detail) if reason else "",
        }


def _why_it_loses(
    award: Award,
    offer: Offer,
    won: set[str],
    of_group: dict[str, str],
    room: list[tuple[Limit, Fraction]],
) -> Reason:
    """If nothing forbids adding it to an optimal choice, then adding it does not pay."""
    if offer.exclusive_group in of_group:
        return Reason("excluded", of_group[offer.exclusive_group])
    if offer.requires and offer.requires not in won:
        return Reason("requires_loser", offer.requires)
    for limit, left in room:
        if limit.takes.get(offer.id, 0) > left:
            return Reason("limit", limit.zone)
    return Reason("price" if award.standing.selection.optimal else "unfinished")


def _bands(award: Award) -> Iterator[Record]:
    """Bands of one product, zone and price are served alike, whoever's they are."""
    contest, sums = award.standing.contest, dict[tuple[str, str, Fraction], list[Fraction]]()
    served = award.standing.selection.choice.served.quantities
    for band, got in zip(contest.bands, served, strict=True):
        both = sums.setdefault((band.product, band.zone or "", -band.price), [Fraction(0)] * 2)
        both[:] = both[0] + band.quantity, both[1] + got
    for (product, zone, price), (asked, got) in sorted(sums.items()):
        yield {
            "product": product,
            "zone": zone,
            "price": quantity(-price),
            "quantity": quantity(asked),
            "served": quantity(got),
        }


def _zone_limits(award: Award) -> Iterator[Record]:
    """One binds if it has no room for some offer that lost."""
    won = {offer.id for offer in award.winners}
    for limit in zone_limits(award.standing.contest):
        used = limit.used_by(award.winners)
        binds = any(used + n > limit.most for offer, n in limit.takes.items() if offer not in won)
        yield _limit(limit.kind, limit.zone, limit.most, used, binds or 0 < used == limit.most)


def _timing_caps(award: Award) -> Iterator[Record]:
    """`used` is what was bought with that timing within the zone, which may pass what counts."""
    auction, contest = award.auction, award.standing.contest
    for ((product, zone), timing), cap in timing_caps(contest).items():
        within = {
            offer.id: offer.quantities[product]
            for offer in contest.offers
            if auction.timing(offer) == timing
            and zone in (None, *auction.upward(CAPACITY, place_of(offer, product)[1]))
        }
        used = Fraction(sum(within.pop(offer.id, 0) for offer in award.winners))
        binds = used + max(within.values(), default=0) > cap
        yield _limit(f"{timing} {product}", zone or "", cap, used, binds)


def _limit(kind: str, zone: str, most: Fraction, used: Fraction, binds: bool) -> Record:
    return {
        "kind": kind,
        "zone": zone,
        "limit": quantity(most),
        "used": quantity(used),
        "binds": binds,
    }


def _bonds(award: Award, rules: Rules) -> Iterator[Record]:
    """A basic supplier needs none (Guide 8.2.1)."""
    auction, winners = award.auction, {offer.party for offer in award.winners}
    if winners:
        winners |= {band.party for band in award.accepted}
    party_of = attrgetter("party")
    needs = {
        party: bonds.sellers_udis(list(own), rules)
        for party, own in groupby(sorted(auction.offers, key=party_of), party_of)
    } | {each: bonds.udis_for(demand.bid_of(auction, each), rules) for each in auction.other_buyers}
    for party, udis in needs.items():
        bond = (auction.bonds or {}).get(party, Bond())
        pesos = auction.udi and bonds.reduced(udis * auction.udi, bond.reduction, rules)
        yield {
            "party": party,
            "required_udis": rounded(udis),
            "required": None if pesos is None else rounded(pesos),
            "posted": None if auction.bonds is None else rounded(bond.pesos),
            "fate": _fate(award, party in winners, bond),
        }


def _fate(award: Award, wins: bool, bond: Bond) -> str:
    """Auction Manual 2.4.2, 5.8.3, 5.9.4 and 5.9.5."""
    if award.status != "awarded":
        return "held"
    if not wins:
        return "returned"
    return {None: "held until it signs", True: "released", False: "forfeited"}[bond.signed]
