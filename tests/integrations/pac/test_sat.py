from decimal import Decimal

import pytest

from camara.core.errors import UnavailableError
from camara.integrations.pac import sat_status
from tests.sandbox.pac.issuer import OTHER_UUID, RECEIVER, RFC, uuid_of

TOTAL = Decimal("1160.06")


def test_a_stamp_is_valid_until_it_is_cancelled(account, sandbox, issuer):
    uuid = uuid_of(sandbox.stamp(issuer.seal()))
    assert sat_status(f"{account.url}/sat", uuid.lower(), RFC, RECEIVER, TOTAL) == "valid"
    sandbox.cancel_directly(uuid)
    assert sat_status(f"{account.url}/sat", uuid, RFC, RECEIVER, TOTAL) == "cancelled"


def test_another_uuid_party_or_total_is_not_found(account, sandbox, issuer):
    uuid = uuid_of(sandbox.stamp(issuer.seal()))
    for question in [
        (OTHER_UUID, RFC, RECEIVER, TOTAL),
        (uuid, RECEIVER, RFC, TOTAL),
        (uuid, RFC, RECEIVER, TOTAL + 1),
    ]:
        assert sat_status(f"{account.url}/sat", *question) == "not found"


@pytest.mark.parametrize("fault", ["down", "garbage"])
def test_a_failure_is_never_a_status(account, sandbox, fault):
    sandbox.fail_next(fault)
    with pytest.raises(UnavailableError, match="the SAT's status service"):
        sat_status(f"{account.url}/sat", OTHER_UUID, RFC, RECEIVER, TOTAL)


def test_a_missing_page_is_a_failure_and_a_question_not_understood_is_told_apart(account):
    with pytest.raises(UnavailableError, match="404"):
        sat_status(f"{account.url}/moved", OTHER_UUID, RFC, RECEIVER, TOTAL)
    assert sat_status(f"{account.url}/sat", OTHER_UUID, "", RECEIVER, TOTAL) == "not understood"
