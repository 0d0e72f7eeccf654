from datetime import date

import pytest

from camara.sandbox.bank import Bank
from tests.sandbox.bank.client import RESERVE, TRUST, deposit


@pytest.fixture
def make_bank(tmp_path):
    def make(name):
        bank = Bank(tmp_path / name)
        bank.set_date(date(2026, 3, 2))
        bank.open_account(TRUST, "Fideicomiso", "FID170101AA1")
        bank.open_account(RESERVE, "Fondo de reserva", "FID170101AA1")
        deposit(bank, "1000.00")
        return bank

    return make


@pytest.fixture
def bank(make_bank):
    """A bank on 2 March 2026, with 1,000.00 in the trust account and nothing in the reserve."""
    return make_bank("the bank")
