"""Booking and matching a bank statement whose every line pays an open document."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from benchmarks.harness import Bench, Figure, timed
from benchmarks.market import FIRST_DAY, TODAY, TRUST, open_market, settle_rows
from camara.app.follow_up import AFTERMATH
from camara.app.installation import Installation
from camara.billing.open_items import open_items
from camara.core.calendar import DAY
from camara.core.money import ZERO, total
from camara.folios import MARKET
from camara.integrations.bank import BankStatement, Movement
from camara.payments.booking import take_statements
from camara.payments.inbox import register

_DAYS = 20


def figures(bench: Bench) -> Iterator[Figure]:
    seconds = []
    for lines in (100_000, 10_000):
        with bench.sandbox(TODAY) as installation:
            seconds.append(timed(partial(_take, installation, _statement(installation, lines))))
            with installation.database.snapshot() as tx:
                assert not open_items(tx, MARKET)
    yield Figure("Booking and matching 100,000 bank lines", *seconds, "10,000 lines", at_most=12)


def _statement(installation: Installation, lines: int) -> BankStatement:
    """The documents are first issued for real."""
    accounts = open_market(installation, lines // _DAYS)
    settled = [FIRST_DAY + DAY * number for number in range(_DAYS)]
    rows: list[list[object]] = [
        [account, day, 0, "A0203", -Decimal(1000 + number)]
        for day in settled
        for number, account in enumerate(accounts)
    ]
    settle_rows(installation, settled[-1], rows)
    with installation.database.snapshot() as tx:
        items = open_items(tx, MARKET)
    movements = tuple(
        Movement(item.due_on, item.open, f"PAGO {item.folio}", bank_reference=str(number))
        for number, item in enumerate(items)
    )
    closing = total(each.amount for each in movements)
    days = items[0].due_on, items[-1].due_on
    return BankStatement(
        "1", TRUST, "MXN", ZERO, closing, *days, 1, movements, is_notification=False
    )


def _take(installation: Installation, statement: BankStatement) -> None:
    with installation.database.transaction() as tx:
        file = register(tx, "statement", b"Its lines are given as values.")
        take_statements(tx, installation.context(), {file: [statement]}, AFTERMATH)
