"""Lines as a workbook whose formulas are live. They are the steps that the calculation recorded.

An operand becomes a formula over the hours or the indices where that gives the recorded number.
Any other stays a number that can be typed over.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import BinaryIO

from openpyxl.utils import get_column_letter

from camara.audit.explaining.inputs import ExplainedLine
from camara.audit.workings.metering import Metering
from camara.audit.workings.sources import Sources
from camara.context import Context
from camara.core.calendar import Month
from camara.core.money import rounded
from camara.db.database import Tx
from camara.integrations.xlsx import Approximate, Formula, Sheet, write_workbook
from camara.settlement.figures import Step, shown
from camara.settlement.long_term.indexation import SERIES
from camara.settlement.recorded import Operand, parts_of

_SIGNS = str.maketrans({"×": "*", "−": "-", " ": None})
_OF_A_MONTH = re.compile(r"(\w+)\(([0-9]{4}-[0-9]{2})\)")
_FACTOR = "index_factor"
# More than a spreadsheet's numbers hold.
_ALL_PLACES = 18
_LINES = (
    "FUL",
    "Concepto",
    "Periodo",
    "Calculado",
    "Facturado antes",
    "Importe",
    "Emitido",
    "Diferencia",
)
_STEPS = ("Periodo", "Paso", "Valor", "Fórmula", "Valor al emitir")
_GIVEN = ("Periodo", "Dato", "Valor")
_INDICES = ("Serie", "Fecha", "Valor")


@dataclass
class _Tab:
    """A sheet whose rows are added once each. The value of a row is in its third column."""

    name: str
    columns: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    places: dict[object, str] = field(default_factory=dict)

    def add(self, key: object, *rows: Sequence[object]) -> str:
        """Return the cell of a row's value, or the range of several."""
        if key not in self.places:
            first = len(self.rows) + 2
            self.rows += rows
            last = f":$C${len(self.rows) + 1}" * (len(rows) > 1)
            self.places[key] = f"'{self.name}'!$C${first}{last}"
        return self.places[key]


class _Workings:
    def __init__(self) -> None:
        self.lines, self.steps = _Tab("Líneas", _LINES), _Tab("Pasos", _STEPS)
        self.given, self.indices = _Tab("Datos", _GIVEN), _Tab("Índices", _INDICES)
        self.hours: dict[str, Sheet] = {}
        self._factors: dict[tuple[int, Month], tuple[str, str]] = {}

    def add_line(self, line: ExplainedLine, sources: Sources) -> None:
        """A correction bills what its period now comes to, less what was billed before."""
        amount, row = (
            self._of_steps([Step(*each) for each in line.steps], sources),
            len(self.lines.rows) + 2,
        )
        figures = (
            Formula(_to_centavos(amount)),
            line.stood_at - line.amount,
            Formula(f"ROUND(D{row}-E{row},2)"),
            line.amount,
            Formula(f"ROUND(F{row}-G{row},2)"),
        )
        self.lines.add(line.ful, (line.ful, line.name, line.period, *figures))

    def _of_steps(self, steps: Sequence[Step], sources: Sources) -> str:
        """Write each step after those that it builds on, and return the cell of the last."""
        cells: dict[Operand, str] = {}
        for step in steps:
            parts = (
                part.translate(_SIGNS)
                if isinstance(part, str)
                else cells.get(part) or self._of_operand(part, sources)
                for part in parts_of(step)
            )
            formula = _with_its_functions("".join(parts))
            row = sources.line.period, step.name, Formula(formula, 6), step.formula, step.value
            cell = cells[Operand(step.name, step.value)] = self.steps.add((step.name, formula), row)
        return cell

    def _of_operand(self, operand: Operand, sources: Sources) -> str:
        if operand.is_bare:
            return f"({operand.number})" if operand.number.startswith("-") else operand.number
        if cell := self._of_an_index(operand, sources):
            return cell
        value: object = Approximate(operand.number.removesuffix("…"))
        if (metering := sources.metering) and (summed := metering.sums.get(operand.name)):
            if metering.hours and shown(summed.value) == operand.number:
                value = Formula(summed.formula.format_map(self._columns(sources, metering)), 6)
        elif operand.name == "FAP" and (factor := sources.allocation_factor):
            value = (
                Approximate(rounded(factor, _ALL_PLACES))
                if shown(factor) == operand.number
                else value
            )
        period = sources.line.period
        return self.given.add((period, operand), (period, operand.name, value))

    def _of_an_index(self, operand: Operand, sources: Sources) -> str | None:
        found, pricing = _OF_A_MONTH.fullmatch(operand.name), sources.pricing
        if not (found and pricing and found[1] in (*SERIES, _FACTOR)):
            return None
        series, month, version = found[1], Month.parse(found[2]), sources.line.input_version
        if series == _FACTOR:
            # Each month's builds on the last, back to the offered COD.
            for each in Month.of(pricing.seller.offered_cod).through(month):
                if (version, each) not in self._factors:
                    steps = pricing.indexation.factor(pricing.seller, each).steps
                    self._factors[version, each] = self._of_steps(steps, sources), steps[-1].value
            cell, number = self._factors[version, month]
            return cell if number == operand.number else None
        values = sorted(sources.market.indices([series], month.days).items())
        if not values or shown(pricing.indexation.indices.mean(series, month)) != operand.number:
            return None
        days = self.indices.add(operand, *((*key, Approximate(value)) for key, value in values))
        return self.given.add(operand, (str(month), series, Formula(f"AVERAGE({days})", 6)))

    def _columns(self, sources: Sources, metering: Metering) -> dict[str, str]:
        """Write a period's hours, once, and return the range of each of their columns."""
        hours, name = list(metering.hours.values()), f"Horas {sources.line.period}"
        columns = [*hours[0], *metering.derived]
        letters = {each: get_column_letter(place) for place, each in enumerate(columns, 1)}

        def row(number: int, hour: Mapping[str, object]) -> list[object]:
            own = {each: f"{letter}{number}" for each, letter in letters.items()}
            given = (Approximate(n) if isinstance(n, Decimal) else n for n in hour.values())
            return [*given, *(Formula(n.format_map(own), 6) for n in metering.derived.values())]

        self.hours.setdefault(name, Sheet(name, columns, map(row, range(2, len(hours) + 2), hours)))
        return {each: f"'{name}'!${n}$2:${n}${len(hours) + 1}" for each, n in letters.items()}


def write_workings(
    tx: Tx,
    context: Context,
    portfolio: str,
    title: str,
    lines: Sequence[ExplainedLine],
    file: BinaryIO,
) -> None:
    """The lines are of one contract, as those of a statement are."""
    workings, sources = _Workings(), dict[str, Sources]()
    for line in lines:
        workings.add_line(
            line, sources.setdefault(line.period, Sources(tx, context, portfolio, line))
        )
    tabs = (workings.lines, workings.steps, workings.given, workings.indices)
    sheets = [Sheet(each.name, each.columns, each.rows) for each in tabs if each.rows]
    write_workbook(file, title, [*sheets, *workings.hours.values()])


def _with_its_functions(formula: str) -> str:
    """Our `round` takes one operand, which may have brackets of its own."""
    before, found, rest = formula.partition("round(")
    if not found:
        return formula.replace("min(", "MIN(").replace("max(", "MAX(")
    end = next(n for n in range(len(rest)) if rest[: n + 1].count(")") > rest[: n + 1].count("("))
    return _with_its_functions(before + _to_centavos(rest[:end]) + rest[end + 1 :])


def _to_centavos(formula: str) -> str:
    """A spreadsheet's numbers are binary, so an exact half centavo may come out just below."""
    return f"ROUND(ROUND({formula},7),2)"
