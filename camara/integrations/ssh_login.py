"""Proving who the bank's SSH server is, and who we are, with only what the settings hold."""

import base64
import io
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from paramiko.ssh_exception import IncompatiblePeer

from camara.core.errors import SetupError
from camara.core.messages import say

_PUBLIC_KEY = re.compile(r"(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp(?:256|384|521))\s+(\S+)")
_PKCS8 = re.compile("BEGIN (?:ENCRYPTED )?PRIVATE KEY")


@dataclass(frozen=True)
class SftpTarget:
    """`host_key` is an OpenSSH public key line.

    `password` unlocks a key that is locked, and is then never sent. `login_password` is for a
    server that wants one besides such a key.
    """

    host: str
    port: int
    username: str
    host_key: str
    private_key: Path | None
    password: str | None = field(repr=False)
    upload_folder: str
    download_folder: str
    timeout_seconds: float = 30
    login_password: str | None = field(default=None, repr=False)


class Credentials:
    def __init__(self, target: SftpTarget) -> None:
        self._target, self._pinned = target, _host_key(target.host_key)
        self._key, self._password = None, target.login_password or target.password
        if path := target.private_key:
            self._key = _private_key(path, None)
            if self._key is None:
                self._key, self._password = (
                    _private_key(path, target.password),
                    target.login_password,
                )
            if self._key is None:
                raise SetupError(
                    "{} is not an OpenSSH private key, nor one in PEM or PKCS#8, or its passphrase "
                    "is wrong or missing",
                    path,
                )
        elif not self._password:
            raise SetupError("SFTP needs a private key or a password")

    def check_host(self, transport: paramiko.Transport) -> None:
        # The other types stay on offer, last, so that a key of a new type is reported as a change.
        pinned, host = self._pinned, self._target.host
        prefix = "rsa-sha2" if pinned.get_name() == "ssh-rsa" else pinned.get_name()
        options = transport.get_security_options()
        options.key_types = sorted(options.key_types, key=lambda name: not name.startswith(prefix))
        try:
            transport.start_client()
        except IncompatiblePeer as error:
            raise SetupError(
                "{} offers only old algorithms, such as those of SHA-1, which are not safe ({}). "
                "Ask the bank to enable rsa-sha2-256 or ssh-ed25519, and a key exchange with SHA-2",
                host,
                error,
            ) from None
        shown = transport.get_remote_server_key()
        if shown.asbytes() != pinned.asbytes():
            raise SetupError(
                "the host key of {} has changed: the settings pin {}, but the server shows {}. "
                "Confirm it with the bank before pinning it.",
                host,
                pinned.fingerprint,
                shown.fingerprint,
            )

    def log_in(self, transport: paramiko.Transport) -> None:
        """A server may want both the key and the password, in either order."""
        key, password, target = self._key, self._password, self._target
        ways: dict[str, Callable[[], list[str]]] = {}
        if key:
            ways["key"] = lambda: transport.auth_publickey(target.username, key)
        if password:
            ways["password"] = lambda: transport.auth_password(target.username, password)
        waiting, refused = list(ways), ""
        while waiting and not transport.is_authenticated():
            means = waiting.pop(0)
            try:
                ways[means]()
            except paramiko.AuthenticationException as error:
                if not transport.is_active():
                    raise EOFError from None
                allowed = getattr(error, "allowed_types", ["publickey"])
                is_early = means == "key" and "publickey" not in allowed
                waiting = [*waiting, means] if is_early and waiting else []
                refused = "" if is_early and not password else means
        if not transport.is_authenticated():
            raise SetupError(self._refusal(refused))

    def _refusal(self, means: str) -> str:
        host, user = self._target.host, self._target.username
        if not means:
            lacking = "a password" if self._key else "a key"
            return say("{} wants {!t} too from the SFTP user {!r}", host, lacking, user)
        refusal = say("{} refused the SFTP {!t} of user {!r}", host, means, user)
        if means == "key" and isinstance(self._key, paramiko.RSAKey):
            return say("{!t}. If it takes RSA only with SHA-1, use a key of another type", refusal)
        return refusal


def _host_key(line: str) -> paramiko.PKey:
    if found := _PUBLIC_KEY.search(line):
        with suppress(ValueError, OverflowError, paramiko.SSHException):
            return paramiko.PKey.from_type_string(found[1], base64.b64decode(found[2]))
    raise SetupError("the SFTP host key must be a public key line, such as 'ssh-ed25519 AAAAC3…'")


def _private_key(path: Path, passphrase: str | None) -> paramiko.PKey | None:
    try:
        text = path.read_text("utf-8-sig", "replace")
    except OSError as error:
        raise SetupError("cannot read the SFTP key {}: {!t}", path, error.strerror) from None
    if _PKCS8.search(text):  # paramiko does not read these.
        try:
            secret = passphrase.encode() if passphrase else None
            text = (
                serialization.load_pem_private_key(text.encode(), secret)
                .private_bytes(
                    serialization.Encoding.PEM,
                    serialization.PrivateFormat.OpenSSH,
                    serialization.NoEncryption(),
                )
                .decode()
            )
        except (ValueError, TypeError, UnsupportedAlgorithm):
            return None
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        with suppress(ValueError, IndexError, paramiko.SSHException):
            return kind.from_private_key(io.StringIO(text), passphrase or None)
    return None
