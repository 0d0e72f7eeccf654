"""The hours that a contract's period was settled on, whichever kind of contract it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from camara.integrations.tables import TableSpec

When = tuple[date, int]


@dataclass(frozen=True, slots=True)
class HourlySum:
    """An operand of the steps that is a sum over hours. `{name}` is that column of the hours."""

    formula: str
    value: Decimal


class Metering(Protocol):
    # The input table of its readings, and their column there.
    table: TableSpec
    reading: str
    # For a spreadsheet, each column that follows from the others of its own hour.
    derived: Mapping[str, str]

    @property
    def hours(self) -> Mapping[When, Mapping[str, object]]:
        """Each hour's inputs, with the columns of its table."""

    @property
    def sums(self) -> Mapping[str, HourlySum]: ...

    def earned(self, readings: Mapping[When, Decimal]) -> Decimal:
        """Settle just these hours of a month, on these readings, before IVA."""


def is_of(row: Mapping[str, object], hour: Mapping[str, object], table: TableSpec) -> bool:
    """Tell whether a row of a table of readings is of the same contract as an hour."""
    owners: Sequence[str] = [each for each in table.key if each not in ("date", "hour")]
    return all(str(row[each]).lstrip("0") == str(hour[each]) for each in owners)
