import io
import socket
import threading
import time
from contextlib import contextmanager
from datetime import date

import paramiko
import pytest

from camara.sandbox.bank import Bank, BankError, Cut, serve
from camara.sandbox.bank.keys import new_host_key, public_line
from tests.sandbox.bank.client import TRUST, order, payment_file

PRIVATE_KEY = new_host_key()
FILE = payment_file(order()).encode()


@contextmanager
def transport_to(port):
    connection = socket.create_connection(("127.0.0.1", port))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with paramiko.Transport(connection) as transport:
        transport.start_client()
        yield transport


def log_in(transport, username="camara", private_key=PRIVATE_KEY):
    key = paramiko.Ed25519Key(file_obj=io.StringIO(private_key.decode()))
    transport.auth_publickey(username, key)
    return transport.open_sftp_client()


@contextmanager
def connected(bank, **options):
    with serve(bank, **options) as port, transport_to(port) as transport:
        yield log_in(transport)


def upload(sftp, path, content=FILE):
    with sftp.open(path, "wx") as file:
        file.write(content)


@pytest.fixture
def bank(bank):
    bank.authorize("camara", public_line(PRIVATE_KEY) + " a comment\n")
    return bank


def test_a_file_is_executed_when_it_is_renamed_and_not_before(bank):
    with connected(bank) as sftp:
        upload(sftp, "/in/.run.xml.part")
        assert sftp.listdir("/out") == [f"00000001-camt053-{TRUST}.xml"]
        assert sftp.listdir("/in") == [".run.xml.part"]
        assert bank.payments() == []

        sftp.rename("/in/.run.xml.part", "/in/run.xml")
        assert sftp.listdir("/in") == []
        assert bank.balance(TRUST) == 900
        assert sftp.listdir("/out")[1:] == ["00000002-pain002.xml", f"00000003-camt053-{TRUST}.xml"]
        reply = io.BytesIO()
        sftp.getfo("/out/00000002-pain002.xml", reply)
        assert b"<TxSts>ACSC</TxSts>" in reply.getvalue()


def test_a_bank_that_is_not_automatic_waits_to_be_told(bank):
    with connected(bank, automatic=False) as sftp:
        upload(sftp, "/in/.run.xml.part")
        sftp.rename("/in/.run.xml.part", "/in/run.xml")
        assert (sftp.listdir("/out"), sftp.listdir("/in")) == ([], ["run.xml"])
        bank.process()
        assert (sftp.listdir("/out"), sftp.listdir("/in")) == (["00000001-pain002.xml"], [])


def test_a_file_sent_before_the_first_operating_day_waits_for_it(tmp_path, caplog):
    bank = Bank(tmp_path / "new")
    bank.authorize("camara", public_line(PRIVATE_KEY))
    with connected(bank) as sftp:
        upload(sftp, "/in/.run.xml.part")
        sftp.rename("/in/.run.xml.part", "/in/run.xml")
        assert "no operating day" in caplog.text
        bank.set_date(date(2026, 3, 2))
        assert sftp.listdir("/out") == ["00000001-pain002.xml"]


def test_the_upload_folder_behaves_as_with_openssh(bank):
    large = bytes(range(256)) * 400
    with connected(bank, automatic=False) as sftp:
        upload(sftp, "/in/a", large)
        upload(sftp, "in/b", b"second")
        with pytest.raises(OSError, match="Failure"):
            upload(sftp, "/in/a")
        with pytest.raises(OSError, match="Failure"):
            sftp.rename("/in/b", "/in/a")
        assert (sftp.stat("/in/a").st_size, sftp.lstat("/in/b").st_size) == (len(large), 6)
        with sftp.open("/in/a") as file:
            assert file.read() == large

        sftp.posix_rename("/in/b", "/in/a")
        assert sftp.stat("/in/a").st_size == 6
        sftp.remove("/in/a")
        with pytest.raises(FileNotFoundError):
            sftp.stat("/in/a")


def test_the_banks_files_are_read_only(bank):
    with connected(bank) as sftp:
        (name,) = sftp.listdir("/out")
        upload(sftp, "/in/.a.part")
        for change in (
            lambda: sftp.open(f"/out/{name}", "w"),
            lambda: sftp.remove(f"/out/{name}"),
            lambda: sftp.rename(f"/out/{name}", "/in/taken"),
            lambda: sftp.rename("/in/.a.part", "/out/planted"),
        ):
            with pytest.raises(PermissionError):
                change()
        assert sftp.listdir("/out") == [name]


def test_nothing_but_the_two_folders_can_be_reached(bank):
    with connected(bank) as sftp:
        assert sftp.listdir("/") == sftp.listdir("/in/../..") == ["in", "out"]
        for path in ("/state.json", "/in/../state.json", "//staged", str(bank.store.folder)):
            with pytest.raises(FileNotFoundError):
                sftp.stat(path)
        with pytest.raises(OSError, match="unsupported"):
            sftp.symlink("../state.json", "/in/link")


@pytest.mark.parametrize(
    "attempt",
    [
        lambda transport: log_in(transport, username="someone"),
        lambda transport: log_in(transport, private_key=new_host_key()),
        lambda transport: transport.auth_password("camara", "secret"),
    ],
)
def test_only_an_authorized_user_and_key_are_let_in(bank, attempt):
    with serve(bank) as port, transport_to(port) as transport:
        assert f"ssh-ed25519 {transport.get_remote_server_key().get_base64()}" == bank.host_key
        with pytest.raises(paramiko.AuthenticationException):
            attempt(transport)


def test_a_port_in_use_is_reported(bank):
    with serve(bank) as port, pytest.raises(BankError, match=f"port {port}"), serve(bank, port):
        pass


def test_stopping_is_prompt_and_quiet_even_with_clients_connected(bank, caplog):
    threads_before = set(threading.enumerate())
    with serve(bank) as port:
        silent = socket.create_connection(("127.0.0.1", port))
        transport = paramiko.Transport(socket.create_connection(("127.0.0.1", port)))
        transport.start_client()
        sftp = log_in(transport)
        assert sftp.listdir("/in") == []
        started = time.monotonic()
    assert time.monotonic() - started < 1
    silent.close()
    transport.join()
    assert set(threading.enumerate()) <= threads_before
    assert caplog.text == ""
    with connected(bank, port=port) as again:
        assert again.listdir("/in") == []


DROPPED = (paramiko.SSHException, EOFError, OSError)


def test_a_cut_in_mid_upload_leaves_half_a_file_and_happens_once(bank):
    bank.cut_next(Cut.MID_UPLOAD)
    with connected(bank) as sftp, pytest.raises(DROPPED):
        upload(sftp, "/in/.a.part")
    with connected(bank) as sftp:
        upload(sftp, "/in/.b.part")
    assert (bank.store.uploads / ".a.part").read_bytes() == FILE[: len(FILE) // 2]
    assert (bank.store.uploads / ".b.part").read_bytes() == FILE


@pytest.mark.parametrize(("cut", "paid"), [(Cut.BEFORE_RENAME, 0), (Cut.AFTER_RENAME, 1)])
def test_a_client_cannot_tell_a_cut_before_a_rename_from_one_after_it(bank, cut, paid):
    bank.cut_next(cut)
    with connected(bank) as sftp:
        upload(sftp, "/in/.a.part")
        with pytest.raises(paramiko.SSHException, match="dropped"):
            sftp.rename("/in/.a.part", "/in/a.xml")
    assert len(bank.payments()) == len(bank.files_received()) == paid


def test_a_cut_in_mid_download_gives_half_a_file(bank):
    bank.cut_next(Cut.MID_DOWNLOAD)
    with connected(bank) as sftp:
        [listed] = sftp.listdir_attr("/out")
        file = sftp.open(f"/out/{listed.filename}")
        assert file.read(listed.st_size // 2)
        with pytest.raises(DROPPED):
            file.read()
    assert bank.faults.struck == ["cut in mid-download"]
