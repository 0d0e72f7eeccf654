"""Inputs are versioned, never overwritten.

Each table read from a file gets the next number, and its new or changed rows carry that number.
So one number says exactly which inputs a calculation saw.
"""

from dataclasses import dataclass, replace
from datetime import datetime

from camara.core.calendar import Month
from camara.db.database import Tx
from camara.integrations.tables import SPECS, TableSpec

NEWEST = 2**31 - 1

# A daily charge has a version of its own, which cannot share a column with its file's.
STORED_AS = {"version": "round"}


def as_stored(spec: TableSpec) -> TableSpec:
    columns = tuple(replace(c, name=STORED_AS.get(c.name, c.name)) for c in spec.columns)
    return replace(spec, columns=columns, key=tuple(STORED_AS.get(n, n) for n in spec.key))


STORED = {spec.name: as_stored(spec) for spec in SPECS}


def latest(table: str) -> str:
    """Write SQL for the newest version of each row.

    PostgreSQL applies a caller's conditions on the key first, so they still use its index.
    """
    key = ", ".join(STORED[table].key)
    return f"(SELECT DISTINCT ON ({key}) * FROM {table} ORDER BY {key}, version DESC)"


def as_of(table: str, parameter: str = "version") -> str:
    """Write SQL for each row as it stood at the version that a parameter gives."""
    key = ", ".join(STORED[table].key)
    known = f"{table} WHERE version <= :{parameter}"
    return f"(SELECT DISTINCT ON ({key}) * FROM {known} ORDER BY {key}, version DESC)"


def current_version(tx: Tx) -> int:
    return int(tx.value("SELECT coalesce(max(id), 0) FROM input_file"))


def hold_inputs(tx: Tx) -> int:
    """Keep imports waiting until the transaction ends, and return the inputs' version."""
    tx.lock("inputs", shared=True)
    return current_version(tx)


def lock_for_import(tx: Tx) -> None:
    tx.lock("inputs")


@dataclass(frozen=True, slots=True)
class InputFile:
    version: int
    file: str
    table: str
    rows: int
    imported_by: str
    imported_at: datetime


def input_files(tx: Tx) -> list[InputFile]:
    return tx.all(
        InputFile,
        "SELECT id AS version, name AS file, table_name AS table, rows_read AS rows, imported_by, "
        "imported_at FROM input_file ORDER BY id",
    )


@dataclass(frozen=True, slots=True)
class InputChange:
    table: str
    subject: str | None
    month: Month


def changes_since(tx: Tx, portfolio: str, version: int) -> list[InputChange]:
    """List the months of each dated table in which later imports changed a portfolio's inputs."""
    rows = tx.rows(
        "SELECT DISTINCT table_name, subject, month FROM input_change "
        "WHERE version > :version AND month IS NOT NULL AND coalesce(portfolio, :name) = :name",
        version=version,
        name=portfolio,
    )
    return [InputChange(table, subject, Month.of(day)) for table, subject, day in rows]
