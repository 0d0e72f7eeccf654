"""The shapes of made-up sun, wind, prices and indices. Floats here only ever become input text."""

import math
import random
from collections.abc import Iterator, Sequence
from datetime import date

from camara.core.calendar import Month, Span

Hour = tuple[date, int]

LOAD_FACTORS = {"solar": 0.27, "wind": 0.40, "firm": 0.85}
# The part of a plant's size that it sells as capacity.
FIRMNESS = {"solar": 0.0, "wind": 0.15, "firm": 0.85}


def loads(dice: random.Random, technology: str, hours: Sequence[Hour]) -> dict[Hour, float]:
    """Output as a part of the plant's size."""
    sky = {day: min(dice.uniform(0.65, 1.25), 1) for day in sorted({day for day, _ in hours})}
    found, wind = {}, LOAD_FACTORS["wind"]
    for day, hour in hours:
        wind = min(max(wind + 0.04 * (LOAD_FACTORS["wind"] - wind) + dice.gauss(0, 0.06), 0), 1)
        found[day, hour] = 0.92 * sky[day] * _sun(hour) if technology == "solar" else wind
    return found


def prices(dice: random.Random, hours: Sequence[Hour]) -> dict[Hour, float]:
    """Dearest in the evening, and now and then below zero at midday on a Sunday."""
    found = {}
    for day, hour in hours:
        glut = day.weekday() == 6 and _sun(hour) > 0.9 and dice.random() < 0.3
        usual = 720 + 260 * _demand(hour) + dice.gauss(0, 45)
        found[day, hour] = -dice.uniform(5, 60) if glut else usual
    return found


def hourly_factors(dice: random.Random) -> Iterator[tuple[int, int, float]]:
    for month in range(1, 13):
        swing = dice.uniform(25, 45)
        for hour in range(1, 25):
            yield month, hour, swing * _demand(hour)


def indices(seed: int, days: Span, origin: Month) -> Iterator[list[object]]:
    """Each value depends on its day alone, so that months written apart agree."""
    for day in days:
        years = (day - origin.first_day).days / 365
        noise = random.Random(f"{seed} {day}").gauss(0, 0.004)
        values = {"UDI": f"{8.2 * 1.04**years:.6f}"}
        if day.weekday() < 5:
            values["FIX"] = f"{18.6 * (1 + 0.03 * math.sin(7 * years + seed) + noise):.4f}"
            values["TIIE28"] = f"{7.5 + 0.5 * math.sin(2 * years):.4f}"
        if day.day == 1:
            values["INPP"] = f"{134 * 1.04**years * (1 + noise / 2):.3f}"
            values["US_PPI"] = f"{259 * 1.025**years * (1 - noise / 3):.1f}"
        yield from ([series, day, value, "false"] for series, value in values.items())


def curves(dice: random.Random, days: Span) -> Iterator[list[object]]:
    """Prices a little above the contracts' at first, which then wander below them."""
    level = 1.0
    for day in list(days)[::7]:
        level *= dice.gauss(0.988, 0.008)
        for curve, price in (("energy", 385), ("cel", 190), ("capacity", 660_000)):
            for year in range(days.start.year, days.start.year + 22):
                yield [curve, "", day, year, f"{price * level:.2f}"]


def _sun(hour: int) -> float:
    return max(math.sin(math.pi * (hour - 7) / 12), 0) if 7 < hour < 19 else 0.0


def _demand(hour: int) -> float:
    return math.sin(math.pi * (hour - 13) / 12)
