"""A chart of supply against demand. Floats here place ink; no figure that is printed is one."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from camara.integrations.pdf.chart import axis_marks
from camara.integrations.pdf.spanish import number
from camara.integrations.pdf.styles import BAR, INK, MUTED, REGULAR, RULE, WIDTH, Tone

# A quantity, its price, and whether it is taken.
Step = tuple[Decimal, Decimal, bool]

_HEIGHT, _BELOW, _ABOVE, _RIGHT = 175, 26, 22, 24
_SIZE = 7
_LEGEND = (("Ofertas ganadoras", BAR), ("Otras ofertas", RULE), ("Demanda", Tone.PAY.accent))


def supply_and_demand(supply: Sequence[Step], demand: Sequence[Step], unit: str) -> Flowable:
    """Offers are bars side by side, and the demand is a line over them."""
    return _StepChart(supply, demand, unit)


class _StepChart(Flowable):
    def __init__(self, supply: Sequence[Step], demand: Sequence[Step], unit: str) -> None:
        super().__init__()
        self.width, self.height = WIDTH, _HEIGHT
        self._supply, self._demand, self._unit = supply, demand, unit
        self._prices = axis_marks([price for _, price, _ in (*supply, *demand)])
        self._quantities = axis_marks(
            [sum((n for n, *_ in side), Decimal(0)) for side in (supply, demand)]
        )
        self._left = max(stringWidth(number(mark), REGULAR, _SIZE) for mark in self._prices) + 8

    def draw(self) -> None:
        self._draw_axes()
        start, base = Decimal(0), self._y(Decimal(0))
        self.canv.setStrokeColorRGB(1, 1, 1)
        for quantity, price, taken in self._supply:
            self.canv.setFillColor(BAR if taken else RULE)
            width = self._x(start + quantity) - self._x(start)
            self.canv.rect(self._x(start), base, width, self._y(price) - base, width > 3, fill=1)
            start += quantity
        start, points = Decimal(0), []
        for quantity, price, _ in self._demand:
            points += [(self._x(each), self._y(price)) for each in (start, start + quantity)]
            start += quantity
        points.append((self._x(start), base))
        self.canv.setStrokeColor(Tone.PAY.accent)
        self.canv.setLineWidth(1.4)
        self.canv.lines([(*a, *b) for a, b in pairwise(points)])

    def _draw_axes(self) -> None:
        self.canv.setFont(REGULAR, _SIZE)
        for place, (label, colour) in enumerate(_LEGEND):
            left = WIDTH - 270 + 90 * place
            self.canv.setFillColor(colour)
            self.canv.rect(left, _HEIGHT - 11, 8, 5, stroke=0, fill=1)
            self.canv.setFillColor(INK)
            self.canv.drawString(left + 11, _HEIGHT - 11, label)
        self.canv.setFillColor(MUTED)
        self.canv.setLineWidth(0.4)
        self.canv.drawString(0, _HEIGHT - 11, f"Pesos por {self._unit}")
        self.canv.drawRightString(WIDTH - _RIGHT, 3, f"{self._unit} al año, acumulados")
        for mark in self._prices:
            self.canv.setStrokeColor(RULE if mark else MUTED)
            self.canv.line(self._left, self._y(mark), WIDTH - _RIGHT, self._y(mark))
            self.canv.drawRightString(self._left - 4, self._y(mark) - 2.5, number(mark))
        for mark in self._quantities:
            self.canv.drawCentredString(self._x(mark), _BELOW - 10, number(mark))

    def _x(self, quantity: Decimal) -> float:
        return self._left + (WIDTH - _RIGHT - self._left) * float(quantity / self._quantities[-1])

    def _y(self, price: Decimal) -> float:
        low, high = self._prices[0], self._prices[-1]
        return _BELOW + (_HEIGHT - _BELOW - _ABOVE) * float((price - low) / (high - low))
