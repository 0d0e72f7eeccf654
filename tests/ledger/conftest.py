from datetime import date
from decimal import Decimal

import pytest

from camara.ledger.entries import Entry, move
from camara.ledger.journal import open_ledger, post


def _entry(key, amount="10.00", day=1, debit="Assets:Bank", credit="Equity:Owner"):
    postings = move(Decimal(amount), debit=debit, credit=credit)
    return Entry(key, date(2020, 1, day), f"cause-{key}", "Depósito", postings)


@pytest.fixture
def entry():
    return _entry


@pytest.fixture
def journal(database):
    """Portfolio A has three entries. B has one, on an account of its own."""
    with database.transaction() as tx:
        for portfolio in "AB":
            open_ledger(tx, portfolio)
        post(
            tx, "A", "tester", [_entry("one"), _entry("two", "5.50", 2), _entry("three", "0.25", 3)]
        )
        post(tx, "B", "tester", [_entry("one", debit="Assets:OnlyInB")])
    return database
