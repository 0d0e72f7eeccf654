"""Which references can be trusted to name one line. A false one merges two payments."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from camara.integrations.bank.values import Movement

_PLACEHOLDER = re.compile(
    r"NO?N[ -]?REF.*|NOT ?PROVIDED|NONE|N/?[AD]|UNKNOWN|SIN REF.*|S/R|[EKMP]REF\+?|[-0. ]*",
    re.IGNORECASE,
)


def real_reference(text: str) -> str:
    """The reference, or nothing if it is what banks write where they have none."""
    return "" if _PLACEHOLDER.fullmatch(text.strip()) else text.strip()


def without_shared_references(movements: Sequence[Movement]) -> tuple[Movement, ...]:
    """A reference that two lines of a statement bear is the name of neither."""
    counts = Counter(each.bank_reference for each in movements)
    return tuple(
        replace(each, bank_reference="") if counts[each.bank_reference] > 1 else each
        for each in movements
    )
