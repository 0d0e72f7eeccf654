"""Named users. Whatever moves money is done by one, and approved by another."""

import re
import secrets
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from camara.access.actions import record
from camara.context import Context
from camara.core.errors import CredentialsError, InputError, NotFoundError, RefusedError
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
    # Someone else chose the password, so the portal has it changed before anything else.
    temporary_password: bool = False
    has_authenticator: bool = False
    # The SHA-256 of the client certificate that the account is bound to.
    certificate: str | None = None

    def require_own_password(self) -> None:
        if self.temporary_password:
            raise RefusedError(
                "{} must first change the password that someone else chose, in the portal or "
                "with `camara users password`.",
                self.name,
            )

    def require_own_credentials(self) -> None:
        """Refuse an approver whose secrets someone else may know, such as an administrator."""
        self.require_own_password()
        if not self.has_authenticator:
            raise RefusedError(
                "To approve, {} must first enrol an authenticator: `camara users enrol --user "
                "{}`, or log in to the portal.",
                self.name,
                self.name,
            )


def require_own_party(context: Context, party: object) -> None:
    """Refuse a participant who acts for another party."""
    if context.party not in (None, party):
        raise RefusedError(
            "This takes the role {!t}, and {} has {!t}.",
            Role.TREASURY,
            context.actor,
            Role.PARTICIPANT,
        )


def users(tx: Tx, name: str | None = None) -> list[User]:
    rows = tx.rows(
        "SELECT name, role, party, disabled, temporary_password, totp_confirmed, certificate "
        "FROM app_user WHERE name = coalesce(:name, name) ORDER BY name",
        name=name,
    )
    return [User(name, Role(role), *rest) for name, role, *rest in rows]


def user_named(tx: Tx, name: str) -> User:
    for user in users(tx, name.lower()) if _NAME.fullmatch(name.lower()) else ():
        return user
    raise NotFoundError("There is no user named {!r}.", name)


def has_admin(tx: Tx) -> bool:
    """Until there is one, whoever has the command line manages the users."""
    return any(user.role == Role.ADMIN and not user.disabled for user in users(tx))


def authenticate(tx: Tx, name: str, password: str) -> User:
    name = name.strip().lower()
    row = None
    if _NAME.fullmatch(name):
        row = tx.row(
            "SELECT password_hash FROM app_user WHERE name = :name AND NOT disabled", name=name
        )
    try:
        # An unknown name takes as long as a wrong password, and gets the same answer.
        if row is None:
            _HASHER.hash(_encoded(password))
        elif _HASHER.verify(row.password_hash, _encoded(password)):
            return user_named(tx, name)
    except VerificationError:
        pass
    raise CredentialsError("The user name or the password is wrong.")


def add_user(
    tx: Tx, actor: str, name: str, role: Role, password: str, party: str | None = None
) -> User:
    user = User(name.strip().lower(), role, party)
    if not _NAME.fullmatch(user.name):
        raise InputError(
            "{!r} cannot be a user name: use 2 to 64 letters, digits, and . _ @ -, beginning "
            "with a letter.",
            name,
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
        raise RefusedError("There is already a user named {}.", user.name)
    record(tx, actor, "add user", user=user.name, role=role, party=party)
    return user


def set_password(tx: Tx, actor: str, name: str, password: str, *, from_login: int = 0) -> None:
    """It ends the user's other logins and tokens, since the old password may have made them."""
    hashed = _hashed(password)
    _change(tx, name, password_hash=hashed, temporary_password=actor != name.lower())
    end_logins(tx, name, but=from_login)
    record(tx, actor, "set password", user=name)


def refuse_the_chosen_password(tx: Tx, name: str, new: str) -> None:
    """Typing again the password that someone else chose does not make it one's own."""
    with suppress(CredentialsError):
        if authenticate(tx, name, new).temporary_password:
            raise InputError("The new password must differ from the one that someone else chose.")


def new_password() -> str:
    return secrets.token_urlsafe(12)


def bind_certificate(tx: Tx, actor: str, name: str, fingerprint: str | None) -> None:
    _change(tx, name, certificate=fingerprint)
    record(tx, actor, "bind certificate", user=name, sha256=fingerprint)


def end_logins(tx: Tx, name: str, but: int = 0) -> None:
    tx.run("DELETE FROM login WHERE name = :name AND number <> :but", name=name.lower(), but=but)


def set_disabled(tx: Tx, actor: str, name: str, disabled: bool) -> None:
    """Users are never deleted, since the journal names them."""
    tx.lock("users")
    had_admin = has_admin(tx)
    _change(tx, name, disabled=disabled)
    if disabled:
        end_logins(tx, name)
    if had_admin and not has_admin(tx):
        raise RefusedError("{} is the only administrator. Add another first.", name)
    record(tx, actor, "disable user" if disabled else "enable user", user=name)


def _change(tx: Tx, name: str, **changes: object) -> None:
    columns = ", ".join(f"{column} = :{column}" for column in changes)
    sql = f"UPDATE app_user SET {columns} WHERE name = :name"
    tx.run(sql, name=user_named(tx, name).name, **changes)


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError("A password has {} to {} characters.", SHORTEST_PASSWORD, LONGEST_PASSWORD)
    return _HASHER.hash(_encoded(password))


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they send an accented letter.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
