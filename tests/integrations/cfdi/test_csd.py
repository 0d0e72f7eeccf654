import ssl
from datetime import UTC, date, datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding

from camara.core.errors import SetupError
from camara.integrations.cfdi import Csd
from camara.integrations.cfdi.certificates import read_certificates
from tests.integrations.cfdi.examples import HOUSE, PASSWORD
from tests.support.shared import shared


def rewritten(key, encoding, encryption):
    loaded = serialization.load_der_private_key(key, PASSWORD.encode())
    return loaded.private_bytes(encoding, serialization.PrivateFormat.PKCS8, encryption)


def test_a_csd_says_whose_it_is_and_when_it_is_valid_and_no_secret(issue):
    cer, key = issue("Ñ&A160330CP7 / VADA800927DJ3", valid_until=date(2030, 5, 1))
    csd = Csd.load(cer, key, PASSWORD)
    number = x509.load_der_x509_certificate(cer).serial_number.to_bytes(20).decode()
    assert repr(csd) == f"Csd(rfc='Ñ&A160330CP7', number='{number}')"
    assert csd.valid_from == datetime(2000, 1, 1, tzinfo=UTC)
    assert csd.valid_until == datetime(2030, 5, 1, 23, 59, 59, tzinfo=UTC)


def test_pem_files_load_and_sign_with_the_hash_that_is_asked_for(issue):
    cer, key = issue()
    encryption = serialization.BestAvailableEncryption(PASSWORD.encode())
    key = rewritten(key, serialization.Encoding.PEM, encryption)
    csd = Csd.load(ssl.DER_cert_to_PEM_cert(cer).encode(), key, PASSWORD)
    assert csd.certificate_der == cer
    public = x509.load_der_x509_certificate(cer).public_key()
    public.verify(csd.sign(b"abc", "sha1"), b"abc", padding.PKCS1v15(), hashes.SHA1())


def test_each_wrong_file_or_password_is_named(issue, authority):
    cer, key = issue()
    bare = rewritten(key, serialization.Encoding.DER, serialization.NoEncryption())
    for arguments, cause in [
        ((cer, key, "otra"), "password is wrong"),
        ((cer, key, ""), "password is empty"),
        ((cer, bare, PASSWORD), "not encrypted"),
        ((cer, cer, PASSWORD), "not a private key"),
        ((key, key, PASSWORD), "certificate cannot be read"),
        ((cer[:300], key, PASSWORD), "certificate cannot be read"),
        ((authority.certificate, key, PASSWORD), "not a CSD"),
        ((authority.issue(HOUSE.rfc, "OTRA", PASSWORD)[0], key, PASSWORD), "does not belong"),
    ]:
        with pytest.raises(SetupError, match=cause):
            Csd.load(*arguments)


def test_the_authority_that_cryptography_refuses_is_read_and_chains_to_its_root():
    names = ("AC6_SAT.crt", "ARC6_IES.crt", "AC7.crt")
    bundle = b"\n".join(shared(f"samples/cfdi/certs/{name}").read_bytes() for name in names)
    ac6, its_root, ac7 = read_certificates(bundle)
    assert (ac6.rfc, ac6.is_authority) == ("SAT970701NN3", True)
    assert (its_root.issued(ac6), ac7.issued(ac6)) == (True, False)
