"""Reading the rows under a header."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile
from operator import getitem, itemgetter

from camara.core.errors import Fault, Faults
from camara.core.messages import say
from camara.integrations.tables.cells import CellReader, ColumnReader, Constant
from camara.integrations.tables.date_order import DateOrder
from camara.integrations.tables.decimal_mark import DecimalMark
from camara.integrations.tables.headers import nearest
from camara.integrations.tables.layout import Heading, Layout, Source
from camara.integrations.tables.model import CellError, Column, Row
from camara.integrations.tables.shape import Shape
from camara.integrations.tables.sheet import Cell, FileError, Line, Sheet, filled, text_of
from camara.integrations.tables.totals import disagreement, is_total

_ONE_TABLE = say("give each table its own file or sheet")


class _Record:
    """Takes one row of the table from a row of the sheet."""

    def __init__(self, layout: Layout, sources: Sequence[Source], mark: DecimalMark) -> None:
        self.layout = layout
        self.sources = sources
        self.pick = itemgetter(*(each if isinstance(each, int) else 0 for each in sources))
        self.readers = [
            self._reader(column, source, mark)
            for column, source in zip(layout.spec.columns, sources, strict=True)
        ]

    def _reader(self, column: Column, source: Source, mark: DecimalMark) -> CellReader:
        if isinstance(source, int):
            return ColumnReader(column, source, mark, DateOrder(self.layout))
        return Constant(source or column.default)

    def read_all(self, lines: Sequence[Line]) -> Iterator[tuple[int, Row]] | None:
        """Column by column, which is quicker. Gives nothing if any line is out of the ordinary."""
        numbers, rows = zip(*lines, strict=True)
        heading = self.layout.heading
        if numbers[0] <= heading.row or set(map(len, rows)) != {len(heading.names)}:
            return None
        written = self.pick(list(zip(*rows, strict=True)))
        try:
            columns = [r.read_all(cells) for r, cells in zip(self.readers, written, strict=True)]
        except CellError:
            return None
        return zip(numbers, zip(*columns, strict=True), strict=True)

    def errors(self, cells: Sequence[Cell]) -> dict[int, CellError]:
        """The cells at fault, by the index of their column in the spec."""
        errors = {}
        for index, cell in enumerate(self.pick(cells)):
            try:
                self.readers[index][cell]
            except CellError as error:
                errors[index] = error
        return errors

    def label(self, index: int) -> str:
        """The column's name as the file has it."""
        source = self.sources[index]
        names = self.layout.heading.names
        return names[source] if isinstance(source, int) else self.layout.spec.columns[index].name


class RowReader:
    def __init__(self, file: str, sheet: Sheet, layout: Layout, faults: Faults) -> None:
        self._file = file
        self._sheet = sheet
        self._layout = layout
        self._faults = faults
        self._shape = Shape(sheet, layout)
        self._mark = DecimalMark(sheet, layout)
        self._records = [_Record(layout, sources, self._mark) for sources in layout.records]
        self._finish = layout.finish or layout.spec.finish
        self._has_total = False

    def rows(self) -> Iterator[tuple[int, Row]]:
        try:
            self._check_titles()
            for rows in self._body():
                yield from rows
            self._check_date_order()
            self._check_merged_cells()
        except FileError as error:
            self._faults.add(Fault(self._file, error.problem, error.row))

    def _body(self) -> Iterator[Iterator[tuple[int, Row]]]:
        record, *others = self._records
        if self._finish or others or not self._sheet.blocks:
            yield self._one_by_one(self._sheet.lines())
            return
        blocks = self._sheet.blocks()
        for block in blocks:
            if len(block) == 1:
                yield self._one_by_one(chain(block, chain.from_iterable(blocks)))
            else:
                yield record.read_all(block) or self._one_by_one(block)

    def _one_by_one(self, lines: Iterable[Line]) -> Iterator[tuple[int, Row]]:
        """This loop may run a million times, so whatever is unusual is left to other methods."""
        header, width, finish = self._layout.heading.row, self._shape.width, self._finish
        for number, cells in dropwhile(lambda line: line[0] <= header, lines):
            if len(cells) != width:
                if not self._fits((number, cells)):
                    continue
                cells = [*cells, *[""] * (width - len(cells))]
            for record in self._records:
                written = record.pick(cells)
                try:
                    row = tuple(map(getitem, record.readers, written))
                    finished = finish(row, written) if finish else row
                except CellError as error:
                    self._refuse(record, (number, cells), error)
                    break
                if finished:
                    yield number, finished

    def _fits(self, line: Line) -> bool:
        number, cells = line
        if not any(cell and text_of(cell) for cell in cells):
            return False
        problem = self._shape.problem(cells)
        if problem and not self._is_header_again(line):
            self._faults.add(Fault(self._file, problem, number, value=", ".join(filled(cells))))
        return not problem

    def _refuse(self, record: _Record, line: Line, error: CellError) -> None:
        number, cells = line
        if not filled(cells) or self._is_header_again(line) or self._is_total(record, line):
            return
        columns = self._layout.spec.columns
        errors = record.errors(cells) or {
            index: error for index, column in enumerate(columns) if column.name == error.column
        }
        for index, each in errors.items():
            problem = each.problem or say("expected {!t}", columns[index].kind.description)
            value = text_of(record.pick(cells)[index])
            self._faults.add(Fault(self._file, problem, number, record.label(index), value))

    def _is_total(self, record: _Record, line: Line) -> bool:
        """A table may have one. Checking it reads the rows above again."""
        if self._has_total or not is_total(line[1]):
            return False
        self._has_total, spec = True, self._layout.spec
        readers = {
            source: reader
            for column, source, reader in zip(
                spec.columns, record.sources, record.readers, strict=True
            )
            if isinstance(source, int) and column.kind.is_numeric and column.name not in spec.key
        }
        if problem := disagreement(self._sheet, self._layout.heading.row, line, readers):
            self._faults.add(Fault(self._file, problem, line[0]))
        return True

    def _is_header_again(self, line: Line) -> bool:
        """Files joined end to end repeat their header. Any other header ends the reading."""
        if Heading.of(line).names == self._layout.heading.names:
            return True
        match = nearest([line])
        if match and match.is_close:
            raise FileError(
                say("a second table ({!t}) starts: {!t}", match.spec.name, _ONE_TABLE), line[0]
            )
        return False

    def _check_titles(self) -> None:
        """Rows above the header are not read, so they must not be data."""
        titles = self._layout.heading.titles
        match = nearest(titles)
        if match and match.is_close:
            raise FileError(
                say("another table ({!t}?) starts: {!t}", match.spec.name, _ONE_TABLE), match.row
            )
        record = _Record(self._layout, self._layout.records[0], self._mark)
        for number, cells in titles:
            padded = [*cells, *[""] * self._shape.width]
            errors = record.errors(padded)
            valid = [
                index
                for index, source in enumerate(record.sources)
                if isinstance(source, int) and index not in errors and text_of(padded[source])
            ]
            if len(valid) > max(len(errors), 1):
                raise FileError(say("this row of data is above the header: move it below"), number)

    def _check_date_order(self) -> None:
        record = self._records[0]
        for index, reader in enumerate(record.readers):
            if isinstance(reader, ColumnReader) and (doubt := reader.order.doubt()):
                self._faults.add(Fault(self._file, doubt, column=record.label(index)))

    def _check_merged_cells(self) -> None:
        """Only the top one holds the value. In an optional column the rest would pass as empty."""
        heading = self._layout.heading
        for position, column in self._layout.columns().items():
            row = self._sheet.merged.get(position, 0)
            if row > heading.row and not column.required:
                problem = say("this cell is merged with those below: unmerge it and fill each row")
                self._faults.add(Fault(self._file, problem, row, heading.names[position]))
