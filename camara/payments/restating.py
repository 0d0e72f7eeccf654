"""Two stretches that tell the same hours: which of them is the bank's last word."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from itertools import takewhile

from camara.payments.pairing import SAME_HOURS, completed, pair
from camara.payments.stretches import Stated, Statement, Stretch, movements


@dataclass(frozen=True, slots=True)
class Doubt:
    """Two statements disagree, and either may be the later.

    With `leaves_a_gap`, to believe the later would part it from the statements next to it.
    """

    one: Statement
    other: Statement
    leaves_a_gap: bool = False


@dataclass(frozen=True, slots=True)
class _Side:
    """A stretch's lines of the hours that both tell, and those that come after."""

    stretch: Stretch
    told: tuple[Stated, ...]
    rest: tuple[Stated, ...]
    goes_on: bool

    def own(self, shared: Collection[int]) -> list[Stated]:
        return [line for place, line in enumerate(self.told) if place not in shared]

    def tells_any(self, lines: Iterable[Stated]) -> bool:
        """Tell whether any of its statements covers the day of any of these lines."""
        days = {each.movement.date for each in lines}
        return any(
            n.first_day <= day <= n.last_day for n in self.stretch.statements for day in days
        )

    def created(self, shared: Collection[int], day: date) -> datetime | None:
        """Return when the bank last said what only this side says, or else told that day."""
        if lines := self.own(shared) or self.told:
            return _latest(each.created for each in lines)
        return _latest(
            n.created for n in self.stretch.statements if n.first_day <= day <= n.closed_on
        )


def restate(old: Stretch, place: int, new: Stretch, doubts: list[Doubt]) -> Stretch:
    """Merge a stretch with one that opens before its line at that place."""
    shared = pair(movements(old.lines[place:]), movements(new.lines), SAME_HOURS)
    first = _side(old, place, place + 1 + max(shared.values(), default=-1), new)
    second = _side(new, 0, 1 + max(shared, default=-1), old)
    winner = _last_word(first, second, doubts)
    loser = second if winner is first else first
    longer = loser if loser.goes_on and not winner.goes_on else winner
    if longer is loser and _balance_after(loser) != _balance_after(winner):
        doubts.append(Doubt(winner.stretch.last, _statement_of(loser), leaves_a_gap=True))
        winner, loser = loser, winner
    pairs = pair(movements(loser.told), movements(winner.told), SAME_HOURS)
    told = (
        _as_one(line, loser.told[pairs[n]]) if n in pairs else line
        for n, line in enumerate(winner.told)
    )
    lines = (*old.lines[:place], *told, *longer.rest)
    return Stretch(old.first, longer.stretch.last, lines, old.statements + new.statements)


def later_of(one: Stretch, other: Stretch) -> Stretch | None:
    """Return the stretch that the bank made later, if both say when."""
    first, second = (_latest(n.created for n in each.statements) for each in (one, other))
    if first and second and first != second:
        return one if first > second else other
    return None


def _side(own: Stretch, start: int, paired_to: int, other: Stretch) -> _Side:
    """Part a stretch where the other ends: with its last day, or where a statement goes on."""
    closed_on, closing = other.last.closed_on, other.closing
    goes_on, end = own.last.closed_on > closed_on, len(own.lines)
    if goes_on:
        last_day = other.last.last_day
        end = start + len([*takewhile(lambda n: n.movement.date <= last_day, own.lines[start:])])
    if any(n.opening == closing and n.closed_on >= closed_on for n in own.statements):
        first = max(paired_to, start + 1)
        balance = own.balance_at(first)
        for place in range(first, end):
            line = own.lines[place]
            if balance == closing == line.statement.opening and line.movement.date >= closed_on:
                goes_on, end = True, place
                break
            balance += line.movement.amount
    return _Side(own, own.lines[start:end], own.lines[end:], goes_on)


def _last_word(first: _Side, second: _Side, doubts: list[Doubt]) -> _Side:
    """Choose the one made later or, with no such times, the one that contains the other."""
    pairs = pair(movements(first.told), movements(second.told), SAME_HOURS)
    only_first, only_second = first.own(set(pairs.values())), second.own(pairs)
    # However late it was made, a statement takes nothing out of a day that it does not tell.
    if only_first and not only_second and not second.tells_any(only_first):
        return first
    if only_second and not only_first and not first.tells_any(only_second):
        return second
    day = next((each.movement.date for each in (*first.told, *second.told)), date.min)
    one, other = first.created(set(pairs.values()), day), second.created(pairs, day)
    if one and other and one != other:
        return first if one > other else second
    if (shared := len(pairs)) in (len(first.told), len(second.told)):
        return first if shared == len(second.told) else second
    doubts.append(Doubt(_statement_of(first), _statement_of(second)))
    # One that was let in all the same has had a person's word.
    return max(first, second, key=lambda side: max(n.statement.number for n in side.told))


def _as_one(line: Stated, other: Stated) -> Stated:
    statement = min(line.statement, other.statement, key=lambda n: (n.closed_on, n.number))
    movement = completed(line.movement, other.movement)
    created = _latest([line.created, other.created])
    return replace(line, movement=movement, statement=statement, created=created)


def _balance_after(side: _Side) -> Decimal:
    return side.stretch.balance_at(len(side.stretch.lines) - len(side.rest))


def _statement_of(side: _Side) -> Statement:
    return (side.told or side.rest)[0].statement if side.told or side.rest else side.stretch.last


def _latest(times: Iterable[datetime | None]) -> datetime | None:
    return max(filter(None, times), default=None)
