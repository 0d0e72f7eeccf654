import os
import socket
from contextlib import contextmanager
from dataclasses import replace

import paramiko
import pytest

from camara.core.errors import InputError, SetupError, UnavailableError
from camara.integrations import sftp
from camara.integrations.sftp import MAX_FILE_BYTES, RemoteFile, connect
from tests.support.sshd import LOOPBACK, Proxy, sshd, stuck_server, write_key

DATA = bytes(range(256)) * 800


@pytest.fixture
def bank(tmp_path):
    with sshd(tmp_path / "the bank") as server:
        yield server


@pytest.fixture
def link(bank):
    with connect(bank.target) as link:
        yield link


@contextmanager
def denying(folder, *requests):
    with sshd(folder, deny=requests) as bank, connect(bank.target) as link:
        yield bank, link


@contextmanager
def proxied(bank, **changes):
    with (
        Proxy(bank.target.port) as proxy,
        connect(replace(bank.target, port=proxy.port, **changes)) as link,
    ):
        yield proxy, link


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def login(target):
    with connect(target) as link:
        return link.incoming()


def before_each_read(monkeypatch, action):
    read = sftp._read
    monkeypatch.setattr(sftp, "_read", lambda *arguments: (action(), read(*arguments))[1])


def test_a_file_is_staged_and_then_published(bank, link):
    link.stage("run.tmp", DATA)
    assert (files(bank.uploads), link.is_staged("run.tmp")) == ({"run.tmp": DATA}, True)
    link.publish("run.tmp", "run.xml")
    assert (files(bank.uploads), link.is_staged("run.tmp")) == ({"run.xml": DATA}, False)


def test_staging_neither_overwrites_nor_removes_a_file_of_the_same_name(bank, link):
    (bank.uploads / "run.tmp").write_bytes(b"first")
    with pytest.raises(UnavailableError, match="must not exist yet"):
        link.stage("run.tmp", DATA)
    assert files(bank.uploads) == {"run.tmp": b"first"}
    link.discard("run.tmp")
    link.discard("run.tmp")
    assert files(bank.uploads) == {}


@pytest.mark.parametrize("request_name", ["write", "close"])
def test_a_refused_write_or_close_fails_and_leaves_nothing(tmp_path, request_name):
    with denying(tmp_path, request_name) as (bank, link):
        with pytest.raises(UnavailableError, match=r"write .*run\.tmp: Permission denied"):
            link.stage("run.tmp", DATA)
        assert files(bank.uploads) == {}


def test_an_upload_that_reads_back_differently_is_removed(bank, link, monkeypatch):
    before_each_read(monkeypatch, lambda: (bank.uploads / "run.tmp").write_bytes(DATA[::-1]))
    with pytest.raises(UnavailableError, match="differs from what was sent"):
        link.stage("run.tmp", DATA)
    assert files(bank.uploads) == {}


def test_an_upload_that_cannot_be_read_back_is_checked_by_size(tmp_path, monkeypatch):
    with denying(tmp_path, "read") as (bank, link):
        link.stage("whole.tmp", DATA)
        before_each_read(monkeypatch, lambda: os.truncate(bank.uploads / "short.tmp", 10))
        with pytest.raises(UnavailableError, match="differs from what was sent"):
            link.stage("short.tmp", DATA)
        assert files(bank.uploads) == {"whole.tmp": DATA}


@pytest.mark.parametrize(
    ("denied", "answers"),
    [(["stat", "lstat", "fstat"], (True, False)), (["read", "stat", "opendir"], (None, None))],
)
def test_a_server_that_denies_stat_still_takes_uploads(tmp_path, denied, answers):
    with denying(tmp_path, *denied) as (bank, link):
        link.stage("run.tmp", DATA)
        assert (link.is_staged("run.tmp"), link.is_staged("other.tmp")) == answers
        link.publish("run.tmp", "run.xml")
        assert files(bank.uploads) == {"run.xml": DATA}


def test_a_missing_upload_folder_is_no_proof_that_a_file_was_published(bank, link):
    bank.uploads.rmdir()
    assert link.is_staged("run.tmp") is None


def test_publishing_never_overwrites(bank, link):
    (bank.uploads / "run.xml").write_bytes(b"first")
    link.stage("run.tmp", DATA)
    with pytest.raises(UnavailableError, match="could not rename"):
        link.publish("run.tmp", "run.xml")
    assert files(bank.uploads) == {"run.xml": b"first", "run.tmp": DATA}


def test_a_file_that_the_bank_takes_at_once_counts_as_published(bank, link, monkeypatch):
    rename = paramiko.SFTPClient.rename

    def rename_and_take(*arguments):
        rename(*arguments)
        (bank.uploads / "run.xml").rename(bank.downloads / "taken")

    monkeypatch.setattr(paramiko.SFTPClient, "rename", rename_and_take)
    link.stage("run.tmp", DATA)
    link.publish("run.tmp", "run.xml")
    assert (files(bank.uploads), files(bank.downloads)) == ({}, {"taken": DATA})


def test_a_cut_connection_fails_quietly_and_leaves_only_the_temporary_name(bank, capfd, caplog):
    with proxied(bank) as (proxy, link):
        proxy.cut_after(len(DATA) // 2)
        with pytest.raises(UnavailableError, match="could not write"):
            link.stage("run.tmp", DATA)
    assert list(files(bank.uploads)) == ["run.tmp"]
    assert (capfd.readouterr().err, caplog.text) == ("", "")


def test_a_lost_answer_to_a_rename_is_settled_by_the_next_connection(bank):
    with proxied(bank) as (proxy, link):
        link.stage("run.tmp", DATA)
        proxy.cut_at_next_answer()
        with pytest.raises(UnavailableError, match="could not rename"):
            link.publish("run.tmp", "run.xml")
        assert link.is_staged("run.tmp") is None
    with connect(bank.target) as link:
        assert link.is_staged("run.tmp") is False
    assert files(bank.uploads) == {"run.xml": DATA}


def test_a_server_that_falls_silent_is_given_up_on(bank):
    with proxied(bank, timeout_seconds=2) as (proxy, link):
        proxy.fall_silent()
        with pytest.raises(UnavailableError, match="no answer in time"):
            link.incoming()
        assert link.is_staged("run.tmp") is None


def test_a_server_that_never_greets_is_given_up_on(bank, capfd, caplog):
    with socket.create_server((LOOPBACK, 0)) as mute:
        target = replace(bank.target, port=mute.getsockname()[1], timeout_seconds=0.2)
        with pytest.raises(UnavailableError, match="no answer in time"):
            login(target)
    assert (capfd.readouterr().err, caplog.text) == ("", "")


def test_a_closed_port_is_unavailable(bank):
    with socket.socket() as unused:
        unused.bind((LOOPBACK, 0))
        with pytest.raises(UnavailableError, match="Connection refused"):
            login(replace(bank.target, port=unused.getsockname()[1]))


@pytest.mark.parametrize("kind", ["ed25519", "ecdsa"])
def test_a_changed_host_key_is_refused_with_both_fingerprints(bank, tmp_path, kind):
    pinned = write_key(tmp_path / "old", kind)
    with pytest.raises(SetupError, match="has changed") as refusal:
        login(replace(bank.target, host_key=pinned))
    for path in (tmp_path / "old", bank.uploads.parent / "host_ed25519"):
        assert paramiko.PKey.from_path(path).fingerprint in str(refusal.value)


@pytest.mark.parametrize("kind", ["ecdsa", "rsa"])
def test_the_pinned_type_of_key_is_the_one_negotiated(tmp_path, kind):
    with sshd(tmp_path, host_key_kinds=("ed25519", kind), key_kind=kind) as bank:
        assert login(replace(bank.target, host_key=f"bank {bank.host_keys[kind]} note\n")) == []


def test_a_passphrase_unlocks_the_key_and_is_never_shown(tmp_path):
    with sshd(tmp_path, passphrase="secreto") as bank:
        assert login(bank.target) == []
        assert "secreto" not in repr(bank.target)
        with pytest.raises(SetupError, match="passphrase is wrong") as refusal:
            login(replace(bank.target, password="equivocado"))
        assert "equivocado" not in str(refusal.value)


def test_bad_settings_are_named(bank, tmp_path):
    write_key(tmp_path / "stranger")
    (tmp_path / "empty").touch()
    for changes, message in [
        ({"host_key": "SHA256:abc"}, "public key line"),
        ({"host_key": "ssh-ed25519 AAAA"}, "public key line"),
        ({"private_key": None}, "a private key or a password"),
        ({"private_key": tmp_path / "absent"}, "cannot read the SFTP key"),
        ({"private_key": tmp_path / "empty"}, "not an OpenSSH private key"),
        ({"private_key": tmp_path / "stranger"}, "refused the SFTP key"),
        ({"private_key": None, "password": "secreto"}, "refused the SFTP password"),
    ]:
        with pytest.raises(SetupError, match=message):
            login(replace(bank.target, **changes))


def test_a_password_logs_in_and_a_subsystem_that_never_starts_is_given_up_on(bank):
    with stuck_server(bank.uploads.parent / "host_ed25519") as (port, passwords):
        target = replace(bank.target, port=port, timeout_seconds=2)
        with pytest.raises(UnavailableError, match="no answer in time"):
            login(replace(target, private_key=None, password="secreto"))
    assert passwords == ["secreto"]


def test_only_finished_regular_files_are_listed(bank, link):
    for name in ("b.xml", "año.xml", ".hidden", "c.part", "d.TMP", "e.xml.filepart"):
        (bank.downloads / name).write_bytes(b"12345")
        os.utime(bank.downloads / name, (1000, 2000))
    (bank.downloads / "archive").mkdir()
    (bank.downloads / "link.xml").symlink_to("b.xml")
    assert link.incoming() == [RemoteFile("año.xml", 5, 2000), RemoteFile("b.xml", 5, 2000)]


@pytest.mark.parametrize("denied", [[], ["stat", "lstat", "fstat"]])
def test_a_listed_file_is_fetched_whole(tmp_path, denied):
    with denying(tmp_path, *denied) as (bank, link):
        (bank.downloads / "day.xml").write_bytes(DATA)
        assert [link.fetch(file) for file in link.incoming()] == [DATA]


def test_a_file_that_is_empty_gone_or_changed_since_the_listing_is_left(bank, link):
    for name in ("empty", "gone", "grown", "touched"):
        (bank.downloads / name).write_bytes(b"" if name == "empty" else b"12345")
    listed = link.incoming()
    (bank.downloads / "gone").unlink()
    (bank.downloads / "grown").write_bytes(b"123456")
    os.utime(bank.downloads / "touched", (1000, 2000))
    assert [link.fetch(file) for file in listed] == [None] * 4


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda path: path.write_bytes(b"123456"), None),
        (lambda path: os.utime(path, (1000, 2000)), None),
        (lambda path: path.unlink(), b"12345"),
    ],
)
def test_a_file_is_left_if_it_changes_while_read_but_kept_if_only_taken_away(
    bank, link, monkeypatch, change, expected
):
    (bank.downloads / "day.xml").write_bytes(b"12345")
    before_each_read(monkeypatch, lambda: change(bank.downloads / "day.xml"))
    assert link.fetch(link.incoming()[0]) == expected


def test_a_huge_file_is_refused_unread_and_a_denied_one_is_unavailable(tmp_path):
    with denying(tmp_path, "read") as (bank, link):
        for name, size in (("huge", MAX_FILE_BYTES + 1), ("small", 5)):
            (bank.downloads / name).touch()
            os.truncate(bank.downloads / name, size)
        huge, small = link.incoming()
        with pytest.raises(InputError, match="huge is over the limit of 67,108,864 bytes"):
            link.fetch(huge)
        with pytest.raises(UnavailableError, match="small: Permission denied"):
            link.fetch(small)
