"""The units that a file states, and readings of parts of an hour, brought to the table's own.

A unit may stand in a column's name, in a caption, or in a column of its own. Energy and power are
converted. Money in anything but pesos is refused, since no file says at what rate.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from decimal import Decimal

from camara.core.errors import Fault, Faults
from camara.core.messages import say
from camara.core.money import UNROUNDED, plain
from camara.integrations.tables import kinds
from camara.integrations.tables.captions import captions, line_of, named
from camara.integrations.tables.columns import required
from camara.integrations.tables.layout import Layout
from camara.integrations.tables.model import Column, Row
from camara.integrations.tables.names import positions, single
from camara.integrations.tables.sheet import FileError

Rows = Iterator[tuple[int, Row]]

FOREIGN_MONEY = re.compile(r"\b(?:usd|us ?\$|dolar(?:es)?|dollars?|dl?ls|eur(?:os?)?)(?![a-z])")
SCALED_MONEY = re.compile(
    r"\b(?:miles|millones) de (?:pesos|mxn)|\ben (?:miles|millones)\b|\bmdp\b"
)
_SPELLINGS = "MXP,MN,M.N.,$,peso,pesos,pesos mexicanos,moneda nacional,$/MWh,MXN/MWh,pesos/MWh"
PESOS = replace(kinds.choice({"MXN": _SPELLINGS}), description="MXN")
CURRENCY = required("currency", PESOS, "moneda", "divisa")

_PREFIXES = {"k": ("kilo", -3), "M": ("mega", 0), "G": ("giga", 3)}
_POWERS = {"Wh": -6} | {
    f"{letter}{unit}": power for letter, (_, power) in _PREFIXES.items() for unit in ("Wh", "W")
}
_WORD = "(?:watt?s?|vatios?)"
_HOUR = "[-· ]?(?:h(?![a-z])|horas?|hours?)"
_ENERGY = {"Wh": re.compile(r"(?<![a-z/])wh\b")} | {
    f"{letter}Wh": re.compile(rf"(?<!/)(?:{letter.lower()}w(?:h|{_HOUR})|{word}{_WORD}{_HOUR})")
    for letter, (word, _) in _PREFIXES.items()
}
# After a number, as in "Central de 500 kW", it is one plant's size and not the table's unit.
_POWER = {
    f"{letter}W": re.compile(rf"(?<![a-z0-9/])(?<![0-9] )(?:{letter.lower()}w|{word}{_WORD})\b")
    for letter, (word, _) in _PREFIXES.items()
}
# As in "Contrato de 250 GWh", which does not say what the table is in.
_QUANTITY = re.compile(r"[0-9] ?[kmg]wh")
_SCALED = re.compile(r"\b(?:miles|millones) de [kmg]w|\ben (?:miles|millones)\b")
_PER_KWH = re.compile(r"(?:/|\bpor |\bper ) ?kwh")
_MONEY = re.compile("price|amount|factor$|value|cost|assets")
_UNIT_NAMES = ("unidad", "unidades", "units", "uom", "um", "unidad de medida")
_MINUTE = required(
    "minute", kinds.between("a minute", 0, 60), "minuto", "minutos", "min", "intervalo"
)
# Each reading is named by its last minute, by its first, or by its place in the hour.
_WHOLE_HOURS = (set(range(5, 61, 5)), set(range(0, 60, 5)), set(range(1, 13)))
_MAX_OPEN_HOURS = 200_000


class Measures:
    """`layout` also reads the columns that only say how to take the others."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self._spec = layout, layout.spec
        self._names = [column.name for column in layout.spec.columns]
        self._captions = captions(layout.heading)
        energy, power = self._ending("mwh"), self._ending("mw")
        self._check_money()
        self._has_minutes = layout.spec.name == "meter" and bool(self._places(_MINUTE))
        has_unit = self._widen_for_unit(energy, power)
        # For the place of each quantity, the unit that is stated for it, if one is.
        self._units = {place: self._unit(place, _ENERGY, has_unit) for place in energy}
        self._units |= {place: self._unit(place, _POWER, has_unit) for place in power}
        self._by_row = set(energy or power) if has_unit else set()
        self._scaled = [
            n for n, u in self._units.items() if n in self._by_row or _POWERS[u or "MW"]
        ]
        if self._has_minutes:
            self._widen(_MINUTE)
        columns = list(self.layout.spec.columns)
        for place in self._scaled:  # In kWh, 61,250 is as likely as 61.250.
            columns[place] = replace(columns[place], kind=replace(columns[place].kind, small=False))
        if self._scaled:
            self.layout = replace(self.layout, spec=replace(layout.spec, columns=tuple(columns)))

    def applied(self, rows: Rows, file: str, faults: Faults) -> Rows:
        if self.layout.spec is self._spec:
            return rows

        def refuse(number: int, problem: str) -> None:
            faults.add(Fault(file, problem, number))

        converted = self._converted(rows, refuse)
        whole = self._summed(converted, refuse) if self._has_minutes else converted
        return ((number, row[: len(self._names)]) for number, row in whole)

    def _ending(self, unit: str) -> list[int]:
        sources = enumerate(self.layout.records[0])
        return [n for n, at in sources if isinstance(at, int) and self._names[n].endswith(unit)]

    def _places(self, column: Column) -> list[int]:
        alone = replace(self.layout.spec, columns=(column,))
        found = positions(alone, self.layout.heading.names).get(column.name, [])
        return [each for each in found if each not in self.layout.columns()]

    def _widen(self, column: Column, values: Collection[str] = ()) -> bool:
        """Read one more column, known by its name or by its first value, if there is one."""
        layout, heading = self.layout, self.layout.heading
        cells = enumerate(heading.below[: len(heading.names)])
        by_value = [n for n, text in cells if text.lower() in values and n not in layout.columns()]
        if not (places := self._places(column) or by_value[:1]):
            return False
        place = single(column.name, places, heading.row)
        self.layout = replace(
            layout,
            spec=replace(layout.spec, columns=(*layout.spec.columns, column)),
            records=tuple((*record, place) for record in layout.records),
        )
        return True

    def _widen_for_unit(self, energy: list[int], power: list[int]) -> bool:
        if energy or power:
            kind = kinds.choice(dict.fromkeys(_ENERGY if energy else _POWER, ""))
            # In a table of contracts, a `unidad` is a generating unit.
            is_hourly = "hour" in self._names
            return is_hourly and self._widen(
                required("unit", kind, *_UNIT_NAMES), ("wh", "kwh", "mwh", "gwh", "kw")
            )
        if self._names[-1] in ("price", "factor"):
            self._widen(required("unit", PESOS, *_UNIT_NAMES))
        return False

    def _check_money(self) -> None:
        if not any(map(_MONEY.search, self._names)) or "series" in self._names:
            return
        text = "\n".join(self._captions)
        has_own = {"currency", "indexation"} & set(self._names)
        found = SCALED_MONEY.search(text) or _PER_KWH.search(text)
        if found := found or (None if has_own else FOREIGN_MONEY.search(text)):
            raise FileError(
                say("its title or name says {!r}: expected pesos, and prices per MWh", found[0])
            )
        if not has_own:
            self._widen(CURRENCY)

    def _unit(self, place: int, signs: dict[str, re.Pattern[str]], by_row: bool) -> str | None:
        source = self.layout.records[0][place]
        assert isinstance(source, int)
        name = self.layout.heading.names[source]
        said = [line_of([name]), *(_QUANTITY.sub("", each) for each in self._captions)]
        found = named(said, signs)
        if scaled := _SCALED.search("\n".join(said)):
            raise FileError(say("its title or name says {!r}: expected MWh or kWh", scaled[0]))
        if len(found) > 1 and not by_row:
            problem = say(
                "the title says {}: put the unit in the name of {}", ", ".join(found), name
            )
            raise FileError(problem)
        if not (found or by_row) and signs is _ENERGY:
            self._check_is_mwh(name)
        return found[0] if len(found) == 1 else None

    def _check_is_mwh(self, name: str) -> None:
        """No unit is stated for a column of energy, so any other that is mentioned may be its."""
        others = [*self._captions, *(line_of([each]) for each in self.layout.unused())]
        doubts = [unit for unit, sign in _ENERGY.items() if any(map(sign.search, others))]
        for unit in (each for each in doubts if each != "MWh"):
            raise FileError(say("the title says {}: put the unit in the name of {}", unit, name))
        # An hour's mean MW is its MWh, which is not true of five minutes.
        harmless = set() if self._has_minutes else {"MW"}
        own = f"{line_of([name])}\n{self._captions[0]}"
        for unit in sorted(set(named([own], _POWER)) - harmless) if "hour" in self._names else ():
            raise FileError(say("the title says {}, which is power: expected energy", unit))

    def _converted(self, rows: Rows, refuse: Callable[[int, str], None]) -> Rows:
        names = [column.name for column in self.layout.spec.columns]
        own = names.index("unit") if self._by_row else 0
        for number, given in rows:
            row = list(given)
            for place in self._scaled:
                stated = self._units[place]
                unit = row[own] if place in self._by_row else stated
                if stated and unit != stated:
                    refuse(number, say("its unit is {}, but the file says {}", unit, stated))
                elif value := row[place]:
                    row[place] = plain(Decimal(value).scaleb(_POWERS[str(unit)], UNROUNDED))
            yield number, row

    def _summed(self, rows: Rows, refuse: Callable[[int, str], None]) -> Rows:
        width = len(self._spec.key)
        hours = defaultdict[Row, dict[int, tuple[int, Row]]](dict)
        for number, row in rows:
            key = tuple(row[:width])
            parts = hours[key]
            first, known = parts.setdefault(int(str(row[-1])), (number, row))
            if known != row:
                refuse(number, say("row {} gives another reading for the same minute", first))
            elif set(parts) in _WHOLE_HOURS:
                columns = list(zip(*(each for _, each in hours.pop(key).values()), strict=True))
                yield number, [*key, *map(_sum, columns[width : len(self._names)])]
            elif len(hours) > _MAX_OPEN_HOURS:
                refuse(number, say("too many hours are incomplete: sort it by date and hour"))
                return
        for parts in hours.values():
            refuse(
                min(number for number, _ in parts.values()),
                say(
                    "this hour lacks some of its twelve five-minute readings. Readings of any "
                    "other length must come as one row an hour, with no column of minutes"
                ),
            )


def _sum(values: Row) -> str:
    whole = Decimal(0)
    for each in values:
        whole = UNROUNDED.add(whole, Decimal(each or 0))
    return plain(whole)
