"""Who pays when a party does not, in the order of Guide 3.8 and 3.9, and who is repaid first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from typing import TypeVar

from camara.core.money import split, total

Key = TypeVar("Key")


class Layer(IntEnum):
    GUARANTEE = 1
    OWN_CONTRIBUTION = 2
    CREDIT_LINE = 3
    RESERVE_FUND = 4
    OTHER_SIDE = 5

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, slots=True)
class Source:
    """Within a layer a lower rank goes first, and those of one rank share in proportion.

    `lender` is whose money it is, unless it is the defaulter's own.
    """

    layer: Layer
    rank: int
    available: Decimal
    instrument: int | None = None
    lender: str | None = None
    # Whether the money has yet to come, as a letter's and the credit line's have.
    awaited: bool = False
    contract: int | None = None


def waterfall(
    debt: Decimal, for_payees: Decimal, sources: Sequence[Source]
) -> dict[Source, Decimal]:
    """The defaulter's own collateral answers for its whole debt. Others' money answers only for
    what the payees lack, and never for a fee, interest or a penalty.
    """
    taken: dict[Source, Decimal] = {}
    for layer, rank in sorted({(each.layer, each.rank) for each in sources}):
        tier = {s: s.available for s in sources if (s.layer, s.rank) == (layer, rank)}
        wanted = debt if layer <= Layer.OWN_CONTRIBUTION else for_payees
        taken |= shared(wanted - total(taken.values()), tier)
    return taken


def in_reverse(
    amount: Decimal, tiers: Mapping[tuple[int, int], Mapping[Key, Decimal]]
) -> dict[Key, Decimal]:
    """What a recovery repays of each claim. The claims come by layer and rank."""
    repaid: dict[Key, Decimal] = {}
    for place in sorted(tiers, reverse=True):
        repaid |= shared(amount - total(repaid.values()), tiers[place])
    return repaid


def shared(amount: Decimal, most: Mapping[Key, Decimal]) -> dict[Key, Decimal]:
    """As much of the amount as they can take together, in proportion and to the centavo."""
    room = {key: limit for key, limit in most.items() if limit > 0}
    amount = min(amount, total(room.values()))
    return {key: part for key, part in split(amount, room).items() if part} if amount > 0 else {}
