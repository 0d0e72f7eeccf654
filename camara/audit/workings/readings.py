"""A party's own readings beside those that it was settled on, and what the difference is worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.audit.workings.metering import Metering, When, is_of
from camara.audit.workings.sources import Sources
from camara.core.errors import InputError, RefusedError
from camara.core.money import rounded
from camara.registry.listed_rows import read_rows
from camara.registry.loading import Source

MAX_BYTES = 10 * 2**20


@dataclass(frozen=True, slots=True)
class DifferingHour:
    """`worth` is how much more the plant's owner would be paid on its own reading, before IVA."""

    date: date
    hour: int
    settled_mwh: Decimal
    your_mwh: Decimal
    worth: Decimal


@dataclass(frozen=True, slots=True)
class Differences:
    compared: int
    # The hours that were settled, and that the file does not have.
    lacking: int
    hours: list[DifferingHour]
    # Of the month as a whole, so the hours' own rounded amounts may not sum to it.
    worth: Decimal


def compare_readings(sources: Sources, file: Source) -> Differences:
    """Put both through the settlement's own formulas. Other months and contracts are ignored."""
    metering = sources.metering
    if metering is None or sources.period.annual:
        raise RefusedError(
            "{} is no month's line of a plant that is settled by the hour.", sources.line.ful
        )
    ours = {
        when: Decimal(str(n[metering.reading]))
        for when, n in metering.hours.items()
        if n[metering.reading] is not None
    }
    theirs = _read(metering, file, ours)
    if not theirs:
        raise InputError(
            "{} has no hour of contract {} in {}.", file.name, sources.line.contract, sources.period
        )
    hours = [
        DifferingHour(*when, ours[when], mwh, _worth(metering, {when: ours[when]}, {when: mwh}))
        for when, mwh in sorted(theirs.items())
        if mwh != ours[when]
    ]
    return Differences(len(theirs), len(ours) - len(theirs), hours, _worth(metering, ours, theirs))


def _read(metering: Metering, file: Source, ours: Mapping[When, Decimal]) -> dict[When, Decimal]:
    with file.open() as opened:
        if len(opened.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise InputError("{} has more than {} MiB: split it.", file.name, MAX_BYTES // 2**20)
    found = {}
    for row in read_rows([file], [metering.table]).get(metering.table.name, ()):
        when = date.fromisoformat(row.text("date")), int(row.text("hour"))
        if when in ours and is_of(row.cells, metering.hours[when], metering.table):
            found[when] = row.amount(metering.reading)
    return found


def _worth(
    metering: Metering, ours: Mapping[When, Decimal], theirs: Mapping[When, Decimal]
) -> Decimal:
    return rounded(metering.earned({**ours, **theirs}) - metering.earned(ours))
