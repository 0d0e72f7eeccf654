"""Backing up and restoring, with the PostgreSQL programs that are installed with Cámara."""

import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from camara.config.logs import without_secrets
from camara.core.errors import InputError, RefusedError, UnavailableError
from camara.core.files import whole_file
from camara.db.addresses import libpq_address
from camara.db.binaries import installed_programs
from camara.db.database import LOCK_KEY, Database, Tx

_SIGNATURE = b"PGDMP"
# Servers before 17 do not know this setting, which the newest programs always write.
_NEWER_SETTING = b"SET transaction_timeout"
_DROP_EVERYTHING = """
DO $$ DECLARE name text; BEGIN
    FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = current_schema() LOOP
        EXECUTE format('DROP TABLE IF EXISTS %I CASCADE', name);
    END LOOP;
    FOR name IN SELECT oid::regprocedure FROM pg_proc
    WHERE pronamespace = current_schema()::regnamespace LOOP
        EXECUTE format('DROP FUNCTION IF EXISTS %s CASCADE', name);
    END LOOP;
END $$;
"""


def back_up(url: str, target: Path) -> None:
    """One consistent snapshot, safe while others write. The file appears only when it is whole."""
    if target.exists():
        raise RefusedError(f"{target} exists, and a backup overwrites nothing.")
    with closing(Database(url)) as database:
        # pg_dump empties its session's search path, which a pooler would then lend to others.
        if database.is_pooled():
            raise RefusedError(
                "A backup cannot go through a pooler. Give CAMARA_DATABASE_URL the server itself."
            )
    address, environment = _connection(url)
    with whole_file(target, 0o600) as draft:
        options = ["--format=custom", "--no-owner", "--no-privileges", f"--dbname={address}"]
        with _running("pg_dump", [*options, f"--file={draft.name}"], env=environment):
            pass
    with closing(Database(url)) as database, database.transaction() as tx:
        # A backup is also taken of an earlier schema, before its upgrade, and of a standby.
        if tx.value("SELECT to_regclass('backup') IS NOT NULL AND NOT pg_is_in_recovery()"):
            tx.run("INSERT INTO backup VALUES (now()) ON CONFLICT DO NOTHING")


def last_backup(tx: Tx) -> datetime | None:
    taken_at: datetime | None = tx.value("SELECT max(taken_at) FROM backup")
    return taken_at


def restore(url: str, source: Path, *, after: Sequence[str], then: str) -> None:
    """In one transaction: wait for the locks `after`, replace everything, and run `then`."""
    with source.open("rb") as file:
        if file.read(len(_SIGNATURE)) != _SIGNATURE:
            raise InputError(f"{source} is not a backup made by `camara db backup`.")
    address, environment = _connection(url)
    reading = ["--no-owner", "--no-privileges", "--file=-", str(source.absolute())]
    writing = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", f"--dbname={address}"]
    with _running("psql", writing, env=environment, stdin=subprocess.PIPE) as psql:
        assert psql.stdin
        locks = "".join(
            f"SELECT pg_advisory_xact_lock({LOCK_KEY.format(repr(name))});" for name in after
        )
        psql.stdin.write(
            f"BEGIN; SET client_min_messages = error; {locks} {_DROP_EVERYTHING}".encode()
        )
        with _running("pg_restore", reading, stdout=subprocess.PIPE) as dump:
            assert dump.stdout
            psql.stdin.writelines(
                line for line in dump.stdout if not line.startswith(_NEWER_SETTING)
            )
        # Reached only if the whole backup was read. Without this line, the server undoes it all.
        psql.stdin.write(f"\nRESET ALL; {then}; COMMIT;\n".encode())


def _connection(url: str) -> tuple[str, dict[str, str]]:
    """The password goes by the environment, where other users cannot see it."""
    address, password = libpq_address(url)
    return address, {**os.environ, **({"PGPASSWORD": password} if password else {})}


@contextmanager
def _running(
    program: str,
    arguments: list[str],
    *,
    env: dict[str, str] | None = None,
    stdin: int = subprocess.DEVNULL,
    stdout: int = subprocess.DEVNULL,
) -> Iterator[subprocess.Popen[bytes]]:
    command = [str(installed_programs() / program), *arguments]
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, env=env, stdin=stdin, stdout=stdout, stderr=errors)
        try:
            with process:
                yield process
        except BrokenPipeError:
            if stdin != subprocess.PIPE:  # It is the other program that stopped.
                raise
        if process.wait() != 0:
            errors.seek(0)
            reason = without_secrets(errors.read().decode(errors="replace").strip()).partition(
                "\n"
            )[0]
            raise UnavailableError("{} failed, and nothing was changed: {}", program, reason)
