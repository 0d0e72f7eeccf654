"""Inputs that a calculation asked for and did not find.

The calculation runs on to its end with stand-ins, so that one refusal lists every gap, and the
list can never differ from what is needed. Its result is then thrown away.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from camara.core.calendar import DAY
from camara.core.errors import RefusedError
from camara.core.messages import joined, say

_MOST_LISTED_PLACES = 12


@dataclass(frozen=True, slots=True)
class Gap:
    table: str
    subject: str
    missing: str

    def __str__(self) -> str:
        return say("{}, {!t}: {}", self.table, self.subject, self.missing)


class MissingInputsError(RefusedError):
    def __init__(self, period: str, gaps: list[Gap]) -> None:
        self.gaps = tuple(gaps)
        lines = (say("  {}", gap) for gap in gaps)
        super().__init__(
            joined("\n", [say("{} cannot be settled. These inputs are missing:", period), *lines])
        )


@dataclass(frozen=True, slots=True)
class Want:
    """An input that a period lacks. One that does not block has a stand-in."""

    period: str
    table: str
    subject: str
    missing: str
    blocks: bool = True


@dataclass(frozen=True, slots=True)
class DoubtfulInput:
    """An input that is loaded, and looks wrong. `doubt` is the name by which it is confirmed."""

    doubt: str
    table: str
    subject: str
    # The first day whose close would bill it.
    day: date
    problem: str
    confirmed_by: str | None = None
    reason: str | None = None


class Gaps:
    def __init__(self) -> None:
        self._places: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._days: dict[tuple[str, str], set[date]] = defaultdict(set)

    def add(self, table: str, subject: str, place: str) -> None:
        self._places[table, subject].add(place)

    def add_day(self, table: str, subject: str, day: date) -> None:
        self._days[table, subject].add(day)

    def add_hours(self, table: str, subject: str, when: object, hours: list[int]) -> None:
        runs = [_from_to(run) for run in _runs(hours, hours)]
        self.add(
            table,
            subject,
            say("{} hours {}" if len(hours) > 1 else "{} hour {}", when, joined(", ", runs)),
        )

    def found(self) -> list[Gap]:
        return [Gap(*key, self._described(key)) for key in sorted({*self._places, *self._days})]

    def wants(self, period: str) -> list[Want]:
        return [Want(period, gap.table, gap.subject, gap.missing) for gap in self.found()]

    def refuse_if_any(self, period: str) -> None:
        if gaps := self.found():
            raise MissingInputsError(period, gaps)

    def _described(self, key: tuple[str, str]) -> str:
        days = sorted(self._days.get(key, ()))
        spans = _runs(days, ((day - date.min) // DAY for day in days))
        places = sorted([*self._places.get(key, ()), *map(_from_to, spans)])
        more = len(places) - _MOST_LISTED_PLACES
        return joined("; ", places[:_MOST_LISTED_PLACES]) + (
            say("; and {} more", more) if more > 0 else ""
        )


def _runs(items: Iterable[object], numbers: Iterable[int]) -> list[list[object]]:
    """The items, grouped where their numbers are consecutive."""
    placed = enumerate(zip(numbers, items, strict=True))
    groups = groupby(placed, key=lambda each: each[1][0] - each[0])
    return [[item for _, (_, item) in group] for _, group in groups]


def _from_to(run: list[object]) -> str:
    return say("{} to {}", run[0], run[-1]) if len(run) > 1 else str(run[0])
