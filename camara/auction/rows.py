"""An auction's tables as they were read, each row with its place in its file."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from camara.auction.values import Cells
from camara.core.errors import Fault, Faults, InputError
from camara.integrations.tables import Table

MOST_ROWS = 5_000


@dataclass(frozen=True, slots=True)
class Row:
    file: str
    place: int
    cells: Cells
    key: tuple[str, ...] = ()

    def __getitem__(self, column: str) -> str | None:
        return self.cells.get(column)

    def text(self, column: str) -> str:
        return self[column] or ""

    def given(self, column: str) -> Fraction | None:
        return None if self[column] is None else self.number(column)

    def number(self, column: str) -> Fraction:
        return Fraction(self[column] or 0)


@dataclass(frozen=True, slots=True)
class Tables:
    faults: Faults = field(default_factory=Faults)
    _rows: defaultdict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def __getitem__(self, table: str) -> list[Row]:
        return self._rows[table]

    @property
    def terms(self) -> Row:
        return next(iter(self["auction_terms"]), Row("", 0, {}))

    def add(self, tables: Iterable[Table]) -> None:
        for table in tables:
            names, rows = [column.name for column in table.spec.columns], self[table.spec.name]
            for place, values in table.rows:
                cells = dict(zip(names, values, strict=True))
                key = tuple(cells[name] or "" for name in table.spec.key)
                rows.append(Row(table.file, place, cells, key))
                if len(rows) > MOST_ROWS:
                    raise InputError(
                        "{}: an auction's table may have at most {:,} rows", table.file, MOST_ROWS
                    )

    def names(self) -> list[str]:
        return [name for name, rows in self._rows.items() if rows]

    def refuse(self, row: Row, column: str, problem: str) -> None:
        self.faults.add(Fault(row.file, problem, row.place, column, row.text(column)))
