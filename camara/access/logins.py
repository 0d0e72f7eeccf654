"""Browsers' logins and API tokens. Both are random secrets, known here only by their hash."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Literal

from camara.access.actions import record
from camara.access.users import Role, User, user_named
from camara.core.errors import InputError, NotFoundError
from camara.core.text import one_line
from camara.db.database import Tx

LONGEST_TOKEN_DAYS = 366

Step = Literal["code", "password", "authenticator"]


@dataclass(frozen=True, slots=True)
class Login:
    number: int
    user: User
    is_token: bool
    code_given: bool

    @property
    def pending(self) -> Step | None:
        """What the user must still do before anything else."""
        if self.is_token:
            return None
        if self.user.has_authenticator and not self.code_given:
            return "code"
        if self.user.temporary_password:
            return "password"
        if self.user.role == Role.TREASURY and not self.user.has_authenticator:
            return "authenticator"
        return None


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def start_login(tx: Tx, user: User, hours: int) -> str:
    """Returns the secret for the browser's cookie."""
    secret = new_secret()
    _store(tx, user, secret, None, timedelta(hours=hours))
    return secret


def find_login(tx: Tx, secret: str, idle_minutes: int, *, is_token: bool) -> Login | None:
    """A browser's login also ends when it is left idle. Neither kind serves as the other."""
    row = tx.row(
        """
        SELECT name, number, code_given, seen_at < now() - interval '1 minute' AS stale
        FROM login JOIN app_user u USING (name)
        WHERE sha256 = :digest AND (label IS NOT NULL) = :is_token AND NOT disabled
        AND expires_at > now() AND (:is_token OR seen_at > now() - make_interval(mins => :idle))
        """,
        digest=_digest(secret),
        is_token=is_token,
        idle=idle_minutes,
    )
    if row is None:
        return None
    if row.stale:
        tx.run("UPDATE login SET seen_at = now() WHERE number = :n", n=row.number)
    return Login(row.number, user_named(tx, row.name), is_token, row.code_given)


def note_code_given(tx: Tx, login: Login) -> None:
    tx.run("UPDATE login SET code_given = true WHERE number = :n", n=login.number)


def end_login(tx: Tx, login: Login) -> None:
    tx.run("DELETE FROM login WHERE number = :n", n=login.number)


def forget_expired_logins(tx: Tx) -> None:
    tx.run("DELETE FROM login WHERE expires_at < now()")


def create_token(tx: Tx, user: User, label: str, days: int) -> str:
    user.require_own_password()
    if not one_line(label) or not 1 <= days <= LONGEST_TOKEN_DAYS:
        raise InputError("A token needs a label, and lasts 1 to {} days.", LONGEST_TOKEN_DAYS)
    secret = f"camara_{new_secret()}"
    _store(tx, user, secret, one_line(label), timedelta(days=days))
    record(tx, user.name, "create token", label=one_line(label), days=days)
    return secret


@dataclass(frozen=True, slots=True)
class Token:
    token: int
    label: str
    created_at: datetime
    seen_at: datetime
    expires_at: datetime


def tokens(tx: Tx, user: User) -> list[Token]:
    return tx.all(
        Token,
        "SELECT number AS token, label, created_at, seen_at, expires_at FROM login "
        "WHERE name = :name AND label IS NOT NULL AND expires_at > now() ORDER BY number",
        name=user.name,
    )


def revoke_token(tx: Tx, user: User, number: int) -> None:
    sql = "DELETE FROM login WHERE name = :name AND label IS NOT NULL "
    if not tx.run(f"{sql} AND number = CAST(:n AS numeric)", name=user.name, n=number):
        raise NotFoundError("{} has no token {}.", user.name, number)
    record(tx, user.name, "revoke token", token=number)


def _store(tx: Tx, user: User, secret: str, label: str | None, life: timedelta) -> None:
    tx.run(
        "INSERT INTO login (sha256, name, label, code_given, expires_at) "
        "VALUES (:digest, :name, :label, false, now() + :life)",
        digest=_digest(secret),
        name=user.name,
        label=label,
        life=life,
    )


def _digest(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


def forget_all_logins(tx: Tx) -> None:
    tx.run("DELETE FROM login")
