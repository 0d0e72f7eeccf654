"""Finding the header in a sheet, and the table that it announces."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from camara.core.messages import say
from camara.integrations.tables import banxico, cenace
from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.limits import MAX_TITLE_ROWS
from camara.integrations.tables.model import TableSpec
from camara.integrations.tables.names import check_spelling, positions, single
from camara.integrations.tables.sheet import FileError, Line, Sheet, filled, text_of
from camara.integrations.tables.specs import READABLE


@dataclass(frozen=True)
class Match:
    """How near a row comes to being the header of a table."""

    spec: TableSpec
    row: int
    found: int
    missing: tuple[str, ...]

    @property
    def is_close(self) -> bool:
        return self.found >= 3 and self.found > len(self.missing)


def top_lines(sheet: Sheet) -> tuple[list[Line], FileError | None]:
    """The first rows that are not empty, among which the header must be, and what cut them off."""
    lines: list[Line] = []
    try:
        for line in islice((line for line in sheet.lines() if filled(line[1])), MAX_TITLE_ROWS + 1):
            lines.append(line)
    except FileError as error:
        return lines, error
    return lines, None


def find_layout(
    sheet: Sheet, top: Sequence[Line], series_ids: Mapping[str, str], remarks: Sequence[str]
) -> Layout | None:
    for count, line in enumerate(top):
        below = tuple(text_of(cell) for _, cells in top[count + 1 :][:1] for cell in cells)
        heading = Heading.of(line, top[:count], sheet.name)
        heading = replace(heading, remarks=tuple(remarks), below=below)
        if layout := _layout(heading) or banxico.export_layout(heading, series_ids):
            return layout
    return None


def nearest(lines: Iterable[Line]) -> Match | None:
    matches = [match for line in lines for match in _matches(Heading.of(line)) if match.found]
    return max(matches, key=lambda match: (match.found, -len(match.missing)), default=None)


def unrecognised(lines: Sequence[Line]) -> FileError:
    """Why no table was found in these rows."""
    if not lines:
        return FileError(say("it is empty"))
    if why := cenace.other_report([cells for _, cells in lines]):
        return FileError(why)
    if match := nearest(lines):
        lacks = ", ".join(match.missing)
        problem = say(
            "no known table: the nearest is {!t}, but the header lacks {}", match.spec.name, lacks
        )
        return FileError(problem, match.row)
    tables = ", ".join(spec.name for spec in READABLE)
    if len(lines) > MAX_TITLE_ROWS:
        return FileError(
            say(
                "no known table: expected a header in the first {} rows, with the columns of one "
                "of {}",
                MAX_TITLE_ROWS + 1,
                tables,
            )
        )
    return FileError(say("no known table: expected a header with the columns of one of {}", tables))


def _matches(heading: Heading) -> list[Match]:
    matches = []
    for spec in READABLE:
        found = set(positions(spec, heading.names))
        spared = cenace.title_columns(heading) if found and spec is cenace.PRICES else set()
        needed = (column.name for column in spec.columns if column.required or column.listed)
        missing = tuple(name for name in needed if name not in found | spared)
        matches.append(Match(spec, heading.row, len(found), missing))
    return matches


def _layout(heading: Heading) -> Layout | None:
    specs = [match.spec for match in _matches(heading) if not match.missing]
    specs = [spec for spec in specs if spec.yields_to not in {each.name for each in specs}]
    if not specs:
        return None
    if len(specs) > 1:
        both = " and ".join(spec.name for spec in specs)
        raise FileError(say("the header has the columns of {}: keep one table", both), heading.row)
    spec = specs[0]
    check_spelling(spec, heading.names, heading.row)
    found = positions(spec, heading.names)
    places = {name: single(name, each, heading.row) for name, each in found.items()}
    if spec is cenace.PRICES:
        return cenace.price_layout(heading, places)
    return Layout(spec, heading, (tuple(places.get(column.name) for column in spec.columns),))
