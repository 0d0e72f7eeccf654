"""A stretch of an account's history: lines that lead without a gap from one balance to another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from decimal import Decimal

from camara.core.money import total
from camara.integrations.bank import Movement


@dataclass(frozen=True, slots=True, eq=False)
class Statement:
    """A bank statement as we hold it. `number` is ours, and its lines are in order of date."""

    number: int
    name: str
    sequence: int | None
    opening: Decimal
    closing: Decimal
    opened_on: date
    closed_on: date
    created: datetime | None
    movements: Sequence[Movement]

    @property
    def first_day(self) -> date:
        return min([self.opened_on, self.closed_on, *(n.date for n in self.movements[:1])])

    @property
    def last_day(self) -> date:
        return max([self.closed_on, *(n.date for n in self.movements[-1:])])

    @property
    def starts_on(self) -> date:
        """The last day on which it can have opened. Many banks date that on the day before."""
        first = self.movements[0].date if self.movements else self.closed_on
        return min(max(self.opened_on, first), self.closed_on)

    @property
    def rank(self) -> tuple[date, datetime, int, int]:
        """The order in which statements are tried. Their balances decide where each goes."""
        created = self.created or datetime.min.replace(tzinfo=UTC)
        return self.closed_on, created, self.sequence or 0, self.number


@dataclass(frozen=True, slots=True)
class Stated:
    """A line, the first statement that shows it, and when the last one that does was made."""

    movement: Movement
    statement: Statement
    created: datetime | None


@dataclass(frozen=True, slots=True, eq=False)
class Stretch:
    first: Statement
    last: Statement
    lines: tuple[Stated, ...]
    # All that went into it, copies and overruled ones too.
    statements: tuple[Statement, ...]

    @classmethod
    def of(cls, statement: Statement) -> "Stretch":
        lines = tuple(Stated(each, statement, statement.created) for each in statement.movements)
        return cls(statement, statement, lines, (statement,))

    @property
    def opening(self) -> Decimal:
        return self.first.opening

    @property
    def closing(self) -> Decimal:
        return self.last.closing

    def followed_by(self, other: "Stretch") -> "Stretch":
        lines, statements = self.lines + other.lines, self.statements + other.statements
        return Stretch(self.first, other.last, lines, statements)

    def overruling(self, other: "Stretch") -> "Stretch":
        return replace(self, statements=self.statements + other.statements)

    def balance_at(self, place: int) -> Decimal:
        """Return the balance before the line at that place."""
        return self.closing - total(each.movement.amount for each in self.lines[place:])

    def is_continued_by(self, other: "Stretch") -> bool:
        last, first = self.last, other.first
        if self.closing != other.opening or last.closed_on > first.starts_on:
            return False
        # One that is made later, and says that nothing moved that day, takes the other back.
        is_later = bool(last.created and first.created and last.created > first.created)
        return not (is_later and not last.movements and last.closed_on == first.starts_on)

    def earlier_openings(self, other: "Stretch") -> Iterator[int]:
        """Yield each place before the end at which another may open, the latest first."""
        balance, first_day, starts_on = self.closing, other.first.first_day, other.first.starts_on
        for place in reversed(range(len(self.lines))):
            line = self.lines[place].movement
            if line.date < first_day:
                return
            balance -= line.amount
            since = self.lines[place - 1].movement.date if place else self.first.first_day
            if balance == other.opening and since <= starts_on:
                yield place


def movements(lines: Sequence[Stated]) -> list[Movement]:
    return [each.movement for each in lines]
