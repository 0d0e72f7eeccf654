"""A choice of packages, checked against every constraint and valued, apart from the solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from camara.auction.serving import Served, serve
from camara.auction.values import ENERGY, EXPORT, INTERCONNECTION, Contest, Offer


@dataclass(frozen=True, slots=True)
class Limit:
    """An export zone's, in MWh, or an interconnection zone's, in MW."""

    kind: str
    zone: str
    most: Fraction
    # What each offer that it applies to would take of it.
    takes: Mapping[str, Fraction]

    def used_by(self, winners: Sequence[Offer]) -> Fraction:
        return Fraction(sum(self.takes.get(offer.id, 0) for offer in winners))


@dataclass(frozen=True, slots=True)
class Choice:
    winners: Sequence[Offer]
    served: Served
    surplus: Fraction


def zone_limits(contest: Contest) -> list[Limit]:
    """A plant counts in its zone and all above it, unless it has priority (Manual 5.7.5(b)(iv))."""
    takes: dict[tuple[str, str], dict[str, Fraction]] = defaultdict(dict)
    for offer in (offer for offer in contest.offers if not offer.priority):
        for kind, size in ((EXPORT, offer.quantities[ENERGY]), (INTERCONNECTION, offer.plant_mw)):
            for zone in contest.auction.upward(kind, offer.zones.get(kind)) if size else ():
                takes[kind, zone][offer.id] = size
    return [
        Limit(*key, zone.limit, takes[key])
        for key, zone in contest.auction.zones.items()
        if zone.limit is not None
    ]


def violations(contest: Contest, winners: Sequence[Offer]) -> Iterator[str]:
    won = {offer.id for offer in winners}
    for offer in winners:
        if offer.requires and offer.requires not in won:
            yield f"{offer.id} lacks {offer.requires}"
    groups = Counter(offer.exclusive_group for offer in winners if offer.exclusive_group)
    yield from (f"{count} of {group} win" for group, count in groups.items() if count > 1)
    for limit in zone_limits(contest):
        if limit.used_by(winners) > limit.most:
            yield f"the {limit.kind} limit of {limit.zone} is passed"


def valued(contest: Contest, winners: Sequence[Offer]) -> Choice:
    served = serve(contest, winners)
    return Choice(winners, served, served.value - sum(contest.costs[o.id] for o in winners))
