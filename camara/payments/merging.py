"""The ways in which two stretches may be one. Each gives None if they are not, that way round."""

from dataclasses import replace
from itertools import takewhile

from camara.core.money import total
from camara.payments.pairing import LIKENESS, MARKS, SAME_HOURS, Evidence, pair
from camara.payments.restating import Doubt, later_of, restate
from camara.payments.stretches import Stretch, movements


def shares_marks(old: Stretch, new: Stretch) -> bool:
    first_day = new.first.first_day
    same_days = [*takewhile(lambda line: line.movement.date >= first_day, reversed(old.lines))]
    return bool(pair(movements(same_days), movements(new.lines), MARKS))


def _opens_at(old: Stretch, new: Stretch) -> int | None:
    """Return the place in one stretch at which another opens.

    A balance may recur, so the lines decide. What opens at the very end is new, even if it has
    equal lines, unless it bears their references, repeats them all, or is several and nothing else.
    """
    places = list(old.earlier_openings(new))

    def paired(place: int, evidence: Evidence) -> int:
        return len(pair(movements(old.lines[place:]), movements(new.lines), evidence))

    if old.is_continued_by(new):
        wholes = {len(new.lines)} - {0, 1}
        repeated = [
            place
            for place in places
            if paired(place, MARKS) or paired(place, LIKENESS) in (len(old.lines) - place, *wholes)
        ]
        # By its date, it opened before the other one closed.
        is_earlier = new.first.opened_on < old.last.closed_on
        places = repeated or [n for n in places if is_earlier and paired(n, SAME_HOURS)]
        if not places:
            return len(old.lines)
    if not old.lines and old.opening == new.opening and _share_days(old, new):
        return 0
    return max(places, key=lambda n: (paired(n, MARKS), paired(n, SAME_HOURS)), default=None)


def _agreeing(old: Stretch, new: Stretch, _: list[Doubt]) -> Stretch | None:
    """Merge two that have lines in common, if that keeps every line of both, and each once."""
    may_be_next = old.is_continued_by(new) or new.is_continued_by(old)
    comes_after = new.is_continued_by(old) and new.last.rank < old.first.rank
    if comes_after and _opens_at(new, old) == len(new.lines) and not shares_marks(new, old):
        return None
    evidence = LIKENESS if may_be_next else SAME_HOURS
    shared = len(pair(movements(old.lines), movements(new.lines), evidence))
    is_marked = shares_marks(old, new) and not old.is_continued_by(new)
    ways = [_at_a_balance, _reordered, *[_inside] * is_marked]
    for way in ways if shared else ():
        doubts: list[Doubt] = []
        merged = way(old, new, doubts)
        if merged and not doubts and len(merged.lines) == len(old.lines + new.lines) - shared:
            return merged
    return None


def _continuing(old: Stretch, new: Stretch, _: list[Doubt]) -> Stretch | None:
    """Join two at the end of one or, if the other comes back to its opening, between statements."""
    place = _opens_at(old, new)
    if place == len(old.lines) and old.is_continued_by(new):
        return old.followed_by(new)
    if place is None or not new.lines or new.opening != new.closing or later_of(old, new) is new:
        return None
    if place == len(old.lines) or old.lines[place].statement.opening != new.opening:
        return None
    if old.lines[place].movement.date < new.last.closed_on:
        return None
    lines = (*old.lines[:place], *new.lines, *old.lines[place:])
    return replace(old.overruling(new), lines=lines)


def _at_a_balance(old: Stretch, new: Stretch, doubts: list[Doubt]) -> Stretch | None:
    place = _opens_at(old, new)
    if place is None or (place == len(old.lines) and old.is_continued_by(new)):
        return None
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
    return None


def _inside(old: Stretch, new: Stretch, _: list[Doubt]) -> Stretch | None:
    """Drop a piece from the middle of a day, if another has all its lines and is not older."""
    known, seen = movements(old.lines), movements(new.lines)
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


# The surest first.
WAYS = (_agreeing, _continuing, _reordered, _inside, _at_a_balance, _contradicting)
