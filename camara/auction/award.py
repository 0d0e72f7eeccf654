"""An auction from its offers to its final selection, through any rounds (Auction Manual 5.7.6)."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Literal

from camara.auction.admission import Reason, discarded
from camara.auction.demand import accepted_bands, reduced_bands
from camara.auction.prices import evaluated_price
from camara.auction.selection import Selection, most_value, select
from camara.auction.values import Auction, Band, Contest, Offer
from camara.config.rules import Rules
from camara.core.money import exact

Status = Literal["awarded", "awaiting price cuts", "stopped by the time limit"]


@dataclass(frozen=True, slots=True)
class Round:
    """Round 0 has the prices first offered."""

    number: int
    contest: Contest
    selection: Selection

    @property
    def surplus(self) -> Fraction:
        return self.selection.choice.surplus


@dataclass(frozen=True, slots=True)
class Award:
    auction: Auction
    status: Status
    discarded: Mapping[str, Reason]
    accepted: Sequence[Band]
    rounds: Sequence[Round]
    standing: Round

    @property
    def winners(self) -> Sequence[Offer]:
        return self.standing.selection.choice.winners


def award(auction: Auction, rules: Rules, seconds: float, *, final: bool = False) -> Award:
    """With `final`, a round that is called for and has no cuts is one in which nobody cut."""
    reasons, accepted = discarded(auction, rules), accepted_bands(auction, rules)
    offers = [offer for offer in auction.offers if offer.id not in reasons]
    bands, deadline = reduced_bands(auction, accepted, offers, rules), time.monotonic() + seconds
    rounds: list[Round] = []

    def ended(status: Status, standing: Round) -> Award:
        return Award(auction, status, reasons, accepted, rounds, standing)

    for number in count():
        cuts = auction.cuts.get(number, {})
        offers = [replace(offer, price=cuts.get(offer.id, offer.price)) for offer in offers]
        costs = {offer.id: evaluated_price(auction, offer, rules) for offer in offers}
        contest = Contest(auction, offers, costs, bands)
        rounds.append(last := Round(number, contest, select(contest, deadline - time.monotonic())))
        if not last.selection.optimal:
            return ended("stopped by the time limit", last)
        if not number and last.surplus >= (auction.threshold or 0) * most_value(contest):
            break
        if number and last.surplus <= rounds[-2].surplus * (1 + exact(rules.auction.least_growth)):
            return ended("awarded", rounds[-2])
        if number + 1 not in auction.cuts:
            return ended("awarded" if final else "awaiting price cuts", last)
    return ended("awarded", last)
