import tempfile
from pathlib import Path

import pytest

from camara.core.errors import InputError, SetupError
from camara.integrations import pgp as module
from camara.integrations.pgp import keyring
from tests.support.gpg import parties, party

DATA = b":20:A\n:25:\xf11\n"


@pytest.fixture(scope="module")
def keys():
    with parties() as made:
        yield made


@pytest.fixture(scope="module")
def pgp(keys):
    with keyring(keys.house.secret_key, None, keys.bank.public_key) as made:
        yield made


def test_the_bank_decrypts_our_file_and_finds_our_signature(keys, pgp):
    assert keys.bank.decrypt(pgp.protect(DATA), signed_by=keys.house) == DATA


def test_the_banks_file_is_opened_in_any_signed_form(keys, pgp):
    assert pgp.open(keys.bank.encrypt_and_sign(DATA, keys.house)) == DATA
    assert pgp.open(keys.bank.encrypt_and_sign(DATA, keys.house, "--armor")) == DATA
    assert pgp.open(keys.bank.sign(DATA)) == DATA
    assert pgp.open(keys.bank.sign(DATA, "--clearsign")) == DATA


def test_a_file_may_be_signed_and_then_encrypted(keys, pgp):
    for form in (["--sign"], ["--sign", "--armor"], ["--sign", "-z0"], ["--clearsign"]):
        assert pgp.open(keys.bank.encrypt(keys.bank.sign(DATA, *form), keys.house)) == DATA
    with pytest.raises(InputError, match="not the bank's"):
        pgp.open(keys.bank.encrypt(keys.stranger.sign(DATA), keys.house))
    with pytest.raises(InputError, match="not signed"):
        pgp.open(keys.bank.encrypt(keys.bank.sign(DATA, "--store"), keys.house))
    keys.bank.meet(keys.house)
    outer = keys.bank.run("--decrypt", data=pgp.protect(DATA, two_passes=True))
    inner = keys.bank.run("--decrypt", data=outer.stdout)
    assert (b"VALIDSIG" in outer.stderr, b"VALIDSIG" in inner.stderr) == (False, True)
    assert inner.stdout == DATA


def test_each_side_may_have_one_key_to_sign_and_another_to_encrypt(keys):
    house, bank = keys.house, keys.bank
    with party("ours") as ours, party("theirs") as theirs:
        signing = ours.secret_key, theirs.public_key
        with keyring(house.secret_key, None, bank.public_key, *signing) as pgp:
            assert bank.decrypt(pgp.protect(DATA), signed_by=ours) == DATA
            assert pgp.open(theirs.encrypt_and_sign(DATA, house)) == DATA
            with pytest.raises(InputError, match="not the bank's"):
                pgp.open(bank.encrypt_and_sign(DATA, house))


def flipped(data):
    return data[:-30] + bytes([data[-30] ^ 1]) + data[-29:]


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda k: DATA * 50_000, "is plain"),
        (lambda k: b"", "is plain"),
        (lambda k: k.bank.encrypt(DATA, k.house), "not signed"),
        (lambda k: k.bank.sign(DATA, "--store"), "not signed"),
        (lambda k: k.stranger.encrypt_and_sign(DATA, k.house), "not the bank's"),
        (lambda k: k.house.sign(DATA), "not the bank's"),
        (lambda k: k.bank.encrypt_and_sign(DATA, k.stranger), "not encrypted for our key"),
        (lambda k: k.bank.sign(DATA, "--clearsign").replace(b":A", b":B"), "altered"),
        (lambda k: flipped(k.bank.encrypt_and_sign(DATA, k.house)), "altered"),
        (lambda k: k.bank.encrypt_and_sign(DATA, k.house)[:-5], "cut short"),
        (lambda k: k.bank.encrypt_and_sign(DATA, k.house)[:40], "cut short"),
        (lambda k: k.bank.encrypt_and_sign(DATA, k.house, "--armor")[:300], "cut short"),
        (lambda k: k.bank.encrypt_and_sign(DATA, k.house) * 2, "altered"),
        (lambda k: k.bank.sign(DATA) + k.bank.sign(b"more", "--store"), "altered"),
        (lambda k: k.bank.sign(DATA, "--clearsign") * 2, "several"),
    ],
)
def test_a_file_that_the_bank_did_not_sign_whole_is_refused(keys, pgp, make, reason):
    with pytest.raises(InputError, match=reason):
        pgp.open(make(keys))


def test_a_file_that_expands_past_the_limit_is_refused(keys, pgp, monkeypatch):
    monkeypatch.setattr(module, "MAX_OPENED_BYTES", 2**20)
    assert len(pgp.open(keys.bank.sign(bytes(2**20)))) == 2**20
    with pytest.raises(InputError, match="more than 1 MiB"):
        pgp.open(keys.bank.encrypt_and_sign(bytes(2**22), keys.house))


def test_a_subkey_may_sign_keys_may_be_binary_and_nothing_is_left_behind(keys, monkeypatch):
    with party("bank") as bank, tempfile.TemporaryDirectory() as folder:
        bank.run("--quick-add-key", bank.fingerprint, "ed25519", "sign")
        own = keys.house.run("--export-secret-keys").stdout
        monkeypatch.setattr(tempfile, "tempdir", folder)
        with keyring(own, "", bank.run("--export").stdout) as pgp:
            assert pgp.open(bank.sign(DATA)) == DATA
        assert list(Path(folder).iterdir()) == []


def test_only_the_right_passphrase_unlocks_our_key(keys):
    with party("house", passphrase="año 1") as house:
        with keyring(house.secret_key, "año 1", keys.bank.public_key) as pgp:
            assert pgp.open(keys.bank.encrypt_and_sign(DATA, house)) == DATA
        for wrong in ("ano 1", None):
            with (
                pytest.raises(SetupError, match="passphrase"),
                keyring(house.secret_key, wrong, keys.bank.public_key),
            ):
                pass


def test_keys_that_cannot_serve_are_refused_at_once(keys):
    with party("old", expiry="1d", options=["--faked-system-time", "20200101T000000!"]) as old:
        for own, bank, reason in [
            (keys.house.secret_key, old.public_key, "the bank's .* has expired"),
            (old.secret_key, keys.bank.public_key, "our .* has expired"),
            (keys.house.public_key, keys.bank.public_key, "one secret key"),
            (keys.house.secret_key, b"nonsense", "the bank's .* holds no key"),
            (keys.house.secret_key, keys.house.public_key, "our own key"),
        ]:
            with pytest.raises(SetupError, match=reason), keyring(own, None, bank):
                pass


def test_a_missing_gpg_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SetupError, match="install GnuPG"), keyring(b"", None, b""):
        pass
