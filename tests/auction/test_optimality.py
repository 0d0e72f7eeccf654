"""Random auctions, against trying every subset in a way that shares no code with the product."""

import random
from datetime import date
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import pytest

from camara.auction.selection import select
from camara.auction.values import Auction, Band, Contest, Offer, Zone

PARENTS = {"SIN": None, "NORTE": "SIN", "SUR": "SIN", "COSTA": "SUR"}
TIMINGS = {date(2019, 6, 1): "early", date(2020, 1, 1): "standard", date(2021, 1, 1): "late"}
SCALE = {"capacity": 1, "energy": 10_000, "cel": 10_000}
PRICES = {"capacity": 1_200_000, "energy": 700, "cel": 300}


def within(zone, outer):
    return zone == outer or (zone is not None and within(PARENTS[zone], outer))


def random_contest(seed):
    """Round figures make many choices tie but for the hours of receipt."""
    dice, offers, costs = random.Random(seed), [], {}
    for number in range(14 if seed % 2 else dice.randrange(1, 14)):
        quantities = {p: Fraction(dice.choice([0, 10, 20, 30]) * n) for p, n in SCALE.items()}
        quantities["energy"] = quantities["energy"] or Fraction(100_000)
        offer = Offer(
            f"{number:02}",
            "G001",
            quantities,
            Fraction(0),
            exclusive_group=dice.choice([None, None, None, "x", "y"]),
            requires=dice.choice(offers).id if offers and dice.random() < 0.2 else None,
            offered_cod=dice.choice(list(TIMINGS)),
            zones={
                k: dice.choice(list(PARENTS)) for k in ("capacity", "export", "interconnection")
            },
            plant_mw=Fraction(dice.randrange(20, 100)),
            priority=dice.random() < 0.3,
        )
        worth = sum(PRICES[p] * n for p, n in quantities.items())
        costs[offer.id] = worth * dice.choice([3, 5, 5, 7]) / 10 + Fraction(
            dice.randrange(48), 1000
        )
        offers.append(offer)
    bands = [
        Band(
            "S001",
            p,
            Fraction(dice.randrange(5, 25) * n),
            Fraction(PRICES[p] * dice.randrange(7, 12), 10),
            zone,
        )
        for p, n in SCALE.items()
        for zone in (dice.choices([None, *PARENTS], k=4) if p == "capacity" else [None] * 4)
    ]
    zones = {("capacity", zone): Zone(parent) for zone, parent in PARENTS.items()}
    for (zone, parent), (kind, unit) in product(
        PARENTS.items(), [("export", 10_000), ("interconnection", 3)]
    ):
        zones[kind, zone] = Zone(parent, Fraction(dice.randrange(20, 70 if parent else 120) * unit))
    limits = {
        (f"{timing}_share", p, None): Fraction(dice.randrange(6), 10)
        for timing, p in product(("early", "late"), ("capacity", "cel"))
    }
    auction = Auction(offers, bands, standard_cod=date(2020, 1, 1), zones=zones, limits=limits)
    return Contest(auction, offers, costs, bands)


def allowed_subsets(contest):
    limits = [
        (*key, int(z.limit)) for key, z in contest.auction.zones.items() if z.limit is not None
    ]

    def takes(offer, kind, zone):
        size = offer.quantities["energy"] if kind == "export" else offer.plant_mw
        return int(size) if within(offer.zones[kind], zone) and not offer.priority else 0

    # An offer requires only an earlier one, so an allowed subset grows from an allowed one.
    subsets = [((), [most for *_, most in limits])]
    for offer in contest.offers:
        taken = [takes(offer, kind, zone) for kind, zone, _ in limits]
        for chosen, room in list(subsets):
            left = [a - b for a, b in zip(room, taken, strict=True)]
            clash = offer.exclusive_group and offer.exclusive_group in [
                o.exclusive_group for o in chosen
            ]
            if min(left) >= 0 and not clash and offer.requires in (None, *(o.id for o in chosen)):
                subsets.append(((*chosen, offer), left))
    return [chosen for chosen, _ in subsets]


def valuer(contest, name):
    """The value of a supply of one product, from minimum cuts and not from flows."""
    bands = sorted((b for b in contest.bands if b.product == name), key=lambda b: -b.price)
    places = list(dict.fromkeys(b.zone for b in bands))
    groups = [each for size in range(len(places) + 1) for each in combinations(places, size)]

    def cap(place, timing):
        share = contest.auction.limits.get((f"{timing}_share", name, None), 1)
        return int(10 * share * sum(b.quantity for b in bands if b.zone == place))

    caps = {(p, t): cap(p, t) for p in places for t in TIMINGS.values()}

    @cache
    def reaches(group, timing, supply):
        """The most, in tenths, that one timing can bring to a group of places."""
        return min(
            sum(10 * n for zone, n in supply if any(within(zone, p) for p in cut))
            + sum(caps[p, timing] for p in group if p not in cut)
            for cut in groups
            if set(cut) <= set(group)
        )

    @cache
    def value(supplies):
        most = {g: sum(reaches(g, t, supply) for t, supply in supplies) for g in groups}
        asked, served, total = dict.fromkeys(places, 0), 0, 0
        for band in bands:
            asked[band.zone] += 10 * int(band.quantity)
            now = min(most[g] + sum(n for p, n in asked.items() if p not in g) for g in groups)
            served, total = now, total + (now - served) * int(band.price)
        return Fraction(total, 10)

    def of(chosen):
        supplies = {timing: {} for timing in TIMINGS.values()}
        for offer in chosen:
            own = supplies[TIMINGS[offer.offered_cod]]
            zone = offer.zones["capacity"] if name == "capacity" else None
            own[zone] = own.get(zone, 0) + int(offer.quantities[name])
        return value(tuple((t, tuple(own.items())) for t, own in supplies.items()))

    return of


@pytest.mark.parametrize("seed", range(30))
def test_the_surplus_is_exactly_the_greatest_of_any_subset(seed):
    contest = random_contest(seed)
    valuers = [valuer(contest, name) for name in SCALE]
    best = max(
        sum(of(chosen) for of in valuers) - sum(contest.costs[o.id] for o in chosen)
        for chosen in allowed_subsets(contest)
    )
    selection = select(contest, seconds=600)
    assert (selection.optimal, selection.choice.surplus) == (True, best)
