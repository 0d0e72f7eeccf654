"""Telling a line that was seen before from a new one that looks like it.

A bank may show one line in a notification, in a statement, and again in a statement that overlaps
it. Yet equal lines on one day are separate payments. So each known line answers for at most one
line of a file, and the strongest evidence is used first.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

# How far a line's date may lie from the one in its notification.
DATE_DRIFT = timedelta(days=5)


@dataclass(frozen=True, slots=True)
class ReportedLine:
    """`balance` is the account's after the line, which only a statement tells."""

    day: date
    amount: Decimal
    reference: str
    tracking_key: str
    order_id: str
    clabe: str
    balance: Decimal | None
    sequence: int | None = None
    notified: bool = False


def recognise(known: Sequence[ReportedLine], seen: Sequence[ReportedLine]) -> dict[int, int]:
    """For each position in `seen` that is not new, its position in `known`."""
    pairs: dict[int, int] = {}
    free = set(range(len(known)))
    for key, agree in _EVIDENCE:
        alike: dict[Hashable, list[int]] = defaultdict(list)
        for place in sorted(free, reverse=True):
            alike[key(known[place])].append(place)
        for position, line in enumerate(seen):
            if position in pairs or (wanted := key(line)) is None:
                continue
            candidates = alike[wanted]
            for index in reversed(range(len(candidates))):
                if _may_be_one(known[candidates[index]], line) and agree(
                    known[candidates[index]], line
                ):
                    pairs[position] = candidates.pop(index)
                    free.remove(pairs[position])
                    break
    return pairs


def _may_be_one(old: ReportedLine, new: ReportedLine) -> bool:
    marks = ("tracking_key", "order_id", "clabe")
    differ = any(_differ(getattr(old, mark), getattr(new, mark)) for mark in marks)
    return not differ and abs(old.day - new.day) <= DATE_DRIFT


def _differ(one: object, other: object) -> bool:
    return bool(one) and bool(other) and one != other


def _same_reference(old: ReportedLine, new: ReportedLine) -> bool:
    """A notification may bear another day than the statement, and a bank may reuse a reference."""
    if None in (old.balance, new.balance):
        return True
    return old.day == new.day and not (
        _differ(old.sequence, new.sequence) and old.balance != new.balance
    )


def _same_place(old: ReportedLine, new: ReportedLine) -> bool:
    """In, out and in again gives one balance twice. References or statement numbers tell."""
    if (old.sequence is None) != (new.sequence is None):  # Two formats, each with its references.
        return True
    return old.sequence == new.sequence and not _differ(old.reference, new.reference)


def _other_kind_of_file(old: ReportedLine, new: ReportedLine) -> bool:
    """Each line is notified once and stated once, perhaps under different references."""
    return not old.notified if new.balance is None else old.balance is None


_EVIDENCE: list[
    tuple[Callable[[ReportedLine], Hashable], Callable[[ReportedLine, ReportedLine], bool]]
] = [
    (lambda s: (s.reference, s.amount) if s.reference else None, _same_reference),
    (lambda s: (s.tracking_key, s.amount) if s.tracking_key else None, _same_reference),
    (lambda s: None if s.balance is None else (s.day, s.amount, s.balance), _same_place),
    (lambda s: (s.day, s.amount), _other_kind_of_file),
    (lambda s: s.amount, _other_kind_of_file),
]
