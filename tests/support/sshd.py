"""A private OpenSSH server on loopback, and a proxy that can break the link to it."""

import os
import pwd
import shutil
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import paramiko
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

from camara.integrations.sftp import SftpTarget

LOOPBACK = "127.0.0.1"
_GENERATORS = {
    "ed25519": ed25519.Ed25519PrivateKey.generate,
    "ecdsa": lambda: ec.generate_private_key(ec.SECP256R1()),
    "rsa": lambda: rsa.generate_private_key(65537, 2048),
}
_CONFIG = """\
ListenAddress {address}:{port}
{host_keys}
{more}
AuthorizedKeysFile "{folder}/authorized_keys"
PidFile none
StrictModes no
UsePAM no
PasswordAuthentication no
KbdInteractiveAuthentication no
PermitRootLogin prohibit-password
DisableForwarding yes
PermitUserRC no
Subsystem sftp internal-sftp
ForceCommand internal-sftp {options}
"""


@dataclass(frozen=True)
class Sshd:
    """`target` logs in. `uploads` and `downloads` are its two folders, as the bank sees them."""

    target: SftpTarget
    uploads: Path
    downloads: Path
    host_keys: dict[str, str]


def write_key(path, kind="ed25519", passphrase=None):
    """Write a new private key, and return its public line."""
    key, form = _GENERATORS[kind](), serialization.PrivateFormat.OpenSSH
    lock = serialization.NoEncryption()
    if passphrase:
        lock = form.encryption_builder().kdf_rounds(1).build(passphrase.encode())
    path.touch(mode=0o600)
    path.write_bytes(key.private_bytes(serialization.Encoding.PEM, form, lock))
    public = (serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    return key.public_key().public_bytes(*public).decode()


@contextmanager
def sshd(
    folder, *, deny=(), host_key_kinds=("ed25519",), key_kind="ed25519", passphrase=None, more=""
):
    """Serve SFTP to the current user, refusing the requests in `deny`, such as "write"."""
    program = _program()
    uploads, downloads = folder / "uploads", folder / "downloads"
    for each in (uploads, downloads):
        each.mkdir(parents=True, exist_ok=True)
    host_keys = {kind: write_key(folder / f"host_{kind}", kind) for kind in host_key_kinds}
    (folder / "authorized_keys").write_text(write_key(folder / "client", key_kind, passphrase))
    settings = {
        "address": LOOPBACK,
        "folder": folder,
        "more": more,
        "host_keys": "\n".join(f'HostKey "{folder}/host_{kind}"' for kind in host_keys),
        "options": f"-P {','.join(deny)}" if deny else "",
    }
    with _running(program, folder, settings) as port:
        target = SftpTarget(
            host=LOOPBACK,
            port=port,
            username=pwd.getpwuid(os.geteuid()).pw_name,
            host_key=host_keys[host_key_kinds[0]],
            private_key=folder / "client",
            password=passphrase,
            upload_folder=str(uploads),
            download_folder=str(downloads),
        )
        yield Sshd(target, uploads, downloads, host_keys)


def _program():
    program = shutil.which("sshd") or shutil.which("sshd", path="/usr/sbin:/usr/local/sbin")
    if program is None:
        pytest.skip("needs OpenSSH's sshd (Debian package openssh-server)")
    if os.geteuid() == 0:
        # As root, sshd confines itself to this empty folder, which its service would have made.
        Path("/run/sshd").mkdir(mode=0o755, parents=True, exist_ok=True)
    return program


@contextmanager
def _running(program, folder, settings):
    config, log = folder / "sshd_config", folder / "sshd.log"
    for _ in range(5):  # Another process may take the port between choosing it and binding it.
        with socket.create_server((LOOPBACK, 0)) as probe:
            port = probe.getsockname()[1]
        config.write_text(_CONFIG.format(port=port, **settings))
        log.write_text("")
        process = subprocess.Popen([program, "-D", "-f", config, "-E", log])
        try:
            if _listens(process, log):
                yield port
                return
        finally:
            process.terminate()
            process.wait()
    pytest.fail(f"sshd did not start: {log.read_text()}")


def _listens(process, log):
    deadline = time.monotonic() + 30
    while process.poll() is None and time.monotonic() < deadline:
        if "Server listening" in log.read_text():
            return True
        time.sleep(0.005)
    return False


@contextmanager
def stuck_server(host_key_path):
    """Takes any password and never starts SFTP. Yields its port and the passwords it was given.

    OpenSSH checks passwords only against the system's accounts, so paramiko plays this one.
    """
    passwords, finished = [], threading.Event()

    class Stuck(paramiko.ServerInterface):
        def check_auth_password(self, username, password):
            passwords.append(password)
            return paramiko.AUTH_SUCCESSFUL

        def check_channel_request(self, kind, chanid):
            return paramiko.OPEN_SUCCEEDED

        def check_channel_subsystem_request(self, channel, name):
            return finished.wait()

    def serve(listener):
        with closing(paramiko.Transport(listener.accept()[0])) as transport:
            transport.add_server_key(paramiko.PKey.from_path(host_key_path))
            transport.start_server(server=Stuck())
            finished.wait()

    with socket.create_server((LOOPBACK, 0)) as listener:
        threading.Thread(target=serve, args=[listener], daemon=True).start()
        try:
            yield listener.getsockname()[1], passwords
        finally:
            finished.set()


class Proxy:
    """Relays one connection to a loopback port, until it is told to misbehave."""

    def __init__(self, server_port):
        self._listener = socket.create_server((LOOPBACK, 0))
        self._sockets = [self._listener]
        self._server_port = server_port
        self._bytes_left = float("inf")
        self._on_answer = "relay"
        self.port = self._listener.getsockname()[1]

    def __enter__(self):
        threading.Thread(target=self._serve, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        for each in self._sockets:
            each.close()

    def cut(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def cut_after(self, uploaded_bytes):
        self._bytes_left = uploaded_bytes

    def cut_at_next_answer(self):
        """The server acts on the next request, and the client never learns of it."""
        self._on_answer = "cut"

    def fall_silent(self):
        self._on_answer = "drop"

    def _serve(self):
        with suppress(OSError):
            client, _ = self._listener.accept()
            server = socket.create_connection((LOOPBACK, self._server_port))
            self._sockets += [client, server]
            for each in (client, server):
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._answers, args=(server, client), daemon=True).start()
            while (data := client.recv(65536)) and len(data) <= self._bytes_left:
                self._bytes_left -= len(data)
                server.sendall(data)
        self.cut()

    def _answers(self, server, client):
        with suppress(OSError):
            while (data := server.recv(65536)) and self._on_answer != "cut":
                if self._on_answer == "relay":
                    client.sendall(data)
        self.cut()
