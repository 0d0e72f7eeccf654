"""The tests' PostgreSQL: the embedded one, or the one whose programs are in TEST_POSTGRES_BIN."""

import os
import shutil
import tempfile
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from camara.db import binaries, schema
from camara.db.database import Database
from camara.db.embedded import EmbeddedServer


class Server:
    """Hands out databases, copied from one that has the schema."""

    def __init__(self, url):
        self._url, self._numbers = url, count()
        self._run(
            "ALTER SYSTEM SET fsync = off",
            "ALTER SYSTEM SET full_page_writes = off",
            "SELECT pg_reload_conf()",
            "CREATE DATABASE sandbox",
        )
        with closing(Database(self._url_of("sandbox"))) as database, database.transaction() as tx:
            schema.upgrade(tx, "sandbox")

    @contextmanager
    def database(self, *, empty=False, like=None):
        name = f"test_{next(self._numbers)}"
        template = "template0" if empty else urlsplit(like).path[1:] if like else "sandbox"
        self._run(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")
        try:
            yield self._url_of(name)
        finally:
            self._run(f"DROP DATABASE {name} WITH (FORCE)")

    def _url_of(self, name):
        return self._url.replace("/postgres?", f"/{name}?")

    def _run(self, *statements):
        with psycopg.connect(self._url, autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)


@contextmanager
def running(folder):
    programs = os.environ.get("TEST_POSTGRES_BIN")
    with _system(Path(programs)) if programs else _embedded(folder) as url:
        yield Server(url)


@contextmanager
def _embedded(folder):
    server = EmbeddedServer(folder)
    server.start()
    try:
        yield server.url
    finally:
        server.stop()


@contextmanager
def _system(programs):
    data = Path(tempfile.mkdtemp(prefix="camara-postgres-"))
    if account := binaries.server_account(data):
        os.chown(data, account.uid, account.gid)

    def run(program, *arguments):
        done = binaries.run_as(
            account, [str(programs / program), *arguments, "-D", str(data)], data
        )
        assert done.returncode == 0, done.stderr

    run("initdb", "--username=camara", "--auth=trust", "--encoding=UTF8", "--no-sync")
    # A zone other than UTC shows up any reliance on the server's.
    options = f"-c listen_addresses= -k {data} -p 5432 -c timezone=America/Mexico_City"
    run("pg_ctl", "start", "--log=server.log", "-o", options)
    try:
        yield f"postgresql://camara@/postgres?host={data}&port=5432"
    finally:
        run("pg_ctl", "stop", "--mode=immediate")
        shutil.rmtree(data)
