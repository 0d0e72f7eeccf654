"""What every benchmark is made with: a durable server, fresh sandboxes, and figures."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path
from statistics import median

import psycopg
from pydantic import SecretStr

from camara.app.installation import Installation, opened
from camara.app.setup import initialise
from camara.config.settings import load_settings
from camara.db.embedded import EmbeddedServer
from camara.sandbox.identity import HOUSE
from camara.sandbox.services import simulate

# A child's own peak would otherwise start from that of the process which made it.
_REPORTING_ITS_PEAK = """
import atexit, re, sys
from camara.cli.main import main
peak = lambda: re.search(r"VmHWM:\\s*([0-9]+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak(), file=sys.stderr))
main(sys.argv[1:])
"""


@dataclass(frozen=True, slots=True)
class Figure:
    """`ours` over `baseline` must be `at_least` or `at_most` so much, if either is given."""

    work: str
    ours: float
    baseline: float
    against: str
    unit: str = "s"
    at_least: float | None = None
    at_most: float | None = None
    # A bound on `ours` itself.
    under: float = float("inf")

    @property
    def ratio(self) -> float:
        return self.ours / self.baseline

    @property
    def holds(self) -> bool:
        within = (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))
        return within and self.ours < self.under


class Bench:
    """One embedded server, set up as users get it: fsync and every trigger are on."""

    def __init__(self, folder: Path, url: str) -> None:
        self.folder, self._url, self._numbers = folder, url, count(1)

    @contextmanager
    def sandbox(self, today: date) -> Iterator[Installation]:
        name = f"bench_{next(self._numbers)}"
        self._run(f"CREATE DATABASE {name}")
        home, url = self.folder / name, self._url.replace("/postgres?", f"/{name}?")
        given = {"database_url": SecretStr(url), "today": today}
        initialise(load_settings(home).model_copy(update=given), "sandbox", HOUSE)
        try:
            with opened(load_settings(home).model_copy(update=given), simulate) as installation:
                yield installation
        finally:
            self._run(f"DROP DATABASE {name} WITH (FORCE)")

    def _run(self, statement: str) -> None:
        with psycopg.connect(self._url, autocommit=True) as connection:
            connection.execute(statement)


@contextmanager
def running(folder: Path) -> Iterator[Bench]:
    server = EmbeddedServer(folder)
    server.start()
    try:
        yield Bench(folder, server.url)
    finally:
        server.stop()


def bare_connection(installation: Installation) -> psycopg.Connection:
    """For a baseline: the driver alone, committing each statement unless in a `transaction()`."""
    return psycopg.connect(_url(installation), autocommit=True)


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(turns: int, *works: Callable[[], object]) -> list[float]:
    """The median seconds of each. They alternate, so that a busy moment falls on all alike."""
    times = [[timed(work) for work in works] for _ in range(turns)]
    return [median(column) for column in zip(*times, strict=True)]


def peak_megabytes(installation: Installation, *arguments: object) -> float:
    """Of one `camara` command, in a process of its own."""
    settings = installation.settings
    variables = {"HOME": settings.home, "DATABASE_URL": _url(installation), "TODAY": settings.today}
    done = subprocess.run(
        [sys.executable, "-c", _REPORTING_ITS_PEAK, *map(str, arguments)],
        env=os.environ | {f"CAMARA_{name}": str(value) for name, value in variables.items()},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return int(done.stderr.split()[-1]) / 1024


def memory(work: str, small: float, large: float) -> Figure:
    return Figure(f"Memory of {work}", large, small, "a tenth of it", "MB", at_most=2, under=500)


def _url(installation: Installation) -> str:
    assert installation.settings.database_url
    return installation.settings.database_url.get_secret_value()
