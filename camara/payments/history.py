"""What an account's statements add up to, however they are cut, repeated and corrected.

It depends on which statements there are, and not on the order in which they came. Those that
continue each other are chained first. Then the chains that tell the same hours are made one.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

from camara.core.money import total
from camara.payments.pairing import LIKENESS, MARKS, SAME_HOURS, Evidence, pair
from camara.payments.restating import Doubt, later_of, restate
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
    history = History()
    for statement in sorted(statements, key=lambda each: each.rank):
        _chain(history.stretches, Stretch.of(statement))
    while any(_merge_two(history, way) for way in (_at_a_balance, _reordered, _contradicting)):
        pass
    history.stretches.sort(key=lambda each: each.last.rank)
    return history


def _chain(stretches: list[Stretch], new: Stretch) -> None:
    """Put a statement after the latest stretch that it can only be continuing."""
    for old in sorted(stretches, key=lambda each: each.last.closed_on, reverse=True):
        if _opens_at(old, new) == len(old.lines) and old.is_continued_by(new):
            stretches[stretches.index(old)] = old.followed_by(new)
            return
    stretches.append(new)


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


def _opens_at(old: Stretch, new: Stretch) -> int | None:
    """Return the place in one stretch at which another opens.

    A balance may recur, so the lines decide. What opens at the very end is new, even if it has
    equal lines, unless it bears their references or repeats them all.
    """
    places = list(old.earlier_openings(new))

    def paired(place: int, evidence: Evidence) -> int:
        return len(pair(movements(old.lines[place:]), movements(new.lines), evidence))

    if old.is_continued_by(new):
        repeated = [
            place
            for place in places
            if paired(place, MARKS) or paired(place, LIKENESS) == len(old.lines) - place
        ]
        # By its date, it opened before the other one closed.
        is_earlier = new.first.opened_on < old.last.closed_on
        places = repeated or [n for n in places if is_earlier and paired(n, SAME_HOURS)]
        if not places:
            return len(old.lines)
    if not old.lines and old.opening == new.opening and _share_days(old, new):
        return 0
    return max(places, key=lambda n: (paired(n, MARKS), paired(n, SAME_HOURS)), default=None)


def _at_a_balance(old: Stretch, new: Stretch, doubts: list[Doubt]) -> Stretch | None:
    place = _opens_at(old, new)
    if place == len(old.lines) and old.is_continued_by(new):
        return old.followed_by(new)
    if place is None:
        return None
    # In a day that is listed in another order, the balance may be reached by other lines.
    known, seen = movements(old.lines), movements(new.lines)
    if place and len(pair(known, seen, SAME_HOURS)) > len(pair(known[place:], seen, SAME_HOURS)):
        return _reordered(old, new, doubts) or restate(old, place, new, doubts)
    return restate(old, place, new, doubts)


def _reordered(old: Stretch, new: Stretch, doubts: list[Doubt]) -> Stretch | None:
    """Merge a stretch with one that opens within a day which it lists in another order."""
    known, seen = movements(old.lines), movements(new.lines)
    shared, starts_on = set(pair(known, seen, SAME_HOURS).values()), new.first.starts_on
    before = {n for n, line in enumerate(known) if n not in shared and line.date <= starts_on}
    if shared and before and old.opening + total(known[n].amount for n in before) == new.opening:
        order = sorted(range(len(known)), key=lambda n: n not in before)
        reordered = replace(old, lines=tuple(old.lines[n] for n in order))
        return restate(reordered, len(before), new, doubts)
    is_inside = _spans(old, new) and len(known) > len(seen) == len(pair(known, seen, LIKENESS)) > 0
    return old.overruling(new) if is_inside and later_of(old, new) is not new else None


def _contradicting(old: Stretch, new: Stretch, doubts: list[Doubt]) -> Stretch | None:
    """Choose between two that tell the same days from other balances, as after a correction."""
    known, seen, later = movements(old.lines), movements(new.lines), later_of(old, new)
    overlap = old.last.closed_on > new.first.starts_on and new.last.closed_on > old.first.starts_on
    if not (overlap or pair(known, seen, MARKS)):
        return None
    winner = later or max(old, new, key=lambda each: max(n.number for n in each.statements))
    loser = new if winner is old else old
    if not _spans(winner, loser):
        doubts.append(Doubt(loser.last, winner.first, leaves_a_gap=True))
        return loser.overruling(winner)
    if later is None:
        doubts.append(Doubt(old.last, new.last))
    return winner.overruling(loser)


def _share_days(one: Stretch, other: Stretch) -> bool:
    return one.first.first_day <= other.first.starts_on <= one.last.closed_on


def _spans(one: Stretch, other: Stretch) -> bool:
    return _share_days(one, other) and other.last.closed_on <= one.last.closed_on
