"""The geometry of charts. Widths are percentages, so that labels keep their size on a phone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from math import ceil

from qrcode import QRCode

HEIGHT = 170

_LEFT = 13.0
_STEPS = (1, 2, 5, 10)
_GRID_LINES = 4
_MOST_LABELS = 5


@dataclass(frozen=True, slots=True)
class Bar:
    series: int
    x: float
    width: float
    y: float
    height: float
    group: str
    value: Decimal


@dataclass(frozen=True, slots=True)
class Chart:
    series: Sequence[str]
    bars: Sequence[Bar]
    # Each text with its place: down the side, and along the foot.
    grid: Sequence[tuple[float, str]]
    labels: Sequence[tuple[float, str]]
    # For each series of a line chart, its points.
    lines: Sequence[Sequence[Bar]] = ()
    left: float = _LEFT
    height: int = HEIGHT


def bar_chart(labels: Sequence[str], series: Mapping[str, Sequence[Decimal]]) -> Chart:
    """One group of bars for each label, and in it one bar of each series."""
    top, grid = _scale(max((value for values in series.values() for value in values), default=0))
    room = (100 - _LEFT) / len(labels)
    width = min(room * 0.7 / len(series), 9)
    bars = [
        _bar(n, _centre(place, room) + (n - len(series) / 2) * width, width, top, label, value)
        for n, values in enumerate(series.values())
        for place, (label, value) in enumerate(zip(labels, values, strict=True))
        if value
    ]
    return Chart(list(series), bars, grid, [(_centre(n, room), t) for n, t in enumerate(labels)])


def line_chart(labels: Sequence[str], series: Mapping[str, Sequence[Decimal]]) -> Chart:
    top, grid = _scale(max((value for values in series.values() for value in values), default=0))
    room = (100 - _LEFT) / len(labels)
    lines = [
        [_bar(n, _centre(place, room), 0, top, labels[place], v) for place, v in enumerate(values)]
        for n, values in enumerate(series.values())
    ]
    every = ceil(len(labels) / _MOST_LABELS)
    shown = [(_centre(n, room), text) for n, text in enumerate(labels) if n % every == every // 2]
    return Chart(list(series), [], grid, shown, lines)


def waterfall_chart(
    labels: Sequence[str], amounts: Sequence[Decimal], series: Sequence[str]
) -> Chart:
    """The whole, and then each step hanging from where the one before ended.

    `series` names the whole, the steps, and the last step.
    """
    whole = sum(amounts, Decimal(0))
    (top, grid), room = _scale(whole), (100 - _LEFT) / (len(amounts) + 1)
    width, left = room * 0.7, whole
    bars = [_bar(0, _centre(0, room) - width / 2, width, top, labels[0], whole)]
    for place, amount in enumerate(amounts, 1):
        bar = _bar(
            1 + (place == len(amounts)),
            _centre(place, room) - width / 2,
            width,
            top,
            labels[place],
            amount,
        )
        bars += [replace(bar, y=round(HEIGHT * (1 - float(left) / top), 1))] if amount else []
        left -= amount
    return Chart(series, bars, grid, [(_centre(n, room), text) for n, text in enumerate(labels)])


def qr_code(text: str) -> tuple[int, str]:
    """Its side, and its dark squares as an SVG path."""
    code = QRCode()
    code.add_data(text)
    rows = code.get_matrix()
    dark = (f"M{x} {y}h1v1h-1z" for y, row in enumerate(rows) for x, on in enumerate(row) if on)
    return len(rows), "".join(dark)


def _centre(place: int, room: float) -> float:
    return round(_LEFT + room * (place + 0.5), 2)


def _bar(series: int, x: float, width: float, top: int, group: str, value: Decimal) -> Bar:
    height = max(round(float(value) / top * HEIGHT, 1), 1)
    return Bar(series, round(x, 2), round(width * 0.92, 2), HEIGHT - height, height, group, value)


def _scale(largest: Decimal | int) -> tuple[int, list[tuple[float, str]]]:
    """A round top for the axis, and its lines."""
    least = max(ceil(largest / _GRID_LINES), 1)
    unit = 10 ** (len(str(least)) - 1)
    step = next(each * unit for each in _STEPS if each * unit >= least)
    count = max(ceil(largest / step), 1)
    lines = [(round(HEIGHT * (1 - n / count), 1), _short(step * n)) for n in range(count + 1)]
    return step * count, lines


def _short(value: int) -> str:
    for size, mark in ((10**6, " M"), (10**3, " k")):
        if value >= size:
            return f"{value / size:,g}{mark}"
    return str(value)
