"""Telling a line that was seen before from a new one that looks like it.

Equal lines on one day are separate payments. So each known line answers for at most one line of a
file, and the strongest evidence is used first.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import fields, replace
from datetime import timedelta
from typing import Any, TypeAlias

from camara.core.text import folded
from camara.folios import find_folios
from camara.integrations.bank import Movement

# How far a line's date may lie from the one in its notification.
DATE_DRIFT = timedelta(days=5)
# Anything shorter begins many a longer reference by chance.
_SHORTEST_CUT = 4

# Two lines are one if they have the same key, other than None, and pass the test.
Evidence: TypeAlias = Sequence[
    tuple[Callable[[Movement], Hashable], Callable[[Movement, Movement], bool]]
]


def pair(known: Sequence[Movement], seen: Sequence[Movement], evidence: Evidence) -> dict[int, int]:
    """Return, for each position in `seen` that is not new, its position in `known`."""
    pairs: dict[int, int] = {}
    free = set(range(len(known)))
    for key, agree in evidence:
        if not free or len(pairs) == len(seen):
            break
        alike: dict[Hashable, list[int]] = defaultdict(list)
        for place in sorted(free, reverse=True):
            alike[key(known[place])].append(place)
        for position, line in enumerate(seen):
            if position in pairs or (wanted := key(line)) is None:
                continue
            candidates = alike[wanted]
            for index in reversed(range(len(candidates))):
                old = known[candidates[index]]
                if _may_be_one(old, line) and agree(old, line):
                    pairs[position] = candidates.pop(index)
                    free.remove(pairs[position])
                    break
    return pairs


def completed(line: Movement, other: Movement) -> Movement:
    """Add to a line what only another telling of it has. Formats differ in what they carry."""
    if line == other:
        return line
    more: dict[str, Any] = {}
    for field in fields(Movement):
        own, others = getattr(line, field.name), getattr(other, field.name)
        is_cut = isinstance(own, str) and own in others
        if is_cut or own == field.default:
            more[field.name] = others
    return replace(line, **more)


def _may_be_one(old: Movement, new: Movement) -> bool:
    marks = ("tracking_key", "order_id", "counterparty_clabe")
    differ = any(_differ(getattr(old, mark), getattr(new, mark)) for mark in marks)
    return not differ and abs(old.date - new.date) <= DATE_DRIFT


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and not _is_same_mark(one, other)


def _is_same_mark(one: str, other: str) -> bool:
    """Tell whether two references are one, which a format may have cut at either end."""
    short, long = sorted((one.upper(), other.upper()), key=len)
    is_cut = len(short) >= _SHORTEST_CUT and (long.startswith(short) or long.endswith(short))
    return bool(short) and (short == long or is_cut)


def _day_and_amount(line: Movement) -> Hashable:
    return line.date, line.amount


def _by_reference(line: Movement) -> Hashable:
    return (line.bank_reference, line.amount) if line.bank_reference else None


def _by_tracking_key(line: Movement) -> Hashable:
    return (line.tracking_key, line.amount) if line.tracking_key else None


def _by_text(line: Movement) -> Hashable:
    return line.date, line.amount, line.text


def _always(_old: Movement, _new: Movement) -> bool:
    return True


def _no_other_reference(old: Movement, new: Movement) -> bool:
    return not _differ(old.bank_reference, new.bank_reference)


def _text_is_cut(old: Movement, new: Movement) -> bool:
    short, long = sorted((folded(old.text), folded(new.text)), key=len)
    return short in long and _no_other_reference(old, new)


def _no_other_folio(old: Movement, new: Movement) -> bool:
    one, other = (set(find_folios(each.text)) for each in (old, new))
    return one <= other or other <= one


# A bank may use a reference again on another day.
MARKS: Evidence = (
    (_by_reference, lambda old, new: old.date == new.date),
    (_by_tracking_key, _always),
    (_day_and_amount, lambda old, new: _is_same_mark(old.bank_reference, new.bank_reference)),
)
LIKENESS: Evidence = (*MARKS, (_by_text, _no_other_reference), (_day_and_amount, _text_is_cut))
# For two files that are known to tell the same hours, each with its own references and words.
SAME_HOURS: Evidence = (*LIKENESS, (_by_text, _always), (_day_and_amount, _no_other_folio))
# A notification may bear another day than the statement, and another reference.
NOTIFIED_MARKS: Evidence = ((_by_reference, _always), (_by_tracking_key, _always))
NOTIFIED: Evidence = (
    *NOTIFIED_MARKS, (_day_and_amount, _always), (lambda line: line.amount, _always),
)  # fmt: skip
