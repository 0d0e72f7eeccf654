"""In production, an administrator cannot approve in the name of someone they created."""

from base64 import b32decode
from time import time

import pytest
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.production import production

OWN = {"CAMARA_PASSWORD": "a password of my own"}
APPROVE = ("approvals", "approve", 1, "--user", "approver")


@pytest.fixture
def house(tmp_path, empty_url):
    with production(tmp_path, empty_url) as (made, _):
        made.load(**book.tables())
        made.add_treasury()
        made.ok("accounts", "change", "G001", clabe_of("014", 55), "--user", "planner")
        yield made


def code(key, steps_ahead=0):
    return TOTP(b32decode(key), 6, SHA1(), 30).generate(int(time()) + 30 * steps_ahead).decode()


def test_approving_takes_a_password_of_ones_own_and_an_authenticator(house):
    assert "must first change the password" in house.refused(*APPROVE)
    run = ("pay", "approve", book.PORTFOLIO, 1, "--user", "approver")
    assert "must first change the password" in house.refused(*run)

    change = ("users", "password", "approver", "--user", "approver")
    assert "must differ" in house.refused(*change)
    assert house.run(*change, CAMARA_NEW_PASSWORD=OWN["CAMARA_PASSWORD"]).status == 0
    assert "must first enrol an authenticator" in house.run(*APPROVE, **OWN).err

    enrol = ("users", "enrol", "--user", "approver")
    key = house.run(*enrol, **OWN).out.split()[5]
    assert house.run(*enrol, **OWN, CAMARA_CODE=code(key)).status == 0
    assert house.run(*APPROVE, **OWN).status == 1
    assert house.run(*APPROVE, **OWN, CAMARA_CODE=code(key, 1)).status == 0


def test_nobody_enrols_with_a_password_that_someone_else_chose(house):
    assert "must first change" in house.refused("users", "enrol", "--user", "approver")
