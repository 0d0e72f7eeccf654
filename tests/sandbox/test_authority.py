from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import cache

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import load_der_private_key

from camara.core.errors import SetupError
from camara.sandbox import authority
from camara.sandbox.authority import Authority

ready_key = cache(authority.new_key)
load = x509.load_der_x509_certificate


@pytest.fixture(autouse=True)
def _one_key(monkeypatch):
    monkeypatch.setattr(authority, "new_key", ready_key)


@pytest.mark.parametrize("rfc", ["CCO170101AB1", "Ñ&A010101AB1"])
def test_a_certificate_has_its_number_and_rfc_where_the_sat_puts_them(tmp_path, rfc):
    cer, _ = Authority(tmp_path).issue(rfc, "COMPAÑÍA " * 20, "secret")
    certificate = load(cer)
    (holder,) = certificate.subject.get_attributes_for_oid(x509.ObjectIdentifier("2.5.4.45"))
    assert holder.value == rfc
    assert certificate.serial_number.to_bytes(20).isdigit()
    certificate.verify_directly_issued_by(load(Authority(tmp_path).certificate))


def test_a_certificate_is_valid_on_the_days_asked_for(tmp_path):
    cer, _ = Authority(tmp_path).issue(
        "CCO170101AB1", "CAMARA", "x", valid_from=date(2020, 3, 1), valid_until=date(2024, 2, 29)
    )
    assert load(cer).not_valid_before_utc.isoformat() == "2020-03-01T00:00:00+00:00"
    assert load(cer).not_valid_after_utc.isoformat() == "2024-02-29T23:59:59+00:00"


def test_an_issued_key_opens_only_with_its_password(tmp_path):
    cer, key = Authority(tmp_path).issue("CCO170101AB1", "CAMARA", "contraseña")
    assert load_der_private_key(key, "contraseña".encode()).public_key() == load(cer).public_key()
    # One wrong password in 256 gives valid padding, and is then reported as unreadable data.
    with pytest.raises(ValueError, match=r"password|deserialize"):
        load_der_private_key(key, b"another")


def test_the_authoritys_key_is_encrypted_and_its_password_private(tmp_path):
    assert Authority(tmp_path).certificate
    assert (tmp_path / "authority.password").stat().st_mode & 0o777 == 0o600
    with pytest.raises(TypeError, match="encrypted"):
        load_der_private_key((tmp_path / "authority.key").read_bytes(), None)


def test_those_who_start_at_once_share_one_authority(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        roots = set(pool.map(lambda _: Authority(tmp_path / "new").certificate, range(4)))
    assert roots == {(tmp_path / "new/authority.cer").read_bytes()}


def test_one_sandbox_does_not_vouch_for_anothers_certificates(tmp_path):
    cer, _ = Authority(tmp_path / "a").issue("CCO170101AB1", "CAMARA", "x")
    with pytest.raises(ValueError, match="does not match"):
        load(cer).verify_directly_issued_by(load(Authority(tmp_path / "b").certificate))


def test_a_damaged_key_is_reported_with_its_folder(tmp_path):
    assert Authority(tmp_path).certificate
    (tmp_path / "authority.key").write_bytes(b"cut short")
    with pytest.raises(SetupError, match=f"{tmp_path.name} is damaged"):
        Authority(tmp_path).issue("CCO170101AB1", "CAMARA", "x")
