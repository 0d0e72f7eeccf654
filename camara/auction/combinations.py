"""The most that some offers can come to together, given their conditions (Manual 2.4.9, 5.7.4)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from camara.auction.values import Offer
from camara.core.errors import InputError

MOST_COMBINATIONS = 10_000


def largest(offers: Sequence[Offer], size: Callable[[Offer], Fraction]) -> Fraction:
    """A condition on an offer that is not among these counts as met."""
    return sum((_largest_of_linked(linked, size) for linked in _linked(offers)), Fraction(0))


def _largest_of_linked(offers: Sequence[Offer], size: Callable[[Offer], Fraction]) -> Fraction:
    """No size is negative, so the best takes one of each group and all that this allows."""
    groups, dependants, ids = defaultdict(list), defaultdict(list), {each.id for each in offers}
    for offer in offers:
        dependants[offer.requires if offer.requires in ids else None].append(offer)
        if offer.exclusive_group:
            groups[offer.exclusive_group].append(offer.id)
    if prod(map(len, groups.values())) > MOST_COMBINATIONS:
        raise InputError(
            f"The offers linked to {offers[0].id} can be combined in more than "
            f"{MOST_COMBINATIONS:,} ways. Link fewer exclusive groups."
        )
    sizes = {offer.id: size(offer) for offer in offers}

    def taken(chosen: Sequence[str]) -> Iterator[Fraction]:
        waiting = list(dependants[None])
        while waiting:
            offer = waiting.pop()
            if not offer.exclusive_group or offer.id in chosen:
                yield sizes[offer.id]
                waiting += dependants[offer.id]

    return max(sum(taken(chosen), Fraction(0)) for chosen in product(*groups.values()))


def _linked(offers: Sequence[Offer]) -> list[list[Offer]]:
    """The sets of offers that conditions and exclusions tie together."""
    first_of_group: dict[str, str] = {}
    sets = {offer.id: [offer] for offer in offers}
    for offer in offers:
        group = offer.exclusive_group and first_of_group.setdefault(offer.exclusive_group, offer.id)
        for other in (group, offer.requires):
            if other in sets and sets[other] is not sets[offer.id]:
                smaller, larger = sorted((sets[offer.id], sets[other]), key=len)
                larger += smaller
                sets.update((each.id, larger) for each in smaller)
    return list({id(each): each for each in sets.values()}.values())
