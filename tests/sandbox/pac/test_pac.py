from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from lxml import etree

from camara.core.errors import InputError, NotFoundError
from camara.integrations.cfdi import (
    Concept,
    Invoice,
    Taxpayer,
    cadena_original,
    check_cfdi,
    seal_invoice,
)
from camara.integrations.pac.cancellation import signed_request
from camara.sandbox.authority import Authority
from camara.sandbox.pac import RejectedError
from tests.sandbox.pac.issuer import AT, INVOICE, OTHER_UUID, RECEIVER, RFC, Issuer, uuid_of


def code_for(action, xml):
    with pytest.raises(RejectedError) as caught:
        action(xml)
    return caught.value.code


def test_a_stamp_is_signed_by_the_pac_and_dated_a_second_after_the_document(pac, issuer):
    sealed = issuer.seal()
    stamped = pac.stamp(sealed)
    stamp = etree.fromstring(stamped).find("{*}Complemento/{*}TimbreFiscalDigital")
    certificate = x509.load_der_x509_certificate(pac.certificate)
    cadena = (
        f"||1.1|{stamp.get('UUID')}|2020-03-06T00:00:00|PAC010101AB1|"
        f"{etree.fromstring(sealed).get('Sello')}|{certificate.serial_number.to_bytes(20).decode()}||"
    )
    certificate.public_key().verify(
        b64decode(stamp.get("SelloSAT")), cadena.encode(), padding.PKCS1v15(), hashes.SHA256()
    )
    assert stamp.get("FechaTimbrado") == "2020-03-06T00:00:00"
    assert cadena_original(stamped) == cadena_original(sealed)


def test_an_invoice_of_the_house_passes_every_check_once_stamped(pac, issuer):
    line = Concept("A01", "Energía", Decimal(100), Decimal(16), Decimal("0.16"), "83101800", "MWH")
    parties = Taxpayer(RFC, "COMPAÑÍA", "601", "01010"), Taxpayer(RECEIVER, "OTRA", "601", "06500")
    invoice = Invoice("F1", "F", *parties, AT.replace(tzinfo=None), (line,), {})
    stamped = pac.stamp(seal_invoice(invoice, issuer.csd))
    checks = check_cfdi(stamped, [issuer.authority.certificate, pac.certificate])
    assert {check.outcome for check in checks} == {"passed"}


def test_the_stamp_goes_before_an_addenda(pac, issuer):
    text = INVOICE.replace("</cfdi:Comprobante>", "<cfdi:Addenda/></cfdi:Comprobante>")
    root = etree.fromstring(pac.stamp(issuer.seal(text)))
    assert [etree.QName(each).localname for each in root][-2:] == ["Complemento", "Addenda"]


def test_a_document_sent_by_many_at_once_is_stamped_once(pac, issuer):
    sealed = issuer.seal()
    with ThreadPoolExecutor(4) as pool:
        results = set(pool.map(lambda _: issuer.new_pac(pac.store.folder).stamp(sealed), range(4)))
    (stamped,) = results
    assert pac.stamps() == [(uuid_of(stamped), RFC, "F1", "I", False, None)]


def test_a_death_just_before_the_commit_leaves_no_stamp(pac, issuer, monkeypatch):
    def die(*_):
        raise SystemExit

    with monkeypatch.context() as patched, pytest.raises(SystemExit):  # noqa: PT012
        patched.setattr(Path, "replace", die)
        pac.stamp(issuer.seal())
    assert pac.stamps() == []
    pac.stamp(issuer.seal())
    assert [each.folio for each in pac.stamps()] == ["F1"]


def test_a_document_that_is_altered_cut_short_or_already_stamped_is_refused(pac, issuer):
    sealed = issuer.seal()
    assert code_for(pac.stamp, sealed.replace(b"SUMINISTRADOR", b"OTRO")) == "CFDI40102"
    assert code_for(pac.stamp, sealed.replace(b'NoCertificado="3', b'NoCertificado="4')) == "712"
    assert code_for(pac.stamp, sealed[:-30]) == "301"
    assert code_for(pac.stamp, b"<other/>") == "301"
    assert code_for(pac.stamp, pac.stamp(sealed)) == "707"


def test_a_certificate_must_be_the_issuers_in_force_and_from_the_authority(pac, issuer, tmp_path):
    assert code_for(pac.stamp, Issuer(issuer.authority, "XYZ010101AB1").seal()) == "303"
    assert (
        code_for(pac.stamp, Issuer(issuer.authority, valid_until=date(2020, 3, 4)).seal()) == "305"
    )
    assert code_for(pac.stamp, Issuer(Authority(tmp_path / "other")).seal()) == "308"


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'Motivo="02"', b'Motivo="03"'), (b"<SignatureValue>", b"<SignatureValue>AAAA")],
)
def test_an_altered_request_cancels_nothing(pac, issuer, old, new):
    request = signed_request(uuid_of(pac.stamp(issuer.seal())), issuer.csd, "02", None, AT)
    assert code_for(pac.cancel, request.replace(old, new)) == "302"
    assert not pac.stamps()[0].cancelled


def test_an_unknown_uuid_or_fault_is_named(pac):
    with pytest.raises(NotFoundError, match=OTHER_UUID):
        pac.cancel_directly(OTHER_UUID)
    with pytest.raises(InputError, match="'slow' is not a fault"):
        pac.fail_next("slow")
