"""The second factor of those who approve: six-digit codes from an authenticator app (RFC 6238)."""

import secrets
import time
from base64 import b32encode
from dataclasses import dataclass

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from camara.access.actions import record
from camara.access.users import end_logins, user_named
from camara.access.vault import Vault
from camara.core.errors import CredentialsError, RefusedError
from camara.db.database import Tx, columns

STEP_SECONDS = 30
_SECRET_BYTES = 20
_DRIFT_STEPS = (0, -1, 1)
_OF_USER = """
SELECT totp_secret, totp_key, totp_last_step, totp_confirmed FROM app_user WHERE name = :name
"""
# Held to choose or change the key, so that all secrets are under one.
_KEY_LOCK = "authenticator key"


@dataclass(frozen=True, slots=True)
class Enrolment:
    """What the app is given, typed in or as a QR code."""

    key: str
    uri: str


@dataclass(frozen=True, slots=True)
class _Secret:
    name: str
    totp_secret: bytes
    # None for one that an earlier version stored in clear.
    totp_key: str | None


def enrolment(tx: Tx, vault: Vault, name: str) -> Enrolment:
    """The same each time it is asked for, until a first code confirms it. Then never again."""
    key = _key_in_use(tx, vault)
    [row] = tx.rows(f"{_OF_USER} FOR NO KEY UPDATE", name=name)
    if row.totp_confirmed:
        raise RefusedError("{} already has an authenticator.", name)
    if row.totp_secret:
        secret = vault.open(row.totp_key, name, row.totp_secret)
    else:
        _store(tx, vault, key, name, secret := secrets.token_bytes(_SECRET_BYTES))
    return Enrolment(b32encode(secret).decode(), _totp(secret).get_provisioning_uri(name, "Cámara"))


def use_code(tx: Tx, vault: Vault, name: str, code: str) -> None:
    """Each code serves once. The first confirms the enrolment."""
    [row] = tx.rows(f"{_OF_USER} FOR NO KEY UPDATE", name=name)
    typed = "".join(code.split()).encode(errors="replace")
    for step in _unused_steps(row.totp_last_step) if row.totp_secret else ():
        if secrets.compare_digest(
            _code(vault.open(row.totp_key, name, row.totp_secret), step), typed
        ):
            sql = "UPDATE app_user SET totp_last_step = :step, totp_confirmed = true "
            tx.run(f"{sql} WHERE name = :name", step=step, name=name)
            if not row.totp_confirmed:
                record(tx, name, "enrol authenticator")
            return
    raise CredentialsError("The code is wrong, or has been used. Wait for the next one.")


def next_code(tx: Tx, vault: Vault, name: str) -> str:
    """What the user's app would show. A sandbox offers it in place of the app."""
    name = user_named(tx, name).name
    [row] = tx.rows(_OF_USER, name=name)
    if row.totp_secret is None:
        raise RefusedError("{} has no authenticator.", name)
    steps = [step for step in _unused_steps(row.totp_last_step) if step >= _step_now()]
    secret = vault.open(row.totp_key, name, row.totp_secret)
    return _code(secret, min(steps, default=row.totp_last_step + 1)).decode()


def remove_authenticator(tx: Tx, actor: str, name: str) -> None:
    """For a lost phone. The user enrols another at the next login."""
    tx.run(
        "UPDATE app_user SET totp_secret = NULL, totp_key = NULL, totp_confirmed = false, "
        "totp_last_step = 0 WHERE name = :name",
        name=user_named(tx, name).name,
    )
    end_logins(tx, name)
    record(tx, actor, "remove authenticator", user=name)


def seal_clear_secrets(tx: Tx, vault: Vault) -> None:
    """Encrypt what an earlier version stored, and see that a new installation has its key."""
    key = _key_in_use(tx, vault)
    for row in (each for each in _stored(tx) if each.totp_key is None):
        _store(tx, vault, key, row.name, row.totp_secret)


def rotate_key(tx: Tx, actor: str, vault: Vault, *, lost: bool) -> str:
    """Put every secret under a new key. If the old one is lost, everyone must enrol again."""
    tx.lock(_KEY_LOCK)
    rows = _stored(tx)
    opened = {
        each.name: vault.open(each.totp_key or "", each.name, each.totp_secret)
        for each in rows
        if not lost
    }
    key = vault.new_key()
    for row in rows:
        if lost:
            remove_authenticator(tx, actor, row.name)
        else:
            _store(tx, vault, key, row.name, opened[row.name])
    record(tx, actor, "rotate authenticator key", lost=lost)
    return key


def _key_in_use(tx: Tx, vault: Vault) -> str:
    tx.lock(_KEY_LOCK)
    key: str | None = tx.value("SELECT max(totp_key) FROM app_user")
    return key or vault.newest_key()


def _stored(tx: Tx) -> list[_Secret]:
    sql = f"SELECT {columns(_Secret)} FROM app_user WHERE totp_secret IS NOT NULL"
    return tx.all(_Secret, f"{sql} ORDER BY name FOR NO KEY UPDATE")


def _store(tx: Tx, vault: Vault, key: str, name: str, secret: bytes) -> None:
    sql = "UPDATE app_user SET totp_secret = :sealed, totp_key = :key WHERE name = :name"
    tx.run(sql, sealed=vault.seal(key, name, secret), key=key, name=name)


def _step_now() -> int:
    return int(time.time()) // STEP_SECONDS


def _unused_steps(last_used: int) -> list[int]:
    now = _step_now()
    return [now + drift for drift in _DRIFT_STEPS if now + drift > last_used]


def _code(secret: bytes, step: int) -> bytes:
    return _totp(secret).generate(step * STEP_SECONDS)


def _totp(secret: bytes) -> TOTP:
    return TOTP(secret, 6, SHA1(), STEP_SECONDS)
