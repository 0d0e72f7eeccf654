from dataclasses import replace

import pytest
from cryptography import x509
from lxml import etree

from camara.core.errors import InputError, SetupError, UnavailableError
from camara.integrations.cfdi import Csd
from camara.integrations.pac import PacRefusedError, TryLaterError, connect
from camara.integrations.pac.cancellation import signed_request
from tests.sandbox.pac.issuer import AT, OTHER_UUID, RFC, Issuer, uuid_of


@pytest.fixture
def uuid(sandbox, issuer):
    return uuid_of(sandbox.stamp(issuer.seal()))


def test_a_cancellation_names_its_replacement_and_can_be_repeated(pac, sandbox, issuer, uuid):
    new = uuid_of(sandbox.stamp(issuer.seal(folio="F2")))
    first, _ = (pac.cancel(uuid.lower(), issuer.csd, "01", new, AT) for _ in range(2))
    assert etree.fromstring(first).findtext(".//{*}EstatusUUID") == "201"
    assert [(each.cancelled, each.replaced_by) for each in sandbox.stamps()] == [
        (True, new),
        (False, None),
    ]


def test_a_request_whose_reply_was_lost_is_not_sent_again(pac, sandbox, issuer, uuid):
    sandbox.fail_next("lose reply")
    with pytest.raises(UnavailableError):
        pac.cancel(uuid, issuer.csd, "02", None, AT)
    assert sandbox.store.read(uuid).requests_to_cancel == 1


@pytest.mark.parametrize(
    ("fault", "code"),
    [("too early", "205"), ("unknown issuer", "300"), ("unknown certificate", "305")],
)
def test_what_the_sat_may_take_later_is_no_refusal(pac, sandbox, issuer, uuid, fault, code):
    sandbox.fail_next(fault)
    with pytest.raises(TryLaterError, match=code):
        pac.cancel(uuid, issuer.csd, "02", None, AT)
    assert not sandbox.stamps()[0].cancelled


def test_a_csd_whose_authority_has_a_name_like_ac6s_signs_a_request(issuer):
    """AC6's name has letters that its PrintableString may not hold, which cryptography refuses."""
    der, key = issuer.authority.issue(RFC, "EMPRESA", "secret")
    written = x509.load_der_x509_certificate(der).issuer.rfc4514_string()
    tag = der.index(b"AC de pruebas") - 2
    csd = Csd.load(der[:tag] + b"\x13" + der[tag + 1 :], key, "secret")
    request = etree.fromstring(signed_request(OTHER_UUID, csd, "02", None, AT))
    assert request.findtext(".//{*}X509IssuerName") == written
    assert int(request.findtext(".//{*}X509SerialNumber")).to_bytes(20) == csd.number.encode()


def test_a_refusal_carries_the_sats_code(pac, sandbox, issuer, uuid):
    def code_for(csd, motive, replacement):
        with pytest.raises(PacRefusedError) as caught:
            pac.cancel(uuid, csd, motive, replacement, AT)
        return caught.value.code

    assert code_for(issuer.csd, "01", OTHER_UUID) == "207"
    assert code_for(Issuer(issuer.authority, "XYZ010101AB1").csd, "02", None) == "203"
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
