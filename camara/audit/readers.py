"""A database role for an auditor, which can read the evidence and change nothing."""

import re

from camara.access.actions import record
from camara.core.errors import InputError, RefusedError
from camara.db.database import Tx
from camara.integrations.tables import SPECS

_COMMENT = "Cámara: read-only"
_TABLES = (
    "journal_entry",
    "posting",
    "input_file",
    "rule_table",
    "archived_file",
    "checkpoint",
    "signing_key",
)


def grant_reader(tx: Tx, actor: str, name: str, password: str | None) -> None:
    """Safe to repeat, which is how a role gets its rights back after an upgrade or a restore."""
    if not re.fullmatch("(?!pg_)[a-z][a-z0-9_]{1,40}", name):
        raise InputError("{!r} cannot be a role: use small letters, digits and _.", name)
    role = tx.row(
        "SELECT shobj_description(oid, 'pg_authid') AS note FROM pg_roles WHERE rolname = :n",
        n=name,
    )
    if role is None:
        tx.run(f'CREATE ROLE "{name}" LOGIN')
        tx.run(f"COMMENT ON ROLE \"{name}\" IS '{_COMMENT}'")
    elif role.note != _COMMENT:
        raise RefusedError("The role {} exists, and may be able to do more than read.", name)
    if password:
        tx.set_role_password(name, password)
    views = tx.column(
        "SELECT viewname FROM pg_views WHERE schemaname = current_schema() "
        "AND viewname LIKE 'audit\\_%'"
    )
    readable = ", ".join([*views, *_TABLES, *(spec.name for spec in SPECS)])
    [(database, schema)] = tx.rows(
        "SELECT quote_ident(current_database()), quote_ident(current_schema())"
    )
    tx.run(f'GRANT CONNECT ON DATABASE {database} TO "{name}"')
    tx.run(f'GRANT USAGE ON SCHEMA {schema} TO "{name}"')
    tx.run(f'GRANT SELECT ON {readable} TO "{name}"')
    record(tx, actor, "grant read-only role", role=name)
