"""A close as a value: which period it settled, when, and from what."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from camara.settlement.editions import CURRENT_EDITION, Edition
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class Close:
    """Closes are numbered from 1 in each portfolio."""

    number: int
    period: Period
    issued_on: date
    input_version: int
    revision: int = 0
    edition: Edition = CURRENT_EDITION
    # Whether its period was really settled by other means, before the portfolio was taken over.
    is_history: bool = False


def times_closed(period: Period, done: Sequence[Close]) -> int:
    return sum(each.period == period for each in done)
