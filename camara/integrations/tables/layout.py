"""Where in a sheet each column of a table is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

from camara.integrations.tables.model import Column, Finish, TableSpec
from camara.integrations.tables.sheet import Cell, Line, text_of

# A position in the row, the text that every row takes, or None for the column's default.
Source = int | str | None


@dataclass(frozen=True)
class Heading:
    """A row that may be a header, with the rows above it that are not empty."""

    row: int
    names: tuple[str, ...]
    titles: tuple[Line, ...] = ()
    sheet_name: str = ""
    # The file's name, and the text of a workbook's cover.
    remarks: tuple[str, ...] = ()
    # The row below, which shows what a column of an unknown name holds.
    below: tuple[str, ...] = ()

    @classmethod
    def of(cls, line: Line, titles: Sequence[Line] = (), sheet_name: str = "") -> "Heading":
        names = [text_of(cell) for cell in line[1]]
        while names and not names[-1]:
            names.pop()
        return cls(line[0], tuple(names), tuple(titles), sheet_name)


@dataclass(frozen=True)
class Layout:
    spec: TableSpec
    heading: Heading
    # The sources of the spec's columns. There are several sets when a row of the sheet holds
    # several of the table's, as Banxico's do.
    records: tuple[tuple[Source, ...], ...]
    # Whether a row that is wider than the header can be shown to have its cells in place.
    in_place: Callable[[Sequence[Cell]], bool] = lambda _: False
    # Takes the place of the spec's own.
    finish: Finish | None = None
    # When its publisher made the file, if the title says.
    created: datetime | None = None
    # The positions of columns that are known, and hold nothing that the table needs.
    spare: tuple[int, ...] = ()

    def columns(self) -> dict[int, Column]:
        """The column at each position that is read."""
        return {
            source: column
            for record in self.records
            for column, source in zip(self.spec.columns, record, strict=True)
            if isinstance(source, int)
        }

    def absent(self) -> frozenset[str]:
        sources = zip(self.spec.columns, self.records[0], strict=True)
        return frozenset(column.name for column, source in sources if source is None)

    def unused(self) -> tuple[str, ...]:
        known = {*self.columns(), *self.spare}
        return tuple(name for n, name in enumerate(self.heading.names) if name and n not in known)
