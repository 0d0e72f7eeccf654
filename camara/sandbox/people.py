"""Playing the users: their logins, and their authenticator apps."""

from dataclasses import dataclass

from camara.access.authenticators import enrolment, next_code, use_code
from camara.access.users import Role, add_user, new_password, set_password
from camara.access.vault import Vault
from camara.app.installation import Installation, system_actor
from camara.core.errors import RefusedError
from camara.db.database import Tx


@dataclass(frozen=True, slots=True)
class Person:
    name: str
    role: Role
    party: str | None
    password: str


def add_person(tx: Tx, vault: Vault, name: str, role: Role, party: str | None = None) -> Person:
    """One who has already been through the first login."""
    person = Person(name, role, party, new_password())
    add_user(tx, system_actor(), name, role, new_password(), party)
    set_password(tx, name, name, person.password)
    if role == Role.TREASURY:
        enrolment(tx, vault, name)
        use_code(tx, vault, name, next_code(tx, vault, name))
    return person


def authenticator_code(installation: Installation, name: str) -> str:
    if not installation.settings.is_sandbox:
        raise RefusedError("This is a production installation, whose codes only the apps know.")
    with installation.database.snapshot() as tx:
        return next_code(tx, installation.vault, name)
