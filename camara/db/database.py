"""Transactions over plain SQL. Nothing outlives a transaction, so a pooler may sit in between."""

import json
import secrets
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime
from itertools import islice, starmap
from typing import Any, TypeAlias, TypeVar, cast

import psycopg
import sqlalchemy as sa
from psycopg.sql import SQL, Identifier
from sqlalchemy.exc import DBAPIError, PendingRollbackError

from camara.config.logs import without_secrets
from camara.core.errors import BusyError, SetupError, UnavailableError
from camara.db import addresses

Row: TypeAlias = sa.Row[*tuple[Any, ...]]

Record = TypeVar("Record")

LOCK_KEY = "hashtextextended('camara ' || {}, 0)"

_LINES_IN_A_BLOCK = 100
# Two services, and the commands beside them, fit in PostgreSQL's usual hundred.
MAX_CONNECTIONS = 40
_KEPT_CONNECTIONS, _SECONDS_FOR_A_CONNECTION = 5, 10
_WAITING_FOR_A_TURN, _SECONDS_TO_JOIN_THEM = 4, 1
_STREAM_ROWS = 5000
_FEWEST_ROWS_WORTH_NOTING = 100


class Tx:
    """One open transaction. Values go in as `:name` parameters, never as part of the SQL."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection

    def run(self, sql: str, /, **values: object) -> int:
        """Returns the number of rows changed."""
        return self.connection.execute(sa.text(sql), values).rowcount

    def run_for_each(self, sql: str, rows: Sequence[Mapping[str, object]]) -> None:
        if rows:
            self.connection.execute(sa.text(sql), rows)

    def all(self, kind: type[Record], sql: str, /, **values: object) -> list[Record]:
        """Return each row as a record. The query's columns are the record's fields, by name."""
        return list(_records(kind, self.connection.execute(sa.text(sql), values)))

    def first(self, kind: type[Record], sql: str, /, **values: object) -> Record | None:
        return next(iter(self.all(kind, sql, **values)), None)

    def each(self, kind: type[Record], sql: str, /, **values: object) -> Iterator[Record]:
        """Yield the records as they come, for a result too large to hold."""
        statement = sa.text(sql).execution_options(yield_per=_STREAM_ROWS)
        with self.connection.execute(statement, values) as result:
            yield from _records(kind, result)

    def rows(self, sql: str, /, **values: object) -> Sequence[Row]:
        """Return untyped rows, which must not leave the function that asked for them."""
        return self.connection.execute(sa.text(sql), values).all()

    def row(self, sql: str, /, **values: object) -> Row | None:
        return self.connection.execute(sa.text(sql), values).one_or_none()

    def value(self, sql: str, /, **values: object) -> Any:
        return self.connection.execute(sa.text(sql), values).scalar_one_or_none()

    def column(self, sql: str, /, **values: object) -> list[Any]:
        return list(self.connection.execute(sa.text(sql), values).scalars())

    def call(self, function: str, /, *values: object) -> Any:
        """The value of a database function, by the shortest way there."""
        statement = f"SELECT {function}({', '.join(['%s'] * len(values))})"
        [(result,)] = self._driver.execute(statement.encode(), values)
        return result

    def stream(self, sql: str, /, **values: object) -> Iterator[Row]:
        statement = sa.text(sql).execution_options(yield_per=_STREAM_ROWS)
        with self.connection.execute(statement, values) as result:
            yield from result

    def insert(self, table: str, /, **values: object) -> None:
        names = ", ".join(f":{name}" for name in values)
        self.run(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({names})", **values)

    def insert_all(self, table: str, rows: Sequence[Mapping[str, object]]) -> None:
        if rows:
            columns = list(rows[0])
            self.copy(table, columns, ([row[name] for name in columns] for row in rows))

    def copy(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Insert the rows by COPY, which the database sees as one statement."""
        with self._copying(table, columns) as copy:
            for row in rows:
                copy.write_row(row)

    def copy_text(self, table: str, columns: Sequence[str], lines: Iterable[str]) -> None:
        """The same, for rows that are already lines in COPY's own text format."""
        waiting = iter(lines)
        with self._copying(table, columns) as copy:
            while block := "".join(islice(waiting, _LINES_IN_A_BLOCK)):
                copy.write(block)

    @contextmanager
    def _copying(self, table: str, columns: Sequence[str]) -> Iterator[psycopg.Copy]:
        with self._driver.cursor() as cursor:
            with cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN".encode()) as copy:
                yield copy
            self.note_growth(table, cursor.rowcount)

    def began_at(self) -> datetime:
        """Return when the transaction began, by the clock that records entries."""
        moment: datetime = self.value("SELECT now()")
        return moment

    def note_growth(self, table: str, added: int) -> None:
        """Tell the planner now: taking a full table for an empty one makes its joins quadratic."""
        if added >= _FEWEST_ROWS_WORTH_NOTING:
            known = self.value(
                "SELECT reltuples FROM pg_class WHERE oid = to_regclass(:t)", t=table
            )
            if added > known / 5:
                self.run(f"ANALYZE (SKIP_LOCKED) {table}")

    def set_role_password(self, role: str, password: str) -> None:
        """It is hashed here, so that the server's log cannot hold it."""
        hashed = self._driver.pgconn.encrypt_password(
            password.encode(), role.encode(), b"scram-sha-256"
        )
        statement = SQL("ALTER ROLE {} PASSWORD {}")
        self._driver.execute(statement.format(Identifier(role), hashed.decode()))

    def lock(self, name: str, *, shared: bool = False) -> None:
        """Wait for a lock of that name, and hold it until the transaction ends."""
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        self.run(f"SELECT {function}({LOCK_KEY.format(':name')})", name=name)

    def wait_for_standby(self) -> None:
        """Have the commit wait until the synchronous standby has all that was done or seen.

        A commit that wrote nothing does not wait, so this writes an empty message to the log.
        """
        self.run(
            "SELECT set_config('synchronous_commit', 'on', true), "
            "pg_logical_emit_message(true, 'camara', CAST('' AS text))"
        )

    def wait_for_no_standby(self) -> None:
        """For a change that may be lost, and must not hang while the standby is away."""
        self.run("SET LOCAL synchronous_commit = local")

    @property
    def is_lost(self) -> bool:
        return self.connection.invalidated or self._driver.closed

    def was_let_down(self, error: Exception) -> bool:
        """Whether the error is the database's own trouble, and says nothing of the work."""
        cause = error.orig if isinstance(error, DBAPIError) else error
        return self.is_lost or isinstance(cause, _GONE | _NOT_ALLOWED)

    @contextmanager
    def attempt(self, *, keep: bool = True) -> Iterator[None]:
        """A part of the transaction that is undone by itself if it raises, or is a rehearsal."""
        with self.connection.begin_nested() as part:
            yield
            if not keep:
                part.rollback()

    @property
    def _driver(self) -> psycopg.Connection[Any]:
        return cast(psycopg.Connection[Any], self.connection.connection.driver_connection)


def _records(kind: type[Record], result: sa.Result[*tuple[Any, ...]]) -> Iterator[Record]:
    names = list(result.keys())
    if names == columns(kind).split(", "):
        return starmap(kind, result)
    return (kind(**dict(zip(names, row, strict=True))) for row in result)


def columns(kind: Any) -> str:
    """Write a record's fields as a list of columns."""
    return ", ".join(each.name for each in fields(kind))


def matching(**values: object) -> str:
    """Write the condition that each column has its parameter's value, or is in its list.

    A parameter that is None matches anything.
    """
    return (
        " AND ".join(
            f"{name} = ANY(:{name})" if isinstance(value, list) else f"{name} = :{name}"
            for name, value in values.items()
            if value is not None
        )
        or "true"
    )


class _Turns(threading.local):
    """The names of the locks that vouch for the turns which this thread has taken."""

    def __init__(self) -> None:
        self.proofs: list[str] = []


class Database:
    def __init__(self, url: str) -> None:
        self._parameters, self._turns = addresses.parameters(url), _Turns()
        self._engine = sa.create_engine(
            "postgresql+psycopg://",
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            pool_size=_KEPT_CONNECTIONS,
            max_overflow=MAX_CONNECTIONS - _KEPT_CONNECTIONS,
            # Work under a lock opens a second connection, and must not wait for it for ever.
            pool_timeout=_SECONDS_FOR_A_CONNECTION,
            hide_parameters=True,
            connect_args={"prepare_threshold": None},
        )
        sa.event.listen(self._engine, "do_connect", self._connect)
        self._patience: int | None = None
        self._queues: dict[str, threading.Semaphore] = {}

    def wait_at_most(self, seconds: int) -> None:
        """For a service: a wait for a lock fails after so long, and few may queue for one turn."""
        self._patience = seconds

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[Tx]:
        """Commits if the block ends well. With `keep` false it is a rehearsal, always undone."""
        with self._connected() as connection, connection.begin() as transaction:
            tx = Tx(connection)
            if self._patience:
                tx.run(f"SET LOCAL lock_timeout = '{self._patience}s'")
            yield tx
            if keep:
                self._check_turns(tx)
                with _confirmed(tx._driver):
                    transaction.commit()
            else:
                transaction.rollback()

    @contextmanager
    def turn(self, name: str) -> Iterator[Tx]:
        """Hold a lock over work that takes several transactions.

        The lock dies with its connection, while the work could go on over new ones, even to a new
        primary. So until the block ends, this thread commits only where the lock is still held.
        """
        proof = f"turn {secrets.token_hex(8)}"
        with self._queued(name), self.transaction() as tx:
            tx.lock(name)
            tx.lock(proof)
            proofs = self._turns.proofs
            proofs.append(proof)
            try:
                yield tx
            finally:
                proofs.remove(proof)

    @contextmanager
    def snapshot(self) -> Iterator[Tx]:
        """For reading: every query sees the database as it stood at the first."""
        with self._connected() as connection:
            connection.execution_options(
                isolation_level="REPEATABLE READ", postgresql_readonly=True
            )
            with connection.begin():
                yield Tx(connection)

    def is_pooled(self) -> bool:
        """A pooler makes up the process id that it announces."""
        with self.snapshot() as tx:
            return bool(tx.value("SELECT pg_backend_pid()") != tx._driver.info.backend_pid)

    def close(self) -> None:
        self._engine.dispose()

    def _connect(
        self, _dialect: object, _record: object, _arguments: object, options: dict[str, Any]
    ) -> psycopg.Connection[Any]:
        """The host that last answered is tried first, so a lost one is not waited for each time."""
        given = self._parameters
        arguments: dict[str, Any] = {**options, **given, "client_encoding": "utf8"}
        made = psycopg.connect(**arguments)
        self._parameters = addresses.starting_with(given, made.info.host, made.info.port)
        return made

    @contextmanager
    def _queued(self, name: str) -> Iterator[None]:
        """Keep those who wait on one slow server from taking every thread and connection."""
        queue = self._queues.setdefault(name, threading.Semaphore(_WAITING_FOR_A_TURN))
        if not queue.acquire(timeout=_SECONDS_TO_JOIN_THEM if self._patience else None):
            raise BusyError
        try:
            yield
        finally:
            queue.release()

    def _check_turns(self, tx: Tx) -> None:
        is_free = f"SELECT pg_try_advisory_xact_lock_shared({LOCK_KEY.format(':name')})"
        if any(tx.value(is_free, name=proof) for proof in self._turns.proofs):
            raise _unavailable(_LOST)

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except sa.exc.TimeoutError as error:
            raise BusyError from error
        except PendingRollbackError as error:  # Someone caught the first error, and went on.
            raise _unavailable(_LOST) from error
        except (DBAPIError, psycopg.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            reason = without_secrets(str(cause)).strip().partition("\n")[0]
            if waited_too_long(error):
                raise BusyError from error
            if isinstance(cause, _GONE):
                raise _unavailable(reason) from error
            if isinstance(cause, _NOT_ALLOWED):
                raise SetupError("The database refused: {}", reason) from error
            raise


@contextmanager
def _confirmed(driver: psycopg.Connection[Any]) -> Iterator[None]:
    """A commit whose wait for the standby is cancelled succeeds, with only a warning."""
    sources: list[str | None] = []

    def note(notice: psycopg.errors.Diagnostic) -> None:
        sources.append(notice.source_function)

    driver.add_notice_handler(note)
    try:
        yield
    finally:
        driver.remove_notice_handler(note)
    if "SyncRepWaitForLSN" in sources:
        raise UnavailableError("The standby has not confirmed the change, which may yet be lost.")


def waited_too_long(error: Exception) -> bool:
    return isinstance(getattr(error, "orig", error), psycopg.errors.LockNotAvailable)


def _unavailable(reason: str) -> UnavailableError:
    return UnavailableError("The database is not available: {}", reason)


_LOST = "connection lost"
_GONE = psycopg.OperationalError | psycopg.errors.IdleInTransactionSessionTimeout
_NOT_ALLOWED = psycopg.errors.InsufficientPrivilege | psycopg.errors.ReadOnlySqlTransaction


def as_json(value: object) -> str:
    """A value for a JSON column. Amounts and dates become strings, so that they stay exact."""
    return json.dumps(value, default=str, ensure_ascii=False, separators=(",", ":"))
