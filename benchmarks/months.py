"""Importing and closing a month: of many plants, and late in a portfolio's life."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path
from statistics import median

import psycopg

from benchmarks.harness import (
    Bench,
    Figure,
    bare_connection,
    in_turns,
    memory,
    peak_megabytes,
    timed,
)
from camara.app.closing import settle
from camara.app.files import find_files
from camara.app.importing import import_all
from camara.app.installation import Installation
from camara.billing.closing import close_next
from camara.billing.open_items import Application, apply, open_items
from camara.core.calendar import Month
from camara.ledger.entries import Entry, move
from camara.ledger.journal import post
from camara.sandbox.book import Book

FIRST = Month(2020, 1)
TODAY = date(2035, 6, 1)
PLANTS = 900

_MEASURED_MONTHS = 3
_ORDINARY = Book(FIRST, sellers=8)
_LAST_MONTH, _REHEARSALS = 180, 15


def figures(bench: Bench) -> Iterator[Figure]:
    yield from _many_plants(bench)
    yield _late_in_life(bench)
    yield memory("import", *(_import_peak(bench, plants) for plants in (PLANTS // 10, PLANTS)))


def _many_plants(bench: Bench) -> Iterator[Figure]:
    """The medians of the months that follow the first. The bare table holds the same months."""
    book = Book(FIRST, sellers=PLANTS, with_firm_plants=False)
    with bench.sandbox(TODAY) as installation, bare_connection(installation) as bare:
        _open(installation, book)
        bare.execute("CREATE TABLE bare_meter (LIKE meter INCLUDING INDEXES)")
        bare.execute("ALTER TABLE bare_meter ALTER version SET DEFAULT 1")
        bare.execute("ALTER TABLE bare_meter ALTER file_row SET DEFAULT 1")
        months = []
        for month in FIRST.through(FIRST + _MEASURED_MONTHS):
            readings = _all_but_readings(installation, book, month)
            works = (
                partial(_copy, bare, readings),
                partial(_import, installation, readings),
                partial(_close, installation, book, month),
            )
            months.append([timed(work) for work in works])
    copying, importing, closing = map(median, zip(*months[1:], strict=True))
    work = f"Importing a month of hourly readings for {PLANTS} plants"
    yield Figure(work, importing, copying, "a bare COPY", at_most=4)
    yield Figure("Closing that month", closing, importing, "importing it", at_most=1)


def _late_in_life(bench: Bench) -> Figure:
    """Two copies of one portfolio, of different ages, rehearse their next close in turns."""
    with bench.sandbox(TODAY) as young, bench.sandbox(TODAY) as old:
        rehearsals = []
        for installation, month in ((young, FIRST + 1), (old, FIRST + (_LAST_MONTH - 1))):
            _live_until(installation, _ORDINARY, month)
            rehearsals.append(partial(_rehearse, installation, _ORDINARY, month))
        in_turns(2, *rehearsals)  # What is done only on first use counts for neither.
        second, last = in_turns(_REHEARSALS, *rehearsals)
    work = f"Closing month {_LAST_MONTH} of a portfolio of {_ORDINARY.sellers} plants"
    return Figure(work, last, second, "month 2", at_most=2)


def _import_peak(bench: Bench, plants: int) -> float:
    book = Book(FIRST, sellers=plants, with_firm_plants=False)
    with bench.sandbox(TODAY) as installation:
        _open(installation, book)
        return peak_megabytes(installation, "import", _all_but_readings(installation, book, FIRST))


def _live_until(installation: Installation, book: Book, last: Month) -> None:
    """Each month is imported, closed and paid in its turn. The last is only imported."""
    _open(installation, book)
    folder = installation.settings.home / "month"
    for month in book.first_month.through(last):
        book.write_month(folder, month)
        _import(installation, folder)
        if month < last:
            _close(installation, book, month)
            _pay_everything(installation, book.portfolio)


def _open(installation: Installation, book: Book) -> None:
    folder = installation.settings.home / "contracts"
    book.write_contracts(folder)
    _import(installation, folder)


def _all_but_readings(installation: Installation, book: Book, month: Month) -> Path:
    """Import the month's other files, and return that of its readings."""
    folder = installation.settings.home / "month"
    book.write_month(folder, month)
    readings = (folder / "meter.csv").replace(installation.settings.home / "meter.csv")
    _import(installation, folder)
    return readings


def _import(installation: Installation, path: Path) -> None:
    import_all(installation, installation.context(), find_files([path]).sources)


def _copy(bare: psycopg.Connection, readings: Path) -> None:
    columns = "portfolio, contract, date, hour, mwh, avoided_mwh"
    statement = f"COPY bare_meter ({columns}) FROM STDIN (FORMAT csv, HEADER)"
    with readings.open("rb") as file, bare.cursor().copy(statement) as copying:
        while block := file.read(2**17):
            copying.write(block)


def _close(installation: Installation, book: Book, month: Month) -> None:
    context = installation.context()
    assert list(settle(installation.database, context, book.portfolio, month, backdate=True))


def _rehearse(installation: Installation, book: Book, month: Month) -> None:
    with installation.database.transaction(keep=False) as tx:
        assert close_next(tx, installation.context(), book.portfolio, month, backdate=True)


def _pay_everything(installation: Installation, portfolio: str) -> None:
    """On its due date, straight in the books: a bank would add nothing that a close reads."""
    with installation.database.transaction() as tx:
        paid = []
        for item in open_items(tx, portfolio):
            received = item.free if item.side == "receivable" else -item.free
            postings = move(received, debit="Assets:Bank", credit=item.account)
            entry = Entry(f"paid:{item.folio}", item.due_on, item.folio, "Paid", postings)
            kind = "receipt" if received > 0 else "direct payment"
            paid.append(Application(item.folio, kind, item.free, entry))
        apply(tx, portfolio, paid)
        post(tx, portfolio, "bench", [each.entry for each in paid])
