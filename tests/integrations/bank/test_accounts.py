import pytest

from camara.integrations.bank import is_account_of

CLABE = "012180001234567899"


@pytest.mark.parametrize(
    "account",
    [
        *(CLABE, "012 180 00123456789 9", f"{CLABE}MXN", f"MXP {CLABE}", f"012/{CLABE}"),
        *("00123456789", "0123456789", "123456789", "000000000123456789", "'0123456789"),
        *("40012/0123456789", "BCMRMXM1/0123456789 MXN", "0123456789-012"),
    ],
)
def test_an_account_is_known_however_it_is_written(account):
    assert is_account_of(CLABE, account)


@pytest.mark.parametrize(
    "account",
    ["", "0", "012", "072180001234567897", "072/0123456789", "23456789", "XX123456789", "1.2E+16"],
)
def test_another_banks_or_a_partial_number_is_not_the_account(account):
    assert not is_account_of(CLABE, account)
