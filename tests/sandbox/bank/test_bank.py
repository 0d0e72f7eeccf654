from datetime import date
from decimal import Decimal

import pytest

from camara.sandbox.bank import Bank, BankError
from tests.sandbox.bank.client import RESERVE, SELLER, TRUST, deposit, order, payment_file, submit


def test_the_operating_day_starts_anywhere_and_only_moves_forward(tmp_path):
    bank = Bank(tmp_path)
    bank.set_date(date(2018, 1, 5))
    bank.set_date(date(2018, 1, 4))
    assert bank.today == date(2018, 1, 5)
    bank.set_date(date(2018, 2, 1))
    assert bank.today == date(2018, 2, 1)


def test_no_money_moves_until_there_is_an_operating_day(tmp_path):
    bank = Bank(tmp_path)
    bank.open_account(TRUST, "Fideicomiso", "FID170101AA1")
    with pytest.raises(BankError, match="no operating day"):
        deposit(bank, "1.00")
    assert str(bank.balance(TRUST)) == "0.00"


def test_opening_a_bank_or_an_account_again_loses_nothing(bank):
    again = Bank(bank.store.folder)
    again.open_account(TRUST, "Fideicomiso", "FID170101AA1")
    assert again.balance(TRUST) == Decimal("1000.00")
    assert again.host_key == bank.host_key
    assert bank.host_key.startswith("ssh-ed25519 AAAA")


@pytest.mark.parametrize("amount", ["0", "-1", "0.001", "NaN", "Infinity", "1e13"])
def test_a_deposit_is_a_positive_number_of_centavos(bank, amount):
    with pytest.raises(BankError):
        deposit(bank, amount)
    assert bank.balance(TRUST) == Decimal("1000.00")


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda bank: bank.balance(SELLER), f"no account {SELLER}"),
        (lambda bank: bank.pay_interest(TRUST, 1.5), "positive Decimal"),
        (lambda bank: bank.open_account(TRUST[:-1] + "0", "A", "B"), "not a CLABE"),
        (lambda bank: deposit(bank, "1", "x" * 141), "longer than 140"),
        (lambda bank: deposit(bank, "1", "a\0b"), "cannot carry"),
        (lambda bank: bank.return_payment("E9"), "paid no order E9"),
        (lambda bank: bank.return_payment("E9", "AC04"), "two digits"),
        (lambda bank: bank.authorize("camara", "ssh-ed25519 nonsense"), "not an OpenSSH"),
    ],
)
def test_a_bad_request_is_refused_in_plain_words(bank, call, complaint):
    with pytest.raises(BankError, match=complaint):
        call(bank)


def test_a_payment_comes_back_once_for_each_time_it_was_paid(bank):
    submit(bank, payment_file(order("E1"), order("E1")))
    bank.return_payment("E1")
    assert [payment.returned for payment in bank.payments()] == [True, False]
    bank.return_payment("E1")
    with pytest.raises(BankError, match="already been returned"):
        bank.return_payment("E1")
    assert bank.balance(TRUST) == Decimal("1000.00")


def test_a_transfer_between_client_accounts_moves_both_and_so_does_its_return(bank):
    submit(bank, payment_file(order(amount="250.00", payee=RESERVE)))
    assert (bank.balance(TRUST), bank.balance(RESERVE)) == (750, 250)
    bank.return_payment("E1")
    assert (bank.balance(TRUST), bank.balance(RESERVE)) == (1000, 0)


def test_a_client_account_cannot_return_what_it_no_longer_holds(bank):
    submit(bank, payment_file(order(amount="250.00", payee=RESERVE)))
    bank.charge_fee(RESERVE, Decimal("0.01"), "COMISION")
    with pytest.raises(BankError, match=r"no longer holds the 250\.00"):
        bank.return_payment("E1")
