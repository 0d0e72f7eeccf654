"""A bar chart as wide as the page. Floats here place ink; no figure that is printed is one."""

from collections.abc import Sequence
from decimal import Decimal
from math import ceil, floor

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from camara.integrations.pdf.spanish import number
from camara.integrations.pdf.styles import BAR, MUTED, REGULAR, RULE, WIDTH
from camara.integrations.pdf.text import printable

_HEIGHT = 150
_BELOW, _ABOVE = 18, 20
_SIZE = 7
_MOST_STEPS = 5


def bar_chart(bars: Sequence[tuple[str, Decimal]], unit: str) -> Flowable:
    """One bar for each label and value. Where labels would collide, only some are written."""
    return _BarChart([(printable(label), value) for label, value in bars], printable(unit))


def axis_marks(values: Sequence[Decimal]) -> list[Decimal]:
    """Round, evenly spaced numbers that take in zero and all the values."""
    low, high = min([Decimal(0), *values]), max([Decimal(0), *values])
    if low == high:
        return [Decimal(0), Decimal(1)]
    least_step = (high - low) / _MOST_STEPS
    steps = (Decimal(digit).scaleb(least_step.adjusted()) for digit in (1, 2, 5, 10))
    step = next(each for each in steps if each >= least_step).normalize()
    return [step * count for count in range(floor(low / step), ceil(high / step) + 1)]


class _BarChart(Flowable):
    def __init__(self, bars: Sequence[tuple[str, Decimal]], unit: str) -> None:
        super().__init__()
        self.width, self.height = WIDTH, _HEIGHT
        self._bars = bars
        self._unit = unit
        self._marks = axis_marks([value for _, value in bars])
        self._left = max(stringWidth(number(mark), REGULAR, _SIZE) for mark in self._marks) + 8

    def draw(self) -> None:
        self.canv.setFont(REGULAR, _SIZE)
        self.canv.setFillColor(MUTED)
        self.canv.setLineWidth(0.4)
        self.canv.drawString(0, _HEIGHT - 11, self._unit)
        for mark in self._marks:
            self.canv.setStrokeColor(RULE if mark else MUTED)
            self.canv.line(self._left, self._y(mark), WIDTH, self._y(mark))
            self.canv.drawRightString(self._left - 4, self._y(mark) - 2.5, number(mark))
        if self._bars:
            self._draw_bars()

    def _draw_bars(self) -> None:
        slot = (WIDTH - self._left) / len(self._bars)
        thickness = min(slot * 0.7, 40)
        widest = max(stringWidth(label, REGULAR, _SIZE) for label, _ in self._bars)
        labelled_every = ceil((widest + 3) / slot)
        base = self._y(Decimal(0))
        for place, (label, value) in enumerate(self._bars):
            middle = self._left + slot * (place + 0.5)
            self.canv.setFillColor(BAR)
            height = self._y(value) - base
            self.canv.rect(middle - thickness / 2, base, thickness, height, stroke=0, fill=1)
            if place % labelled_every == 0:
                self.canv.setFillColor(MUTED)
                self.canv.drawCentredString(middle, _BELOW - 10, label)

    def _y(self, value: Decimal) -> float:
        low, high = self._marks[0], self._marks[-1]
        return _BELOW + (_HEIGHT - _BELOW - _ABOVE) * float((value - low) / (high - low))
