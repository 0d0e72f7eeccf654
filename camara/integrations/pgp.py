"""OpenPGP for the files exchanged with a bank, through `gpg` in a keyring of its own."""

import bz2
import io
import logging
import os
import re
import shutil
import subprocess
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any

from camara.core.errors import InputError, SetupError
from camara.core.messages import say

MAX_OPENED_BYTES = 64 * 2**20

_OPTIONS = (
    *("--no-options", "--disable-dirmngr", "--no-auto-key-retrieve", "--no-auto-key-locate"),
    *("--pinentry-mode", "loopback"),
    # The keyring holds only the keys that the settings name, and signers are checked below.
    *("--trust-model", "always"),
)
_STATUS = re.compile(r"^\[GNUPG:\] (\S+) ?(.*)$", re.MULTILINE)
_ARMOUR = re.compile(rb"^-----BEGIN PGP (?:SIGNED )?MESSAGE-----", re.MULTILINE)
# The first byte of a compressed packet, a signature, or the announcement of one.
_SIGNED_PACKETS = {bytes([each]) for each in b"\xa0\xa1\xa2\xa3\xc8\x88\x89\xc2\x90\xc4"}
_DAMAGED = say("the file was altered or cut short")
_FOREIGN = say("the file is signed by a key that is not the bank's")
# By gpg's status word. The first that applies is the reason.
_REFUSALS = {
    "BADSIG": say("the file was altered after it was signed"),
    "EXPKEYSIG": say("the file is signed by a key that has expired"),
    "REVKEYSIG": say("the file is signed by a key that was revoked"),
    "EXPSIG": say("the file's signature has expired"),
    "BADMDC": _DAMAGED,
    "DECRYPTION_FAILED": _DAMAGED,
    "NO_PUBKEY": _FOREIGN,
}
_UNFIT = {"e": "has expired", "r": "was revoked"}
_STOP_SECONDS = 10


@dataclass(frozen=True, slots=True)
class _Keys:
    """The fingerprints of one side, which may be the same for both uses."""

    signing: list[str]
    encrypting: list[str]


class Pgp:
    """Made by `keyring`, and usable until that is left."""

    def __init__(self, gpg: Any, own: _Keys, passphrase: str | None, banks: _Keys) -> None:
        self._gpg = gpg
        self._own = own
        self._passphrase = passphrase
        self._banks = banks

    def protect(self, data: bytes, *, two_passes: bool = False) -> bytes:
        """The data signed by us and encrypted for the bank, in binary form."""
        if not two_passes:
            return self._encrypt(data, self._banks.encrypting)
        signed = self._gpg.sign(
            data,
            keyid=self._own.signing[0],
            passphrase=self._passphrase,
            clearsign=False,
            binary=True,
        )
        result = self._gpg.encrypt(signed.data, self._banks.encrypting, armor=False)
        for failed in (each for each in (signed, result) if each.returncode or not each.data):
            raise SetupError("gpg cannot sign and encrypt with these keys: {}", _complaint(failed))
        return bytes(result.data)

    def open(self, data: bytes, *, is_inner: bool = False) -> bytes:
        """What the bank signed. It need not be encrypted, or may be so in a second pass."""
        if len(_ARMOUR.findall(data)) > 1:
            raise InputError("the file holds several OpenPGP messages: each needs its own file")
        result = self._decrypt(data)
        if len(result.data) > MAX_OPENED_BYTES:
            raise InputError("the file expands to more than {} MiB", MAX_OPENED_BYTES // 2**20)
        if not is_inner and _is_an_envelope(result):
            return self.open(bytes(result.data), is_inner=True)
        if problem := self._problem(result, data):
            raise InputError(problem)
        if _has_tail(data):
            raise InputError("the file was altered: something follows the signed message")
        return bytes(result.data)

    def check(self) -> None:
        """Use our key both ways, so that a fault of ours is never blamed on a bank's file."""
        both = [*self._own.encrypting, *self._banks.encrypting]
        if self._decrypt(self._encrypt(b"trial", both)).data != b"trial":
            raise SetupError("our OpenPGP key cannot decrypt: export it with its secret subkeys")

    def _problem(self, result: Any, data: bytes) -> str | None:
        """The library's `ok` is true of an unsigned file, and its `valid` of anyone's signature."""
        statuses = _STATUS.findall(result.stderr)
        words = {word for word, _ in statuses}
        if not words & {"PLAINTEXT", "ENC_TO", "NEWSIG", "BEGIN_DECRYPTION"}:
            is_pgp = _ARMOUR.search(data) or data[:1] in (b"\x84", b"\x85", b"\xa3", b"\xc1")
            return (
                _DAMAGED if is_pgp else say("the file is not OpenPGP: it is plain, and so unsigned")
            )
        if "DECRYPTION_KEY" not in words and words & {"NO_SECKEY", "NEED_PASSPHRASE_SYM"}:
            return say("the file is not encrypted for our key")
        if reason := next((_REFUSALS[word] for word in _REFUSALS if word in words), None):
            return reason
        if result.returncode != 0:
            return _DAMAGED
        # VALIDSIG ends with the primary key's fingerprint, whichever subkey signed.
        signers = {rest.split()[-1] for word, rest in statuses if word == "VALIDSIG"}
        if not signers or not result.valid:
            return say("the file is not signed")
        return None if signers.intersection(self._banks.signing) else _FOREIGN

    def _encrypt(self, data: bytes, recipients: list[str]) -> bytes:
        try:
            result = self._gpg.encrypt(
                data,
                recipients,
                sign=self._own.signing[0],
                passphrase=self._passphrase,
                armor=False,
            )
        except OSError as error:
            raise SetupError("gpg stopped while signing and encrypting: {}", error) from error
        if result.ok and result.returncode == 0 and "[GNUPG:] SIG_CREATED" in result.stderr:
            return bytes(result.data)
        if re.search("passphrase|batchmode", result.stderr, re.IGNORECASE):
            raise SetupError("the passphrase of our OpenPGP key is wrong or missing")
        raise SetupError("gpg cannot sign and encrypt with these keys: {}", _complaint(result))

    def _decrypt(self, data: bytes) -> Any:
        # gpg stops reading a bad file at once, which would break a pipe.
        with NamedTemporaryFile(dir=self._gpg.gnupghome) as file:
            file.write(data)
            file.flush()
            arguments = ["--max-output", str(MAX_OPENED_BYTES + 2**16), file.name]
            return self._gpg.decrypt_file(
                io.BytesIO(), passphrase=self._passphrase, extra_args=arguments
            )


@contextmanager
def keyring(
    own_key: bytes,
    passphrase: str | None,
    bank_key: bytes,
    own_signing_key: bytes | None = None,
    bank_signing_key: bytes | None = None,
) -> Iterator[Pgp]:
    """Our secret keys and the bank's public ones, armoured or binary, in a temporary keyring."""
    if not (shutil.which("gpg") and shutil.which("gpgconf")):
        raise SetupError("OpenPGP needs the gpg and gpgconf commands: install GnuPG 2.2 or later")
    if passphrase and re.search("[\r\n\0]", passphrase):
        raise SetupError("the passphrase of our OpenPGP key must be one line")
    with TemporaryDirectory(prefix="pgp", ignore_cleanup_errors=True) as home:
        try:
            gpg = _start(Path(home))
            own = _both(partial(_own_keys, gpg), own_signing_key, own_key)
            banks = _both(partial(_bank_keys, gpg), bank_signing_key, bank_key)
            if {*own.signing, *own.encrypting} & {*banks.signing, *banks.encrypting}:
                raise SetupError("the bank's OpenPGP key file holds our own key")
            # The library sends the passphrase as Latin-1, and gpg expects UTF-8.
            pgp = Pgp(
                gpg, own, passphrase.encode().decode("latin-1") if passphrase else None, banks
            )
            pgp.check()
            yield pgp
        finally:
            _stop_agent(home)


def _is_an_envelope(result: Any) -> bool:
    """Whether it was only encrypted, soundly, and holds another OpenPGP message."""
    words = {word for word, _ in _STATUS.findall(result.stderr)}
    is_sound = result.returncode == 0 and "DECRYPTION_OKAY" in words
    is_pgp = result.data[:1] in _SIGNED_PACKETS or _ARMOUR.match(result.data)
    return bool(is_sound and is_pgp and "NEWSIG" not in words)


def _has_tail(data: bytes) -> bool:
    """gpg ignores what follows a compressed packet of no stated length, even another statement."""
    header, body = data[:2], data[2:]
    if header == b"\xa3\x03":
        unpacker: Any = bz2.BZ2Decompressor()
    elif header in (b"\xa3\x01", b"\xa3\x02"):
        unpacker = zlib.decompressobj(zlib.MAX_WBITS * (1 if header[1] == 2 else -1))
    else:
        return False
    try:
        unpacker.decompress(body, 2 * MAX_OPENED_BYTES)
    except (OSError, zlib.error):
        return True
    return bool(unpacker.unused_data.strip())


def _start(home: Path) -> Any:
    import gnupg  # type: ignore[import-untyped]

    # It warns of every refusal, for which we raise an error that says more.
    logging.getLogger("gnupg").setLevel(logging.CRITICAL)
    (home / "gpg-agent.conf").write_text("disable-scdaemon\n")
    environment = {"PATH": os.environ.get("PATH", os.defpath), "HOME": str(home), "LC_ALL": "C"}
    try:
        return gnupg.GPG(gnupghome=str(home), options=list(_OPTIONS), env=environment)
    except (OSError, ValueError) as error:
        raise SetupError("gpg cannot be run; GnuPG 2.2 or later is needed: {}", error) from error


def _both(
    load: Callable[[bytes, str], list[dict[str, Any]]], signing: bytes | None, other: bytes
) -> _Keys:
    return _Keys(
        [key["fingerprint"] for key in load(signing or other, "S")],
        [key["fingerprint"] for key in load(other, "E")],
    )


def _own_keys(gpg: Any, data: bytes, use: str) -> list[dict[str, Any]]:
    result = _import(gpg, data, "our")
    keys = [key for key in gpg.list_keys(secret=True) if key["fingerprint"] in result.fingerprints]
    if not keys and result.sec_read:
        raise SetupError("gpg cannot load our secret key: {}", _complaint(result))
    fit = [key for key in keys if not _unfitness(key, use)]
    if keys and not fit:
        raise SetupError("our OpenPGP key {!t}", _unfitness(keys[0], use))
    if not fit or (use == "S" and len(fit) > 1):
        raise SetupError("our OpenPGP key file must hold one secret key, and holds {}", len(keys))
    return fit


def _bank_keys(gpg: Any, data: bytes, use: str) -> list[dict[str, Any]]:
    """The file may hold a key for each use, and while the bank changes one, the old and the new."""
    imported = _import(gpg, data, "the bank's").fingerprints
    keys = [key for key in gpg.list_keys() if key["fingerprint"] in imported]
    if fit := [key for key in keys if not _unfitness(key, use)]:
        return fit
    problem = _unfitness(keys[0], use) if keys else "is unusable"
    raise SetupError("the bank's OpenPGP key {!t}", problem)


def _import(gpg: Any, data: bytes, whose: str) -> Any:
    with suppress(OSError):
        result = gpg.import_keys(data)
        if result.fingerprints:
            return result
    raise SetupError("{!t} OpenPGP key file holds no key that gpg can read", whose)


def _unfitness(key: dict[str, Any], use: str) -> str | None:
    """Capitals in `cap` are what the key can do today, with all its subkeys."""
    if key["trust"] in _UNFIT:
        return f"{key['fingerprint']} {_UNFIT[key['trust']]}"
    if use in key["cap"]:
        return None
    verb = "sign" if use == "S" else "encrypt"
    return say("{} cannot {!t}: that subkey is missing or has expired", key["fingerprint"], verb)


def _complaint(result: Any) -> str:
    lines = [line[5:] for line in result.stderr.splitlines() if line.startswith("gpg: ")]
    return "; ".join(lines[:3]) or say("it gave no reason")


def _stop_agent(home: str) -> None:
    """Should this fail, the agent still leaves once its folder is gone."""
    for action in (["--kill", "gpg-agent"], ["--remove-socketdir"]):
        with suppress(OSError, subprocess.TimeoutExpired):
            command = ["gpgconf", "--homedir", home, *action]
            subprocess.run(command, capture_output=True, check=False, timeout=_STOP_SECONDS)
