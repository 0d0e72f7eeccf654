"""The buyers' vote on an amendment (Briefing, Guide 9.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import Month
from camara.core.money import exact, rounded

PRICE = "annual_price"


@dataclass(frozen=True, slots=True)
class Tally:
    """Shares of the whole FAP."""

    in_favour: Fraction
    against: Fraction
    needed: Fraction

    @property
    def passed(self) -> bool:
        return self.in_favour >= self.needed

    @property
    def lost(self) -> bool:
        return 1 - self.against < self.needed


def tally(weights: Mapping[int, Fraction], votes: Mapping[int, bool], needed: Decimal) -> Tally:
    """A buyer that does not vote counts toward the whole, and for neither side."""
    in_favour, against = (
        sum((weights[contract] for contract, vote in votes.items() if vote == side), Fraction())
        for side in (True, False)
    )
    return Tally(in_favour, against, exact(needed))


def at_same_unit_prices(
    before: Mapping[str, Decimal], after: Mapping[str, Decimal], rules: Rules
) -> Decimal:
    """The annual price that buys the new quantities at the old unit prices (Manual 4.5.5)."""
    old, new = (
        sum(weight * exact(terms[name]) for name, weight in rules.weights)
        for terms in (before, after)
    )
    return before[PRICE] if new == old else rounded(exact(before[PRICE]) * new / old)


def majority_needed(
    before: Mapping[str, Decimal], after: Mapping[str, Decimal], rules: Rules
) -> Decimal:
    """The highest that applies. The price has changed when the unit prices have."""
    votes = rules.contracts.votes
    needed = [votes.other]
    if any(after[name] != before[name] for name in before if name != PRICE):
        needed.append(votes.quantity)
    if PRICE in before and after[PRICE] != at_same_unit_prices(before, after, rules):
        needed.append(votes.price)
    return max(needed)


def vote_by(proposed_on: date, rules: Rules) -> date:
    """The last day for the committee's next session that can still hear it (Guide 9.2.4)."""
    votes = rules.contracts.votes
    session = Month.of(proposed_on) + (1 if proposed_on.day <= votes.proposed_by_day else 2)
    return session.first_day.replace(day=votes.session_by_day)
