"""Which of a party's ratings counts, and what it is worth."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.config.rules_credit import GRADES, UNRATED, grade_of
from camara.core.errors import InputError


@dataclass(frozen=True, slots=True)
class Rating:
    """`basis` says whether it rates senior unsecured `debt` or the `issuer`."""

    grade: str
    basis: str
    agency: str
    rated_on: date


def ruling_rating(history: Iterable[Rating]) -> Rating | None:
    """The lowest that stands. An issuer's rating counts only if no debt is rated (Guide 4.1.3)."""
    last = {(r.agency, r.basis): r for r in sorted(history, key=lambda each: each.rated_on)}
    standing = [rating for _, rating in sorted(last.items()) if rating.grade != UNRATED]
    of_debt = [rating for rating in standing if rating.basis == "debt"]
    return max(of_debt or standing, key=lambda each: GRADES.index(each.grade), default=None)


def is_investment_grade(rules: Rules, rating: Rating) -> bool:
    return _reaches(rating.grade, rules.credit.lowest_investment_grade)


def rating_rate(rules: Rules, rating: Rating) -> Decimal:
    """The share of net worth that a rating earns before the score adjusts it (Guide 4.2.3)."""
    credit = rules.credit
    rates = credit.debt_rating_rates if rating.basis == "debt" else credit.issuer_rating_rates
    reached = [grade for grade in rates if _reaches(rating.grade, grade)]
    return rates[min(reached, key=GRADES.index)] if reached else Decimal(0)


def risk_weight(rules: Rules, rating: str | None, entity: str = "company") -> Decimal:
    """Guide 6.6.2."""
    if entity not in rules.credit.risk_weights:
        raise InputError("The rule tables have no risk weights for an entity of kind {!r}.", entity)
    weights = dict(rules.credit.risk_weights[entity])
    if (grade := grade_of(rating or UNRATED)) is None:
        raise InputError("{!r} is not a rating on the global scale, such as BBB- or Baa3.", rating)
    column = "unrated" if grade == UNRATED else grade.rstrip("+-")
    return Decimal(weights.get(column, weights["lower"]))


def _reaches(grade: str, other: str) -> bool:
    return GRADES.index(grade) <= GRADES.index(other)
