"""Transactions over plain SQL. Nothing outlives a transaction, so a pooler may sit in between."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias, cast

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import make_conninfo
from psycopg.sql import SQL, Identifier
from sqlalchemy.exc import ArgumentError, DBAPIError

from camara.config.logs import without_secrets
from camara.core.errors import SetupError, UnavailableError

Row: TypeAlias = sa.Row[*tuple[Any, ...]]

LOCK_KEY = "hashtextextended('camara ' || {}, 0)"

_STREAM_ROWS = 5000
_FEWEST_ROWS_WORTH_NOTING = 100
_CONNECT_TIMEOUT_SECONDS = 10


class Tx:
    """One open transaction. Values go in as `:name` parameters, never as part of the SQL."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection

    def run(self, sql: str, /, **values: object) -> int:
        """Returns the number of rows changed."""
        return self.connection.execute(sa.text(sql), values).rowcount

    def rows(self, sql: str, /, **values: object) -> Sequence[Row]:
        return self.connection.execute(sa.text(sql), values).all()

    def row(self, sql: str, /, **values: object) -> Row | None:
        return self.connection.execute(sa.text(sql), values).one_or_none()

    def value(self, sql: str, /, **values: object) -> Any:
        return self.connection.execute(sa.text(sql), values).scalar_one_or_none()

    def column(self, sql: str, /, **values: object) -> list[Any]:
        return list(self.connection.execute(sa.text(sql), values).scalars())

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
        statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN"
        with self._driver.cursor() as cursor:
            with cursor.copy(statement.encode()) as copy:
                for row in rows:
                    copy.write_row(row)
            self.note_growth(table, cursor.rowcount)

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

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A part of the transaction that is undone by itself if it raises."""
        with self.connection.begin_nested():
            yield

    @property
    def _driver(self) -> psycopg.Connection[Any]:
        return cast(psycopg.Connection[Any], self.connection.connection.driver_connection)


class Database:
    def __init__(self, url: str) -> None:
        parsed = _parsed(url)
        defaults = {"connect_timeout": _CONNECT_TIMEOUT_SECONDS, "application_name": "camara"}
        self._engine = sa.create_engine(
            parsed,
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            # Work under a lock opens a second connection, which must never wait for a first.
            max_overflow=-1,
            hide_parameters=True,
            connect_args={key: value for key, value in defaults.items() if key not in parsed.query}
            | {"prepare_threshold": None, "client_encoding": "utf8"},
        )

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[Tx]:
        """Commits if the block ends well. With `keep` false it is a rehearsal, always undone."""
        with self._connected() as connection, connection.begin() as transaction:
            yield Tx(connection)
            if not keep:
                transaction.rollback()

    @contextmanager
    def snapshot(self) -> Iterator[Tx]:
        """For reading: every query sees the database as it stood at the first."""
        with self._connected() as connection:
            connection.execution_options(
                isolation_level="REPEATABLE READ", postgresql_readonly=True
            )
            with connection.begin():
                yield Tx(connection)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (DBAPIError, psycopg.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            reason = without_secrets(str(cause)).strip().partition("\n")[0]
            if isinstance(cause, psycopg.OperationalError):
                raise UnavailableError(f"The database is not available: {reason}") from error
            if isinstance(cause, _NOT_ALLOWED):
                raise SetupError(f"The database refused: {reason}") from error
            raise


_NOT_ALLOWED = psycopg.errors.InsufficientPrivilege | psycopg.errors.ReadOnlySqlTransaction


def as_json(value: object) -> str:
    """A value for a JSON column. Amounts and dates become strings, so that they stay exact."""
    return json.dumps(value, default=str, ensure_ascii=False, separators=(",", ":"))


def libpq_address(url: str) -> tuple[str, str | None]:
    """The address as PostgreSQL's own programs take it, and apart from it the password."""
    parsed = _parsed(url)
    parts: dict[str, Any] = parsed.translate_connect_args(username="user", database="dbname")
    parts.update(parsed.query)
    password = parts.pop("password", None)
    return make_conninfo(**parts), password


def _parsed(url: str) -> sa.URL:
    wrong = "CAMARA_DATABASE_URL must be like postgresql://user:password@host:5432/database"
    try:
        parsed = sa.make_url(url)
    except (ArgumentError, ValueError):
        raise SetupError(wrong) from None
    if parsed.get_backend_name() not in ("postgresql", "postgres"):
        raise SetupError(wrong)
    return parsed.set(drivername="postgresql+psycopg")
