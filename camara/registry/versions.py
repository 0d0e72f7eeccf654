"""Inputs are versioned, never overwritten.

Each table read from a file gets the next number, and its new or changed rows carry that number.
So one number says exactly which inputs a calculation saw.
"""

from collections.abc import Sequence
from dataclasses import replace

from camara.db.database import Row, Tx
from camara.integrations.tables import SPECS, TableSpec

NEWEST = 2**31 - 1

# A daily charge has a version of its own, which cannot share a column with its file's.
STORED_AS = {"version": "round"}


def as_stored(spec: TableSpec) -> TableSpec:
    columns = tuple(replace(c, name=STORED_AS.get(c.name, c.name)) for c in spec.columns)
    return replace(spec, columns=columns, key=tuple(STORED_AS.get(n, n) for n in spec.key))


STORED = {spec.name: as_stored(spec) for spec in SPECS}


def latest(table: str, where: str = "true") -> str:
    """SQL for the newest version of each row. `where` may test the key and `version` only."""
    key = ", ".join(STORED[table].key)
    return f"(SELECT DISTINCT ON ({key}) * FROM {table} WHERE {where} ORDER BY {key}, version DESC)"


def current_version(tx: Tx) -> int:
    return int(tx.value("SELECT coalesce(max(id), 0) FROM input_file"))


def hold_inputs(tx: Tx) -> int:
    """Keep imports waiting until the transaction ends, and return the inputs' version."""
    tx.lock("inputs", shared=True)
    return current_version(tx)


def lock_for_import(tx: Tx) -> None:
    tx.lock("inputs")


def input_files(tx: Tx) -> Sequence[Row]:
    return tx.rows(
        "SELECT id AS version, name AS file, table_name AS table, rows_read AS rows, imported_by, "
        "imported_at FROM input_file ORDER BY id"
    )
