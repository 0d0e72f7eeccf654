"""Printing results as a table, CSV or JSON. Users' text stays text in each."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from camara.cli.options import Format
from camara.core.text import inert, one_line

_WIDEST = 10_000


def listing(
    format: Format,
    columns: Sequence[str],
    rows: Iterable[object],
    *,
    empty: str = "Nothing to show.",
) -> None:
    """Each row gives its columns as attributes or as keys."""
    cells = ([_cell(row, column) for column in columns] for row in rows)
    if format == Format.JSON:
        print_json(dict(zip(columns, row, strict=True)) for row in cells)
    elif format == Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(map(_for_spreadsheet, row) for row in cells)
    elif shown := list(cells):
        table([column.replace("_", " ") for column in columns], shown)
    else:
        print(empty)


def table(
    headers: Sequence[str], rows: Sequence[Sequence[object]], footer: Sequence[object] = ()
) -> None:
    """As wide as it needs to be: a cut amount or folio is worse than a long line."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    drawn = Table(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        show_header=any(headers),
        collapse_padding=True,
    )
    for place, header in enumerate(headers):
        numeric = any(_is_number(row[place]) for row in rows)
        drawn.add_column(Text(header), justify="right" if numeric else "left", no_wrap=True)
    for row in rows:
        drawn.add_row(*(Text(_for_people(cell)) for cell in row))
    if footer:
        drawn.add_row(*(Text(_for_people(cell)) for cell in footer), style="bold")
    console = Console(width=_WIDEST)
    with console.capture() as captured:
        console.print(drawn)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_json(value: object) -> None:
    """Amounts are strings. An iterator is written as it is read."""
    sys.stdout.writelines(_json(value))
    print()


def note(message: str) -> None:
    """For the person at the terminal, apart from the results."""
    print(message, file=sys.stderr)


def _json(value: Any) -> Iterator[str]:
    if isinstance(value, Iterator | list):
        yield "["
        for place, item in enumerate(value):
            yield ",\n" if place else "\n"
            yield from _json(item)
        yield "\n]"
    elif isinstance(value, dict) and any(
        isinstance(each, Iterator | list) for each in value.values()
    ):
        for place, (key, item) in enumerate(value.items()):
            yield f"{', ' if place else '{'}{json.dumps(key)}: "
            yield from _json(item)
        yield "}"
    else:
        yield json.dumps(value, default=_plainly, ensure_ascii=False)


def _plainly(value: object) -> object:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, datetime):
        return value.isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _cell(row: object, column: str) -> object:
    return row[column] if isinstance(row, Mapping) else getattr(row, column)


def _is_number(cell: object) -> bool:
    return isinstance(cell, Decimal | int) and not isinstance(cell, bool)


def _for_spreadsheet(cell: object) -> object:
    if isinstance(cell, str):
        return inert(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else _plainly(cell)


def _for_people(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M %Z}"
    if isinstance(cell, Decimal | int):
        return f"{Decimal(cell):,f}"
    return "" if cell is None else one_line(str(cell))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function to tell how much is done, and of how much. Only a terminal gets the bar."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    bar = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console)
    task = bar.add_task(label)

    def tell(done: int, of: int) -> None:
        if console.is_terminal and of:
            bar.start()
            bar.update(task, completed=done, total=of)

    try:
        yield tell
    finally:
        if bar.live.is_started:
            bar.stop()
