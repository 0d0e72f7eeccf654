"""PostgreSQL servers on loopback that can be copied, killed and promoted, and PgBouncer."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from camara.db import binaries
from tests.support.service import eventually

# Anyone on the machine can reach a loopback port, so these servers ask for a password.
_PASSWORD = secrets.token_hex(8)
# With no fsync a killed server still loses nothing, since the machine stays up.
_SETTINGS = """
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
fsync = off
shared_buffers = 16MB
wal_keep_size = 64MB
dynamic_shared_memory_type = mmap
"""


def url_of(*ports, query=""):
    hosts = ",".join(f"127.0.0.1:{port}" for port in ports)
    return f"postgresql://camara:{_PASSWORD}@{hosts}/postgres{query}"


class Machine:
    """A folder and an account for servers, none of which outlives `stack`."""

    def __init__(self, stack):
        self.stack = stack
        folder = tempfile.TemporaryDirectory(prefix="camara-", dir=_memory_if_roomy())
        self.folder = Path(stack.enter_context(folder))
        self.account = binaries.server_account(self.folder)
        self._give(self.folder)
        given = os.environ.get("TEST_POSTGRES_BIN")
        self.programs = Path(given or binaries.programs_for(self.account, binaries.NEWEST))

    def port(self):
        """It stays bound and deaf, so that no one else is given it while its server is down."""
        held = self.stack.enter_context(socket.socket())
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        return held.getsockname()[1]

    def write(self, name, text):
        (self.folder / name).write_text(text)
        self._give(self.folder / name)
        return self.folder / name

    def run(self, program, *arguments):
        command = [str(self.programs / program), *map(str, arguments)]
        done = binaries.run_as(self.account, command, self.folder)
        assert done.returncode == 0, done.stderr

    def log_of(self, port):
        return self.folder / f"{port}.log"

    def start(self, port, *command):
        """Returns once it answers on that port."""
        account = self.account
        who = {"user": account.uid, "group": account.gid, "extra_groups": []} if account else {}
        with self.log_of(port).open("a") as log:
            process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, **who)
        self.stack.callback(_stop, process)

        def answers():
            assert process.poll() is None, self.log_of(port).read_text()
            with suppress(psycopg.OperationalError), psycopg.connect(url_of(port)):
                return True
            return False

        eventually(answers)
        return process

    def _give(self, path):
        if self.account:
            os.chown(path, self.account.uid, self.account.gid)


class Node:
    def __init__(self, machine):
        self._machine, self.port, self._process = machine, machine.port(), None
        self._data, self.url = machine.folder / str(self.port), url_of(self.port)
        self.log = machine.log_of(self.port)

    def create(self):
        password = self._machine.write("password", _PASSWORD)
        options = ["--username=camara", "--auth=password", "--encoding=UTF8", "--no-sync"]
        self._machine.run("initdb", *options, "--wal-segsize=1", "--pwfile", password, self._data)
        with (self._data / "postgresql.conf").open("a") as file:
            file.write(_SETTINGS)
        self.start()

    def follow(self, primary):
        """Start again from nothing, as the primary's synchronous standby."""
        shutil.rmtree(self._data, ignore_errors=True)
        options = ["--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest"]
        self._machine.run("pg_basebackup", *options, "-d", primary.url, "-D", self._data)
        self.start()
        primary.set(synchronous_standby_names="*")
        primary.sql("CHECKPOINT")  # Commits start to wait once the checkpointer has seen that.
        eventually(lambda: primary.sql("SELECT FROM pg_stat_replication WHERE sync_state = 'sync'"))

    def start(self):
        postgres = self._machine.programs / "postgres"
        self._process = self._machine.start(self.port, postgres, "-D", self._data, f"-p{self.port}")

    def promote(self):
        """It has no standby of its own yet, and would wait for one for ever."""
        self.set(synchronous_standby_names="")
        self.sql("SELECT pg_promote(wait => false)")
        eventually(lambda: self.sql("SELECT WHERE NOT pg_is_in_recovery()"))

    def kill(self):
        """All are frozen first, so that none outlives another, as when a machine loses power."""
        os.kill(parent := self._process.pid, signal.SIGSTOP)
        family = [parent, *_children(parent)]
        for sent in (signal.SIGSTOP, signal.SIGKILL):
            for pid in family:
                with suppress(ProcessLookupError):
                    os.kill(pid, sent)
        self._process.wait()
        # A killed server leaves its shared memory behind.
        *_, segment = (self._data / "postmaster.pid").read_text().splitlines()[6].split()
        subprocess.run(["ipcrm", "--shmem-id", segment], check=False, capture_output=True)

    def stop(self):
        _stop(self._process)

    def set(self, **settings):
        for name, value in settings.items():
            self.sql(f"ALTER SYSTEM SET {name} = '{value}'")
        self.sql("SELECT pg_reload_conf()")
        for name, value in settings.items():
            eventually(lambda name=name, value=value: self.sql(f"SHOW {name}") == [(value,)])

    def sql(self, statement):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description is not None else None


class Cluster:
    def __init__(self, machine):
        self.primary, self.standby = Node(machine), Node(machine)
        ports = self.primary.port, self.standby.port
        self.url = url_of(*ports, query="?target_session_attrs=read-write")
        self.replica_url = url_of(*ports, query="?target_session_attrs=standby")
        self.primary.create()

    def add_standby(self):
        self.standby.follow(self.primary)

    def stop(self):
        self.primary.stop()
        self.standby.stop()

    def promote(self):
        self.standby.promote()
        self.primary, self.standby = self.standby, self.primary


@contextmanager
def running_cluster():
    """With no standby until one is added, so that setting up need not wait for it."""
    with ExitStack() as stack:
        yield Cluster(Machine(stack))


@contextmanager
def pgbouncer(server_url):
    """The address of that database through a pooler in transaction mode."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        pytest.skip("pgbouncer is not installed")
    with closing(psycopg.connect(server_url)) as connection:
        info = connection.info
        server = f"host='{info.host}' port={info.port} dbname={info.dbname}"
    with ExitStack() as stack:
        machine = Machine(stack)
        port, users = machine.port(), machine.write("users", f'"camara" "{_PASSWORD}"')
        # Round robin gives each transaction another connection, so nothing works by luck.
        settings = f"""
            [databases]
            postgres = {server}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = plain
            auth_file = {users}
            pool_mode = transaction
            server_round_robin = 1
        """
        lines = "\n".join(line.strip() for line in settings.splitlines())
        machine.start(port, program, machine.write("pooler.ini", lines))
        yield url_of(port)


def _memory_if_roomy():
    """On a disk, removing a server's files can take seconds."""
    memory = "/dev/shm"
    is_roomy = os.access(memory, os.W_OK) and shutil.disk_usage(memory).free > 2**31
    return memory if is_roomy else None


def _stop(process):
    """At once. PostgreSQL is left to end its own children."""
    is_postgres = Path(process.args[0]).name == "postgres"
    process.send_signal(signal.SIGQUIT if is_postgres else signal.SIGKILL)
    process.wait()


def _children(parent):
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(path.read_text().rpartition(")")[2].split()[1]) == parent:
                yield int(path.parent.name)
