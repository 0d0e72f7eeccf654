"""Reading small tables that are no inputs, with the row that each value came from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice

from camara.core.errors import Fault, Faults, InputError
from camara.core.messages import say
from camara.integrations.tables import TableSpec, read_tables
from camara.registry.loading import Source

MAX_ROWS = 200_000


@dataclass(frozen=True, slots=True)
class Listed:
    file: str
    row: int
    cells: Mapping[str, str | None]

    def text(self, column: str) -> str:
        return self.cells.get(column) or ""

    def amount(self, column: str) -> Decimal:
        return Decimal(self.text(column))

    def amount_if_any(self, column: str) -> Decimal | None:
        return self.amount(column) if self.text(column) else None

    def day(self, column: str) -> date | None:
        return date.fromisoformat(self.text(column)) if self.text(column) else None

    def fault(self, column: str, problem: str) -> Fault:
        return Fault(self.file, problem, self.row, column, self.cells.get(column))


def read_rows(sources: Sequence[Source], specs: Sequence[TableSpec]) -> dict[str, list[Listed]]:
    """Return the rows of each table. A file that comes twice is read once."""
    faults, found = Faults(), defaultdict[str, list[Listed]](list)
    for source in {each.sha256: each for each in sources}.values():
        with source.open() as stream:
            for table in read_tables(source.name, stream, faults):
                if table.spec not in specs:
                    wanted = ", ".join(each.name for each in specs)
                    raise InputError(
                        "{} holds the table {}, and only these are read here: {}. Inputs go to "
                        "`camara import`.",
                        table.file,
                        table.spec.name,
                        wanted,
                    )
                names, rows = [each.name for each in table.spec.columns], found[table.spec.name]
                for number, cells in table.rows:
                    rows.append(Listed(table.file, number, dict(zip(names, cells, strict=True))))
                    if len(rows) > MAX_ROWS:
                        raise InputError("{} has more than {:,} rows.", table.file, MAX_ROWS)
    faults.raise_if_any()
    for spec in specs:
        for fault in _repeats(spec, found.get(spec.name, ())):
            faults.add(fault)
    faults.raise_if_any()
    return dict(found)


def _repeats(spec: TableSpec, rows: Sequence[Listed]) -> Iterator[Fault]:
    """A table with no key may repeat a row, and so a second copy of it would count twice."""
    if not spec.key:
        for row in islice((each for each in rows if each.file != rows[0].file), 1):
            yield Fault(row.file, say("{} has this table too: keep only one", rows[0].file))
        return
    first: dict[tuple[str, ...], Listed] = {}
    for row in rows:
        other = first.setdefault(tuple(map(row.text, spec.key)), row)
        if other is not row:
            yield row.fault(spec.key[0], say("{}, row {}, has it too", other.file, other.row))
