"""The most that some offers can come to together, given their conditions (Manual 2.4.9, 5.7.4)."""

from collections import defaultdict
from collections.abc import Callable, Sequence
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
            "The offers linked to {} can be combined in more than {:,} ways. Link fewer "
            "exclusive groups.",
            offers[0].id,
            MOST_COMBINATIONS,
        )
    # An offer in no group goes with the nearest above it that has a rival. So a combination is
    # valued from its few choices, however many offers hang from them.
    rivals = [members for members in groups.values() if len(members) > 1]
    contested = {name for members in rivals for name in members}
    brings: dict[str | None, Fraction] = defaultdict(Fraction)
    above: dict[str, str | None] = {}
    waiting: list[tuple[Offer, str | None]] = [(offer, None) for offer in dependants[None]]
    while waiting:
        offer, head = waiting.pop()
        if offer.id in contested:
            above[offer.id], head = head, offer.id
        brings[head] += size(offer)
        waiting += ((each, head) for each in dependants[offer.id])

    def can_win(name: str | None, chosen: Sequence[str]) -> bool:
        while name is not None and name in chosen:
            name = above[name]
        return name is None

    return brings[None] + max(
        sum(brings[name] for name in chosen if can_win(name, chosen)) for chosen in product(*rivals)
    )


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
