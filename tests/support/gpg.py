"""The other side of an OpenPGP exchange: parties that use the `gpg` command itself."""

import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import pytest


class Party:
    """A keyring with one ed25519 key and its cv25519 subkey."""

    def __init__(self, home, name, passphrase="", expiry="never", options=()):
        self.home, self.passphrase = home, passphrase
        # The default stretching of a passphrase takes a second or more each time.
        Path(home, "gpg-agent.conf").write_text("s2k-count 65536\ndisable-scdaemon\n")
        user = f"{name} <{name}@example.test>"
        self.run(*options, "--quick-generate-key", user, "ed25519", "sign", expiry)
        listing = self.run("--with-colons", "--list-keys").stdout.decode()
        self.fingerprint = listing.partition("\nfpr:")[2].strip(":")[:40]
        self.run(*options, "--quick-add-key", self.fingerprint, "cv25519", "encr", expiry)

    def run(self, *arguments, data=b""):
        command = ["gpg", "--homedir", self.home, "--batch", "--no-options", "--disable-dirmngr"]
        command += ["--pinentry-mode", "loopback", "--passphrase", self.passphrase]
        command += ["--trust-model", "always", "--status-fd", "2", *arguments]
        done = subprocess.run(command, input=data, capture_output=True, check=False, timeout=60)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return done

    @cached_property
    def public_key(self):
        return self.run("--armor", "--export", self.fingerprint).stdout

    @cached_property
    def secret_key(self):
        return self.run("--armor", "--export-secret-keys", self.fingerprint).stdout

    def meet(self, other):
        self.run("--import", data=other.public_key)

    def sign(self, data, *options):
        return self.run(*(options or ["--sign"]), data=data).stdout

    def encrypt(self, data, to, *options):
        self.meet(to)
        return self.run(*options, "--encrypt", "--recipient", to.fingerprint, data=data).stdout

    def encrypt_and_sign(self, data, to, *options):
        return self.encrypt(data, to, "--sign", *options)

    def decrypt(self, data, signed_by):
        """The content, once it is shown to be encrypted, and signed by that party."""
        self.meet(signed_by)
        done = self.run("--decrypt", data=data)
        assert b"[GNUPG:] DECRYPTION_OKAY" in done.stderr
        assert f"[GNUPG:] VALIDSIG {signed_by.fingerprint}".encode() in done.stderr
        return done.stdout


@contextmanager
def party(name, **key):
    if not (shutil.which("gpg") and shutil.which("gpgconf")):
        pytest.skip("needs GnuPG's gpg and gpgconf commands")
    # pytest's own folders can be too long a path for the agent's socket.
    with TemporaryDirectory(prefix="gpg", ignore_cleanup_errors=True) as home:
        try:
            yield Party(home, name, **key)
        finally:
            for action in (["--kill", "gpg-agent"], ["--remove-socketdir"]):
                command = ["gpgconf", "--homedir", home, *action]
                subprocess.run(command, capture_output=True, check=False, timeout=60)


@contextmanager
def parties():
    """`house`, `bank` and `stranger`, whose keys have no passphrase."""
    with ExitStack() as stack:
        names = ("house", "bank", "stranger")
        yield SimpleNamespace(**{name: stack.enter_context(party(name)) for name in names})
