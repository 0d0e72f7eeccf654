"""SFTP servers that do not behave as OpenSSH does. The sandbox bank plays each."""

from dataclasses import replace
from unittest.mock import patch

import pytest
from cryptography.hazmat.primitives import serialization
from paramiko.common import AUTH_FAILED, AUTH_PARTIALLY_SUCCESSFUL, AUTH_SUCCESSFUL

from camara.app.banks import sftp_target
from camara.app.exchange import sync
from camara.core.errors import SetupError
from camara.integrations.sftp import SftpLink, connect
from camara.sandbox.bank import server, sftp
from camara.sandbox.services import with_bank
from tests.support.sshd import sshd, write_key


@pytest.fixture
def target(world):
    with with_bank(world.installation) as here:
        yield sftp_target(here.settings, here.settings.banks["sandbox"])


def logs_in(target):
    with connect(target) as link:
        return link.incoming() == []


@pytest.fixture
def takes_on_close(world, monkeypatch):
    """It pays whatever is closed, and says nothing until a test lets it."""
    close, bank = sftp._OpenFile.close, world.bank

    def closing(file):
        close(file)
        for each in list(bank.store.uploads.glob(".*")):
            each.rename(each.with_name(each.name[1:]))
        bank.process()

    monkeypatch.setattr(sftp._OpenFile, "close", closing)
    return patch.object(SftpLink, "incoming", lambda _: [])


class DiedError(BaseException):
    pass


@pytest.mark.parametrize("dies", [False, True])
def test_a_server_that_takes_a_file_on_closing_never_gets_a_second(treasury, takes_on_close, dies):
    treasury.collect()
    world, run = treasury.world, treasury.approved()
    with takes_on_close:
        if dies:
            with patch.object(SftpLink, "_holds", side_effect=DiedError), pytest.raises(DiedError):
                treasury.send(run)

        else:
            treasury.send(run)
        for _ in range(2):
            assert "may or may not have reached" in world.run("bank", "sync").err
        assert {status for _, status in treasury.statuses()} == {"unknown"}
    treasury.sync()
    assert (len(world.bank.files_received()), len(treasury.paid())) == (1, 2)
    assert {status for _, status in treasury.statuses()} == {"settled"}


def test_a_run_cancelled_in_mid_upload_holds_back_the_next_until_it_is_accounted_for(
    treasury, takes_on_close
):
    treasury.collect()
    run = treasury.approved()
    with takes_on_close:
        with patch.object(SftpLink, "_holds", side_effect=DiedError), pytest.raises(DiedError):
            treasury.send(run)
        assert treasury.as_approver("pay", "cancel", run).status == 0
        assert "cancelled in mid-upload" in treasury.send(treasury.approved()).err
        assert "Assign its debits" in treasury.as_approver("pay", "resolve", run, "--arrived").err
        assert len(treasury.world.bank.files_received()) == 1
        assert "stays cancelled" in treasury.as_approver("pay", "resolve", run, "--lost").out
        assert "may or may not" not in treasury.world.run("bank", "sync").err


def test_such_a_server_can_be_named_in_the_settings(treasury, takes_on_close):
    treasury.collect()
    world, run = treasury.world, treasury.approved()
    with patch("camara.payments.outbox.deliver", lambda *_: []):
        treasury.send(run)
    with with_bank(world.installation) as here, takes_on_close:
        bank = here.settings.banks["sandbox"].model_copy(update={"takes_on_close": True})
        told = replace(here, settings=here.settings.model_copy(update={"banks": {"a": bank}}))
        delivered = [name for _ in range(2) for name in sync(told, told.context()).delivered]
    assert (delivered, len(treasury.paid())) == (world.bank.files_received(), 2)


@pytest.mark.parametrize("lacking", [["st_size"], ["st_size", "st_mtime"]])
def test_statements_come_from_a_server_that_gives_no_size(treasury, monkeypatch, lacking):
    def attributes(path, honest=sftp._attributes):
        found = honest(path)
        for name in lacking:
            setattr(found, name, None)
        return found

    monkeypatch.setattr(sftp, "_attributes", attributes)
    treasury.collect()
    treasury.pay()
    assert {status for _, status in treasury.statuses()} == {"settled"}
    assert "Read " not in treasury.sync()


@pytest.mark.parametrize("order", [("publickey", "password"), ("password", "publickey")])
def test_a_server_may_want_a_key_and_a_password(target, monkeypatch, tmp_path, order):
    heard = []

    def step(connection, means, is_right):
        if not is_right or means != allowed(connection):
            return AUTH_FAILED
        connection.passed = getattr(connection, "passed", 0) + 1
        return AUTH_SUCCESSFUL if connection.passed == 2 else AUTH_PARTIALLY_SUCCESSFUL

    def allowed(connection, *_):
        return order[min(getattr(connection, "passed", 0), 1)]

    def by_password(connection, _, password):
        heard.append(password)
        return step(connection, "password", password == "contraseña")

    def by_key(connection, *_):
        return step(connection, "publickey", True)

    monkeypatch.setattr(server._Connection, "get_allowed_auths", allowed)
    monkeypatch.setattr(server._Connection, "check_auth_password", by_password)
    monkeypatch.setattr(server._Connection, "check_auth_publickey", by_key)
    assert logs_in(replace(target, password="contraseña"))
    with pytest.raises(SetupError, match="refused the SFTP password"):
        logs_in(replace(target, password="otra"))
    write_key(tmp_path / "locked", passphrase="frase")
    locked = replace(target, private_key=tmp_path / "locked", password="frase")
    assert logs_in(replace(locked, login_password="contraseña"))
    with pytest.raises(SetupError, match="wants a password too"):
        logs_in(locked)
    assert "frase" not in heard


@pytest.mark.parametrize("passphrase", [None, "frase"])
@pytest.mark.parametrize("kind", ["ed25519", "ecdsa", "rsa"])
def test_a_key_may_be_in_pkcs8(tmp_path, kind, passphrase):
    with sshd(tmp_path, key_kind=kind) as bank:
        path, lock = bank.target.private_key, serialization.NoEncryption()
        if passphrase:
            lock = serialization.BestAvailableEncryption(passphrase.encode())
        key = serialization.load_ssh_private_key(path.read_bytes(), None)
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
        path.write_bytes(key.private_bytes(*form, lock))
        assert logs_in(replace(bank.target, password=passphrase))


@pytest.mark.parametrize(
    "only", ["HostKeyAlgorithms ssh-rsa", "KexAlgorithms diffie-hellman-group14-sha1"]
)
def test_a_server_that_offers_only_sha1_is_named(tmp_path, only):
    old = sshd(tmp_path, host_key_kinds=("rsa",), more=only)
    with old as bank, pytest.raises(SetupError, match="SHA-1"):
        logs_in(bank.target)
