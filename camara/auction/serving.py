"""How much of each band some chosen packages serve, at best, in exact arithmetic.

Products flow from the packages, up through the zones, to the bands. What can be served of a set of
bands is a maximum flow, so serving them in order of price gives the greatest value.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from camara.auction.values import CAPACITY, EARLY, LATE, TIMINGS, Auction, Contest, Offer

# A product, and for capacity its zone. The place with no zone contains all the others.
Place = tuple[str, str | None]

_SOURCE = "source"


@dataclass(frozen=True, slots=True)
class Served:
    # In the order of the contest's bands.
    quantities: Sequence[Fraction]
    value: Fraction


def serve(contest: Contest, winners: Sequence[Offer]) -> Served:
    auction, caps, network = contest.auction, timing_caps(contest), _Network()
    plenty = sum((band.quantity for band in contest.bands), Fraction(0))
    for offer in winners:
        for product, quantity in offer.quantities.items():
            network.widen(_SOURCE, (place_of(offer, product), auction.timing(offer)), quantity)
    for place in places(contest):
        for timing in TIMINGS:
            network.widen((place, timing), place, caps.get((place, timing), plenty))
            if above := place_above(auction, place):
                network.widen((place, timing), (above, timing), plenty)
    served = {}
    for number, band in sorted(enumerate(contest.bands), key=lambda each: -each[1].price):
        served[number] = network.draw((band.product, band.zone), band.quantity)
    quantities = [served[number] for number in range(len(served))]
    value = sum(n * band.price for n, band in zip(quantities, contest.bands, strict=True))
    return Served(quantities, Fraction(value))


def timing_caps(contest: Contest) -> dict[tuple[Place, str], Fraction]:
    """The most of each place's demand that early or late plants may serve (Manual 5.7.5(b)(vi))."""
    caps: dict[tuple[Place, str], Fraction] = defaultdict(Fraction)
    for band in contest.bands:
        for timing in (EARLY, LATE):
            share = contest.auction.limit(f"{timing}_share", band.product, band.zone)
            if share is not None:
                caps[(band.product, band.zone), timing] += share * band.quantity
    return dict(caps)


def place_of(offer: Offer, product: str) -> Place:
    return product, offer.zones.get(CAPACITY) if product == CAPACITY else None


def place_above(auction: Auction, place: Place) -> Place | None:
    product, zone = place
    return (product, [*auction.upward(CAPACITY, zone), None][1]) if zone else None


def places(contest: Contest) -> list[Place]:
    found = {(band.product, band.zone) for band in contest.bands}
    found |= {place_of(o, p) for o in contest.offers for p, n in o.quantities.items() if n}
    above = {(p, z) for p, zone in found for z in (*contest.auction.upward(CAPACITY, zone), None)}
    return sorted(above, key=lambda place: (place[0], place[1] or ""))


class _Network:
    def __init__(self) -> None:
        # By where an arc ends, and then where it starts.
        self._room: dict[Hashable, dict[Hashable, Fraction]] = defaultdict(dict)

    def widen(self, start: Hashable, end: Hashable, by: Fraction) -> None:
        self._room[end][start] = self._room[end].get(start, 0) + by

    def draw(self, sink: Hashable, most: Fraction) -> Fraction:
        """Take what can still reach the sink, rerouting earlier flows but never lessening them."""
        drawn = Fraction(0)
        while drawn < most and (arcs := list(pairwise(self._path_to(sink)))):
            flow = min(most - drawn, *(self._room[end][start] for start, end in arcs))
            for start, end in arcs:
                self.widen(start, end, -flow)
                self.widen(end, start, flow)
            drawn += flow
        return drawn

    def _path_to(self, sink: Hashable) -> Iterator[Hashable]:
        """A shortest one with room, from the source. There may be none."""
        onward: dict[Hashable, Hashable] = {sink: None}
        waiting = deque([sink])
        while waiting and _SOURCE not in onward:
            end = waiting.popleft()
            for start, room in self._room[end].items():
                if room and start not in onward:
                    onward[start] = end
                    waiting.append(start)
        node: Hashable = _SOURCE if _SOURCE in onward else None
        while node is not None:
            yield node
            node = onward[node]
