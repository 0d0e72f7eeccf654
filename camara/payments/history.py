"""What an account's statements add up to, however they are cut, repeated and corrected.

It depends on which statements there are, and not on the order in which they came. Those that
continue each other are chained first. Then the chains that tell the same hours are made one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate, combinations, pairwise, takewhile

from camara.core.money import ZERO
from camara.payments.merging import WAYS, shares_marks
from camara.payments.restating import Doubt
from camara.payments.stretches import Stated, Statement, Stretch, movements


@dataclass(slots=True)
class History:
    """Between one stretch and the next, a statement is missing."""

    stretches: list[Stretch] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def lines(self) -> list[Stated]:
        return [line for stretch in self.stretches for line in stretch.lines]


def history_of(statements: Iterable[Statement]) -> History:
    history = History(list(_chains(statements)))
    while any(_merge_two(history, way) for way in WAYS):
        pass
    history.stretches.sort(key=lambda each: each.last.rank)
    return history


def _chains(statements: Iterable[Statement]) -> Iterator[Stretch]:
    """Chain each statement to those that can only be continuing it. An account begins at zero."""
    in_order = sorted(statements, key=lambda each: (each.closed_on, bool(each.opening), each.rank))
    by_opening: dict[Decimal, list[Stretch]] = defaultdict(list)
    for each in (free := dict.fromkeys(map(Stretch.of, in_order))):
        by_opening[each.opening].append(each)
    while free:
        chain = next(iter(free))
        del free[chain]
        while True:
            following = (
                n for n in by_opening[chain.closing] if n in free and chain.is_continued_by(n)
            )
            new = next(following, None)
            if new is None or _may_overlap(chain, new):
                break
            del free[new]
            chain = chain.followed_by(new)
        yield chain


def _may_overlap(old: Stretch, new: Stretch) -> bool:
    """Tell whether the balance between two recurs that day, so that only whole chains can tell."""
    recurs = next(old.earlier_openings(new), None) is not None
    first_day = takewhile(lambda line: line.date <= old.last.closed_on, movements(new.lines))
    return recurs or ZERO in accumulate(line.amount for line in first_day) or shares_marks(old, new)


def _merge_two(
    history: History, merge: Callable[[Stretch, Stretch, list[Doubt]], Stretch | None]
) -> bool:
    stretches = history.stretches
    for one, other in _neighbours(stretches):
        if merged := merge(one, other, history.doubts) or merge(other, one, history.doubts):
            stretches[stretches.index(one)] = merged
            stretches.remove(other)
            return True
    return False


def _neighbours(stretches: list[Stretch]) -> Iterator[tuple[Stretch, Stretch]]:
    """Yield the pairs that share a day, and then those that only follow each other."""
    for one, other in combinations(stretches, 2):
        if (
            one.first.first_day <= other.last.last_day
            and other.first.first_day <= one.last.last_day
        ):
            yield one, other
    in_order = sorted(stretches, key=lambda each: each.last.rank)
    yield from pairwise(in_order)
