"""Reading a large journal: balances, the chain, and the memory of export and verify."""

import subprocess
import sys
from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path

from benchmarks.harness import Bench, Figure, in_turns, memory, peak_megabytes, timed
from benchmarks.posting import FIRST_DAY, PORTFOLIO, entries, post_batch
from camara.app.files import find_files
from camara.app.importing import import_all
from camara.app.installation import Installation
from camara.audit.export import export_text
from camara.core.calendar import DAY, Month
from camara.ledger.balances import balances
from camara.ledger.chain import first_break
from camara.sandbox.book import Book

_BATCH, _PER_DAY = 1_000, 1_000
_ACCOUNT = "Equity:Pool"


class _Journal:
    def __init__(self, installation: Installation) -> None:
        self.installation, self._source, self._size = installation, entries(_PER_DAY), 0
        Book(Month.of(FIRST_DAY)).write_parties(folder := installation.settings.home / "inputs")
        import_all(installation, installation.context(), find_files([folder]).sources)

    def grow_to(self, size: int) -> None:
        while self._size < size:
            post_batch(self.installation.database, list(islice(self._source, _BATCH)))
            self._size += _BATCH

    @property
    def middle_day(self) -> date:
        return FIRST_DAY + DAY * (self._size // _PER_DAY // 2)

    def balance(self, on: date | None) -> None:
        with self.installation.database.snapshot() as tx:
            assert balances(tx, PORTFOLIO, _ACCOUNT, on=on).of(_ACCOUNT)

    def check_chain(self) -> None:
        with self.installation.database.snapshot() as tx:
            assert first_break(tx, PORTFOLIO) is None

    def peaks(self) -> list[float]:
        commands = ("export", PORTFOLIO, "--format", "beancount"), ("verify",)
        return [peak_megabytes(self.installation, *each) for each in commands]


def figures(bench: Bench) -> Iterator[Figure]:
    """Both journals have as many entries since their balances were last summed."""
    with bench.sandbox(FIRST_DAY) as first, bench.sandbox(FIRST_DAY) as second:
        small, large = _Journal(first), _Journal(second)
        small.grow_to(25_000)
        large.grow_to(25_000)
        peaks = large.peaks()
        large.grow_to(100_000)
        yield _chain(large, bench.folder / "journal.beancount")
        large.grow_to(250_000)
        for work, *both in zip(("export", "verify"), peaks, large.peaks(), strict=True):
            yield memory(f"{work}, 250,000 entries", *both)
        large.grow_to(2_501_000)
        for when, days in (
            ("now", (None, None)),
            ("on a past date", (large.middle_day, small.middle_day)),
        ):
            times = in_turns(101, partial(large.balance, days[0]), partial(small.balance, days[1]))
            work = f"The busiest account's balance {when}, at 5 million postings"
            yield Figure(work, times[0] * 1000, times[1] * 1000, "at 50,000", "ms", at_most=2)


def _chain(journal: _Journal, path: Path) -> Figure:
    with journal.installation.database.snapshot() as tx, path.open("w", encoding="utf-8") as file:
        export_text(tx, PORTFOLIO, "beancount", file)
    command = [Path(sys.executable).with_name("bean-check"), "--no-cache", path]
    [ours] = in_turns(3, journal.check_chain)
    theirs = timed(partial(subprocess.run, command, check=True))
    work = "Checking the chain of 100,000 entries"
    return Figure(work, 100_000 / ours, 100_000 / theirs, "`bean-check`", "a second", at_least=5)
