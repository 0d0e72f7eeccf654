"""A day of the daily market, from its file of charges to its issued statements."""

import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from benchmarks.harness import Bench, Figure, timed
from camara.app.closing import settle
from camara.app.files import find_files
from camara.app.importing import import_all
from camara.app.installation import Installation
from camara.core.calendar import DAY
from camara.folios import MARKET
from camara.sandbox.book import clabe_of, write_table
from camara.settlement.periods import Period

FIRST_DAY = date(2022, 1, 3)
TODAY = date(2022, 12, 1)
TRUST = clabe_of("012", 800)


def open_market(installation: Installation, accounts: int) -> list[str]:
    """Each participant has ten accounts."""
    keys = [f"P{number:03}" for number in range(accounts // 10)]
    folder = installation.settings.home / "opening"
    write_table(folder, "markets", [[MARKET, TRUST]])
    same = {"kind": "SSC", "rfc": "PAR150311AA1", "tax_regime": 601, "postal_code": "06600"}
    rows = ({"key": k, "name": k, "clabe": clabe_of("002", n)} | same for n, k in enumerate(keys))
    write_table(folder, "parties", rows)
    import_all(installation, installation.context(), find_files([folder]).sources)
    return [f"{key}{number:03}" for key in keys for number in range(10)]


def settle_rows(installation: Installation, last: date, rows: list[list[object]]) -> float:
    """The seconds that importing and closing them take."""
    folder, context = installation.settings.home / str(last), installation.context()
    write_table(folder, "daily_charges", ([*row, *[""] * 9] for row in rows))

    def work() -> None:
        import_all(installation, installation.context(), find_files([folder]).sources)
        assert list(
            settle(installation.database, context, MARKET, Period.of_day(last), backdate=True)
        )

    return timed(work)


def figures(bench: Bench) -> Iterator[Figure]:
    """The second and third days, which already have one behind them, count."""
    dice, seconds = random.Random(0), []
    for size in (1_000, 100):
        with bench.sandbox(TODAY) as installation:
            accounts, days = open_market(installation, size), []
            for day in (FIRST_DAY + DAY * number for number in range(3)):
                rows: list[list[object]] = [
                    [account, day, 0, f"A{code:04}", Decimal(dice.randrange(-(10**7), 10**7)) / 100]
                    for account in accounts
                    for code in range(100)
                ]
                days.append(settle_rows(installation, day, rows))
            seconds.append(sum(days[1:]) / 2)
    work = "Importing and closing a market day of 1,000 accounts and 100 charges each"
    yield Figure(work, *seconds, "100 accounts", at_most=12)
