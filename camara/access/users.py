"""Named users. Whatever moves money is done by one, and approved by another."""

import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from camara.access.actions import record
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.db.database import Tx

# The actor of scheduled work. No user can have this name.
SCHEDULER = "(scheduler)"

SHORTEST_PASSWORD = 12
LONGEST_PASSWORD = 1000

_NAME = re.compile(r"[a-z][a-z0-9._@-]{1,63}")
_HASHER = PasswordHasher()


class Role(StrEnum):
    ADMIN = "admin"
    TREASURY = "treasury"
    AUDITOR = "auditor"
    PARTICIPANT = "participant"


@dataclass(frozen=True, slots=True)
class User:
    name: str
    role: Role
    party: str | None = None
    disabled: bool = False

    def require(self, role: Role) -> None:
        if self.role != role:
            raise RefusedError(f"This takes the role {role}, and {self.name} has {self.role}.")


def users(tx: Tx) -> list[User]:
    rows = tx.rows("SELECT name, role, party, disabled FROM app_user ORDER BY name")
    return [User(row.name, Role(row.role), row.party, row.disabled) for row in rows]


def has_admin(tx: Tx) -> bool:
    """Until there is one, whoever has the command line manages the users."""
    return any(user.role == Role.ADMIN and not user.disabled for user in users(tx))


def authenticate(tx: Tx, name: str, password: str) -> User:
    name = name.strip().lower()
    row = None
    if _NAME.fullmatch(name):
        row = tx.row("SELECT * FROM app_user WHERE name = :name AND NOT disabled", name=name)
    try:
        # An unknown name takes as long as a wrong password, and gets the same answer.
        if row is None:
            _HASHER.hash(_encoded(password))
        elif _HASHER.verify(row.password_hash, _encoded(password)):
            return User(row.name, Role(row.role), row.party)
    except VerificationError:
        pass
    raise RefusedError("The user name or the password is wrong.")


def add_user(
    tx: Tx, actor: str, name: str, role: Role, password: str, party: str | None = None
) -> User:
    user = User(name.strip().lower(), role, party)
    if not _NAME.fullmatch(user.name):
        raise InputError(
            f"{name!r} cannot be a user name: use 2 to 64 letters, digits, and . _ @ -, "
            "beginning with a letter."
        )
    if (role == Role.PARTICIPANT) != (party is not None):
        raise InputError("A participant, and only a participant, belongs to a party.")
    if not tx.run(
        "INSERT INTO app_user (name, role, party, password_hash) "
        "VALUES (:name, :role, :party, :hash) ON CONFLICT DO NOTHING",
        name=user.name,
        role=role.value,
        party=party,
        hash=_hashed(password),
    ):
        raise RefusedError(f"There is already a user named {user.name}.")
    record(tx, actor, "add user", user=user.name, role=role, party=party)
    return user


def set_password(tx: Tx, actor: str, name: str, password: str) -> None:
    _change(tx, name, "password_hash", _hashed(password))
    record(tx, actor, "set password", user=name)


def set_disabled(tx: Tx, actor: str, name: str, disabled: bool) -> None:
    """Users are never deleted, since the journal names them."""
    tx.lock("users")
    had_admin = has_admin(tx)
    _change(tx, name, "disabled", disabled)
    if had_admin and not has_admin(tx):
        raise RefusedError(f"{name} is the only administrator. Add another first.")
    record(tx, actor, "disable user" if disabled else "enable user", user=name)


def _change(tx: Tx, name: str, column: str, value: object) -> None:
    sql = f"UPDATE app_user SET {column} = :value WHERE name = :name"
    if not _NAME.fullmatch(name.lower()) or not tx.run(sql, value=value, name=name.lower()):
        raise NotFoundError(f"There is no user named {name!r}.")


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters.")
    return _HASHER.hash(_encoded(password))


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they send an accented letter.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
