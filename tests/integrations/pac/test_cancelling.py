from dataclasses import replace

import pytest
from lxml import etree

from camara.core.errors import InputError, SetupError, UnavailableError
from camara.integrations.pac import PacRefusedError, connect
from camara.integrations.pac.cancellation import signed_request
from tests.sandbox.pac.issuer import AT, OTHER_UUID, RFC, Issuer, uuid_of


@pytest.fixture
def uuid(sandbox, issuer):
    return uuid_of(sandbox.stamp(issuer.seal()))


def test_a_cancellation_names_its_replacement_and_can_be_repeated(pac, sandbox, issuer, uuid):
    new = uuid_of(sandbox.stamp(issuer.seal(folio="F2")))
    results = [pac.cancel(uuid.lower(), issuer.csd, "01", new, AT) for _ in range(2)]
    assert [each.state for each in results] == ["cancelled", "cancelled"]
    codes = [etree.fromstring(each.receipt).findtext(".//{*}EstatusUUID") for each in results]
    assert codes == ["201", "202"]
    assert [(each.cancelled, each.replaced_by) for each in sandbox.stamps()] == [
        (True, new),
        (False, None),
    ]


def test_a_cancellation_whose_reply_was_lost_is_found_done(pac, sandbox, issuer, uuid, waits):
    sandbox.fail_next("lose reply")
    assert pac.cancel(uuid, issuer.csd, "02", None, AT).state == "cancelled"
    assert waits == [1]


def test_a_cancellation_is_pending_until_the_receiver_accepts(pac, sandbox, issuer, uuid):
    sandbox.fail_next("pending")
    assert [pac.cancel(uuid, issuer.csd, "02", None, AT).state for _ in range(2)] == ["pending"] * 2
    assert not sandbox.stamps()[0].cancelled
    sandbox.cancel_directly(uuid)
    assert pac.cancel(uuid, issuer.csd, "02", None, AT).state == "cancelled"


def test_a_cancellation_that_comes_too_early_is_left_for_later(pac, sandbox, issuer, uuid, waits):
    sandbox.fail_next("too early")
    with pytest.raises(UnavailableError, match=r"does not know the UUID yet \(205\)"):
        pac.cancel(uuid, issuer.csd, "02", None, AT)
    assert (sandbox.stamps()[0].cancelled, waits) == (False, [])


def test_a_refusal_carries_the_sats_code(pac, sandbox, issuer, uuid):
    def code_for(csd, motive, replacement):
        with pytest.raises(PacRefusedError) as caught:
            pac.cancel(uuid, csd, motive, replacement, AT)
        return caught.value.code

    assert code_for(issuer.csd, "01", OTHER_UUID) == "207"
    assert code_for(Issuer(issuer.authority, "XYZ010101AB1").csd, "02", None) == "203"
    assert (
        code_for(Issuer(issuer.authority, valid_until=AT.date().replace(day=1)).csd, "02", None)
        == "305"
    )
    sandbox.fail_next("refuse")
    assert code_for(issuer.csd, "02", None) == "204"
    assert not sandbox.stamps()[0].cancelled


def test_a_wrong_password_cannot_cancel(provider, account, issuer, uuid):
    wrong = replace(account, password="another")
    with connect(provider, wrong) as pac, pytest.raises(SetupError, match="the account cannot"):
        pac.cancel(uuid, issuer.csd, "02", None, AT)


@pytest.mark.parametrize(
    ("motive", "replacement", "message"),
    [
        ("01", None, "needs the UUID of the replacement"),
        ("01", "F2", "'F2' is not a UUID"),
        ("01", OTHER_UUID.lower(), "cannot replace itself"),
        ("02", OTHER_UUID, "takes no replacement"),
        ("03", None, "must be 01 or 02"),
    ],
)
def test_a_request_that_makes_no_sense_is_not_signed(issuer, motive, replacement, message):
    with pytest.raises(InputError, match=message):
        signed_request(OTHER_UUID, issuer.csd, motive, replacement, AT)


def test_the_request_is_dated_in_mexico_city(issuer):
    at = AT.fromisoformat("2020-03-06T03:00:00.5+00:00")
    request = etree.fromstring(signed_request(OTHER_UUID, issuer.csd, "02", None, at))
    assert dict(request.attrib) == {"RfcEmisor": RFC, "Fecha": "2020-03-05T21:00:00"}
