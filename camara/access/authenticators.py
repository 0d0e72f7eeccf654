"""The second factor of those who approve: six-digit codes from an authenticator app (RFC 6238)."""

import secrets
import time
from base64 import b32encode
from dataclasses import dataclass

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from camara.access.actions import record
from camara.access.users import end_logins, user_named
from camara.core.errors import CredentialsError, RefusedError
from camara.db.database import Tx

STEP_SECONDS = 30
_SECRET_BYTES = 20
_DRIFT_STEPS = (0, -1, 1)
_OF_USER = "SELECT totp_secret, totp_last_step, totp_confirmed FROM app_user WHERE name = :name"


@dataclass(frozen=True, slots=True)
class Enrolment:
    """What the app is given, typed in or as a QR code."""

    key: str
    uri: str


def enrolment(tx: Tx, name: str) -> Enrolment:
    """The same each time it is asked for, until a first code confirms it. Then never again."""
    secret = tx.value(
        "UPDATE app_user SET totp_secret = coalesce(totp_secret, :new) "
        "WHERE name = :name AND NOT totp_confirmed RETURNING totp_secret",
        name=name,
        new=secrets.token_bytes(_SECRET_BYTES),
    )
    if secret is None:
        raise RefusedError("{} already has an authenticator.", name)
    return Enrolment(b32encode(secret).decode(), _totp(secret).get_provisioning_uri(name, "Cámara"))


def use_code(tx: Tx, name: str, code: str) -> None:
    """Each code serves once. The first confirms the enrolment."""
    [row] = tx.rows(f"{_OF_USER} FOR NO KEY UPDATE", name=name)
    typed = "".join(code.split()).encode(errors="replace")
    for step in _unused_steps(row.totp_last_step) if row.totp_secret else ():
        if secrets.compare_digest(_code(row.totp_secret, step), typed):
            sql = "UPDATE app_user SET totp_last_step = :step, totp_confirmed = true "
            tx.run(f"{sql} WHERE name = :name", step=step, name=name)
            if not row.totp_confirmed:
                record(tx, name, "enrol authenticator")
            return
    raise CredentialsError("The code is wrong, or has been used. Wait for the next one.")


def next_code(tx: Tx, name: str) -> str:
    """What the user's app would show. A sandbox offers it in place of the app."""
    [row] = tx.rows(_OF_USER, name=user_named(tx, name).name)
    if row.totp_secret is None:
        raise RefusedError("{} has no authenticator.", name)
    steps = [step for step in _unused_steps(row.totp_last_step) if step >= _step_now()]
    return _code(row.totp_secret, min(steps, default=row.totp_last_step + 1)).decode()


def remove_authenticator(tx: Tx, actor: str, name: str) -> None:
    """For a lost phone. The user enrols another at the next login."""
    sql = "UPDATE app_user SET totp_secret = NULL, totp_confirmed = false, totp_last_step = 0 "
    tx.run(f"{sql} WHERE name = :name", name=user_named(tx, name).name)
    end_logins(tx, name)
    record(tx, actor, "remove authenticator", user=name)


def _step_now() -> int:
    return int(time.time()) // STEP_SECONDS


def _unused_steps(last_used: int) -> list[int]:
    now = _step_now()
    return [now + drift for drift in _DRIFT_STEPS if now + drift > last_used]


def _code(secret: bytes, step: int) -> bytes:
    return _totp(secret).generate(step * STEP_SECONDS)


def _totp(secret: bytes) -> TOTP:
    return TOTP(secret, 6, SHA1(), STEP_SECONDS)
