"""Loading input tables: all are staged, then checked together, and then stored or none is."""

import hashlib
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from camara.context import Context
from camara.core.errors import Faults, InputError
from camara.core.messages import say
from camara.db.database import Tx
from camara.folios import SURPLUS
from camara.integrations.tables import SERIES_IDS, SPECS, Table, TableSpec, read_tables
from camara.integrations.tables.specs_chart import CHART
from camara.integrations.tables.specs_takeover import TAKEOVER_SPECS
from camara.registry import editions
from camara.registry.checks import CHECKS
from camara.registry.staging import Check, Staging
from camara.registry.versions import STORED, current_version, lock_for_import

# For each table, SQL for the portfolio, subject and month of a row: the grain of `input_change`.
_MONTH_OF_DATE = "date_trunc('month', CAST(date AS timestamp))"
_PLACES = {
    "parties": ("NULL", "key", "NULL"),
    "meter": ("portfolio", "NULL", _MONTH_OF_DATE),
    "prices": ("NULL", "market || ' ' || node", _MONTH_OF_DATE),
    "hourly_factors": ("portfolio", "price_zone", "make_date(year, month, 1)"),
    "critical_hours": ("NULL", "system", "make_date(year, 12, 1)"),
    "indices": ("NULL", "series", _MONTH_OF_DATE),
    "surplus_deliveries": (f"'{SURPLUS}'", "NULL", _MONTH_OF_DATE),
}


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    sha256: str
    open: Callable[[], BinaryIO]
    # Where it lies, unless it was uploaded or fetched.
    path: Path | None = None
    # What it holds, if it is not itself a table.
    tables: tuple[Table, ...] = ()

    @classmethod
    def holding(cls, name: str, content: bytes) -> "Source":
        return cls(name, hashlib.sha256(content).hexdigest(), lambda: io.BytesIO(content))


@dataclass(frozen=True, slots=True)
class Loaded:
    file: str
    table: str
    rows: int
    added: int = 0
    changed: int = 0
    # When these very bytes were loaded before, in which case they were passed over now.
    loaded_before: datetime | None = None
    # What was in the file, and was not taken.
    notes: tuple[str, ...] = ()


def load(
    tx: Tx,
    context: Context,
    sources: Iterable[Source],
    *,
    again: bool = False,
    series_ids: Mapping[str, str] = SERIES_IDS,
    more_checks: Sequence[Check] = (),
    afterwards: Sequence[Check] = (),
) -> list[Loaded]:
    """A file seen before is passed over unless `again`, so that it cannot undo a correction."""
    lock_for_import(tx)
    staging = Staging(tx, context, Faults(), current_version(tx))
    results: list[Loaded] = []
    notes, dated = defaultdict[int, list[str]](list), []
    for source in sources:
        if earlier := ([] if again else _loaded_before(tx, source)):
            results += earlier
            continue
        with source.open() as stream:
            for table in source.tables or read_tables(
                source.name, stream, staging.faults, series_ids=series_ids
            ):
                version = _stage(staging, _as_stored(table), source.sha256)
                if table.unused:
                    notes[version].append(say("columns not used: {}", ", ".join(table.unused)))
                if table.created:
                    editions.note(tx, version, table.created)
                    dated.append(version)
    for version in () if again else dated:
        notes[version] += editions.drop_outdated(tx, version)
    staged = [spec for spec in STORED.values() if spec.name in staging.tables]
    for spec in staged:
        _refuse_conflicts(staging, spec, list(notes))
    staging.faults.raise_if_any()
    for spec in staged:
        _store(tx, spec)
    for check in (*CHECKS, *more_checks):
        check(staging)
    staging.faults.raise_if_any()
    for step in afterwards:
        step(staging)
    for spec in staged:
        tx.run(f"DROP TABLE staged_{spec.name}")
    return [*_summary(tx, staging.version_before, notes), *results]


def _as_stored(table: Table) -> Table:
    if table.spec in TAKEOVER_SPECS:
        raise InputError("{} is no input: give it to `camara takeover`.", table.file)
    if table.spec is CHART:
        raise InputError("{} is no input: give it to `camara accounting chart`.", table.file)
    if table.spec.name not in STORED:
        raise InputError("{} is an auction's table: award the auction first.", table.file)
    return replace(table, spec=STORED[table.spec.name])


def _loaded_before(tx: Tx, source: Source) -> list[Loaded]:
    rows = tx.rows(
        "SELECT DISTINCT ON (table_name) table_name, rows_read, imported_at FROM input_file "
        "WHERE sha256 = :sha256 ORDER BY table_name, id DESC",
        sha256=source.sha256,
    )
    return [Loaded(source.name, table, count, loaded_before=when) for table, count, when in rows]


def _stage(staging: Staging, table: Table, sha256: str) -> int:
    tx, spec = staging.tx, table.spec
    if spec.name not in staging.tables:
        tx.run(f"CREATE TEMPORARY TABLE staged_{spec.name} (LIKE {spec.name}) ON COMMIT DROP")
        staging.tables.add(spec.name)
    version = staging.version_before + len(staging.files) + 1
    staging.files[version] = table.file
    count = 0

    def rows() -> Iterator[Sequence[object]]:
        nonlocal count
        for number, cells in table.rows:
            count += 1
            yield (*cells, version, number)

    tx.copy(f"staged_{spec.name}", [*_names(spec), "version", "file_row"], rows())
    _keep_absent_columns(tx, table, version)
    tx.insert(
        "input_file",
        id=version,
        name=table.file,
        sha256=sha256,
        table_name=spec.name,
        rows_read=count,
        imported_by=staging.context.actor,
    )
    return version


def _keep_absent_columns(tx: Tx, table: Table, version: int) -> None:
    """A correction that leaves a column out does not erase it. An index is final unless marked."""
    spec = table.spec
    if kept := ", ".join(sorted(table.absent - {*spec.key, "provisional"})):
        stored = f"FROM {spec.name} o WHERE {_same_key(spec)}"
        tx.run(
            f"UPDATE staged_{spec.name} s SET ({kept}) = "
            f"(SELECT {kept} {stored} ORDER BY o.version DESC LIMIT 1) "
            f"WHERE s.version = :version AND EXISTS (SELECT {stored})",
            version=version,
        )


def _refuse_conflicts(staging: Staging, spec: TableSpec, with_unused: list[int]) -> None:
    """A key may come twice in one import only with the same values. The first is then kept."""
    tx, table, key = staging.tx, f"staged_{spec.name}", ", ".join(spec.key)
    if not tx.value(f"SELECT true FROM {table} GROUP BY {key} HAVING count(*) > 1 LIMIT 1"):
        return
    if spec.name == "meter":
        _refuse_parts_of_hours(staging, key, with_unused)
    repeats = f"""
        SELECT * FROM (
            SELECT ctid AS place, s.*, first_value(s) OVER same AS first,
                   row_number() OVER same AS nth
            FROM {table} s WINDOW same AS (PARTITION BY {key} ORDER BY version, file_row)
        ) numbered WHERE nth > 1
    """
    for name in (name for name in _names(spec) if name not in spec.key):
        conflicts = staging.offenders(
            f"SELECT version, file_row, {name} AS value, (first).{name} AS other, "
            "(first).version AS other_version, (first).file_row AS other_row "
            f"FROM ({repeats}) r WHERE {name} IS DISTINCT FROM (first).{name}"
        )
        for row in conflicts:
            other = say("{}, row {}", staging.files[row.other_version], row.other_row)
            given = "nothing" if row.other is None else row.other
            staging.refuse(row, name, say("{} gives {} for the same {}", other, given, key))
    tx.run(f"DELETE FROM {table} WHERE ctid = ANY(ARRAY(SELECT place FROM ({repeats}) r))")


def _refuse_parts_of_hours(staging: Staging, key: str, with_unused: list[int]) -> None:
    """Equal parts of an hour would pass for copies. An unused column may be what parts them."""
    for row in staging.offenders(
        "SELECT version, min(file_row) AS file_row, hour AS value FROM staged_meter "
        f"WHERE mwh > 0 GROUP BY version, {key} "
        "HAVING count(*) >= CASE WHEN version = ANY(:unused) THEN 2 ELSE 4 END",
        unused=with_unused,
    ):
        problem = say("this hour has many rows: for five-minute readings, add a column `minute`")
        staging.refuse(row, "hour", problem)


def _store(tx: Tx, spec: TableSpec) -> None:
    """Keep in the staged table only what is new or changed, and add that to the real one."""
    known = "false"
    if _may_overlap(tx, spec):
        same_key = _same_key(spec)
        values = [name for name in _names(spec) if name not in spec.key]
        stored, staged = (", ".join(f"{side}.{name}" for name in values) or "1" for side in "os")
        tx.run(
            f"DELETE FROM staged_{spec.name} s WHERE ("
            f"    SELECT ({stored}) IS NOT DISTINCT FROM ({staged}) FROM {spec.name} o"
            f"    WHERE {same_key} ORDER BY o.version DESC LIMIT 1)"
        )
        known = f"coalesce((SELECT true FROM {spec.name} o WHERE {same_key} LIMIT 1), false)"
    portfolio, subject, month = _PLACES.get(spec.name) or _place_of_others(spec)
    tx.run(
        f"""
        INSERT INTO input_change
        SELECT version, :table, CAST({portfolio} AS text), CAST({subject} AS text),
               CAST({month} AS date),
               count(*) FILTER (WHERE NOT known), count(*) FILTER (WHERE known)
        FROM (SELECT *, {known} AS known FROM staged_{spec.name} s OFFSET 0) s
        GROUP BY 1, 3, 4, 5
        """,
        table=spec.name,
    )
    tx.note_growth(spec.name, tx.run(f"INSERT INTO {spec.name} SELECT * FROM staged_{spec.name}"))


def _may_overlap(tx: Tx, spec: TableSpec) -> bool:
    """Whether any staged key may be stored already.

    Most files bring only new days, which one look for each plant or node can show.
    """
    series = spec.key[: spec.key.index("date")] if "date" in spec.key else ()
    required = {column.name for column in spec.columns if column.required}
    if not series or not required.issuperset(spec.key):
        return True
    names, same = ", ".join(series), " AND ".join(f"o.{name} = s.{name}" for name in series)
    return bool(
        tx.value(
            f"""
            SELECT true FROM (
                SELECT {names}, min(date), max(date) FROM staged_{spec.name} GROUP BY {names}
            ) s, LATERAL (
                SELECT FROM {spec.name} o WHERE {same} AND o.date BETWEEN s.min AND s.max
                ORDER BY o.date LIMIT 1
            ) o LIMIT 1
            """
        )
    )


def _place_of_others(spec: TableSpec) -> tuple[str, str, str]:
    return "portfolio" if "portfolio" in spec.key else "NULL", "NULL", "NULL"


def _summary(tx: Tx, version_before: int, notes: Mapping[int, Sequence[str]]) -> list[Loaded]:
    rows = tx.rows(
        """
        SELECT f.id, f.name, f.table_name, rows_read,
               coalesce(sum(added), 0), coalesce(sum(changed), 0)
        FROM input_file f LEFT JOIN input_change c ON c.version = f.id
        WHERE f.id > :version GROUP BY f.id ORDER BY f.id
        """,
        version=version_before,
    )
    order = [spec.name for spec in SPECS]
    loaded = (replace(Loaded(*row[1:]), notes=tuple(notes.get(row.id, ()))) for row in rows)
    return sorted(loaded, key=lambda each: order.index(each.table))


def _same_key(spec: TableSpec) -> str:
    """SQL that joins a stored row `o` to a staged row `s`."""
    optional = {column.name for column in spec.columns if not column.required}
    return " AND ".join(
        f"o.{name} {'IS NOT DISTINCT FROM' if name in optional else '='} s.{name}"
        for name in spec.key
    )


def _names(spec: TableSpec) -> list[str]:
    return [column.name for column in spec.columns]
