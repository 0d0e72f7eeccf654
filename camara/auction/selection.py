"""The choice of packages with the greatest surplus, and the proof that there is none greater.

The solver cannot be trusted with a thousandth of a peso, which is all that separates two offers
received an hour apart. So it is asked again for every choice that comes near the best, and these
are compared exactly.
"""

import time
from dataclasses import dataclass
from fractions import Fraction
from math import inf, isfinite

from camara.auction.judging import Choice, valued, violations
from camara.auction.model import build_model
from camara.auction.solver import Solver
from camara.auction.values import Contest

MOST_COMPARED = 200
_NEAR_PESOS, _NEAR_SHARE = 1, Fraction(1, 10**9)


@dataclass(frozen=True, slots=True)
class Selection:
    """No choice has a surplus above `bound`. It is `optimal` only if the solver proved it."""

    choice: Choice
    optimal: bool
    bound: Fraction
    solver: str
    nodes: int
    # How many choices were near enough to be compared exactly.
    compared: int
    mps: bytes


def select(contest: Contest, seconds: float) -> Selection:
    solver, deadline = Solver(build_model(contest)), time.monotonic() + seconds
    mps, best, ceiling = solver.mps(), valued(contest, []), most_value(contest)
    near = _NEAR_PESOS + _NEAR_SHARE * ceiling
    bound, nodes, compared, optimal = inf, 0, 0, True
    while contest.offers and compared < MOST_COMPARED:
        floor = float(best.surplus - near)
        answer = solver.solve(deadline - time.monotonic(), floor if compared else -inf)
        bound, nodes, optimal = min(bound, answer.bound), nodes + answer.nodes, answer.finished
        if answer.chosen is None or answer.bound < floor:
            break
        winners = [contest.offers[number] for number in answer.chosen]
        # A limit passed by less than the solver's tolerance is passed all the same.
        if not any(violations(contest, winners)):
            best = min(best, valued(contest, winners), key=_rank)
        compared += 1
        if not optimal:
            break
        solver.exclude(answer.chosen)
    if optimal and (compared < MOST_COMPARED or bound <= best.surplus + near):
        return Selection(best, True, best.surplus, solver.name, nodes, compared, mps)
    ceiling -= sum(cost for cost in contest.costs.values() if cost < 0)
    proven = max(best.surplus, min(Fraction(bound), ceiling) if isfinite(bound) else ceiling)
    return Selection(best, False, proven, solver.name, nodes, compared, mps)


def most_value(contest: Contest) -> Fraction:
    """The maximum economic value: that of serving every band whole (Manual 5.7.6(b))."""
    return sum((band.price * band.quantity for band in contest.bands), Fraction(0))


def _rank(choice: Choice) -> tuple[Fraction, int, list[str]]:
    """An exact tie goes to fewer packages, and then to the first ids."""
    return -choice.surplus, len(choice.winners), [offer.id for offer in choice.winners]
