"""The PostgreSQL server that Cámara runs for itself, under CAMARA_HOME.

It starts when a command first needs it, and serves every later command until `camara db stop`.
It has no TCP port, and its socket lies in a folder that only its owner can enter.
"""

import os
import re
import shutil
import time
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote

import psycopg
from filelock import FileLock

from camara.core.errors import SetupError, UnavailableError
from camara.db import binaries

_SUPERUSER = "camara"
_SOCKET = ".s.PGSQL.5432"
_LONGEST_SOCKET_PATH = 100
_START_SECONDS = 120
_SETTINGS = """
listen_addresses = ''
port = 5432
unix_socket_directories = '.'
unix_socket_permissions = 0700
fsync = on
synchronous_commit = on
timezone = 'UTC'
work_mem = 32MB
max_wal_size = 2GB
jit = off
log_checkpoints = off
log_min_error_statement = panic
"""


class EmbeddedServer:
    def __init__(self, home: Path) -> None:
        self._folder = home.resolve() / "postgres"
        self._data = self._folder / "data"

    @property
    def url(self) -> str:
        return f"postgresql://{_SUPERUSER}@/postgres?host={quote(self._socket_folder())}&port=5432"

    def exists(self) -> bool:
        return (self._data / "PG_VERSION").exists()

    def start(self) -> None:
        """Create and start the server, unless it already runs."""
        if self._answers():
            return
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self._folder / "lock"):
            if not self.exists():
                self._create()
            deadline = time.monotonic() + _START_SECONDS
            while not self._answers():
                if time.monotonic() > deadline:
                    raise UnavailableError("The embedded database is stuck:\n{}", self._log())
                if self._has_processes():  # It is starting, stopping or recovering.
                    time.sleep(0.1)
                else:
                    self._launch()

    def stop(self) -> bool:
        """Returns whether it was running."""
        if not self.exists():
            return False
        with FileLock(self._folder / "lock"):
            if not self._has_processes():
                return False
            self._run(self._data, "pg_ctl", "stop", "--mode=fast", f"--timeout={_START_SECONDS}")
            return True

    def _create(self) -> None:
        # Built aside and then renamed, so that an interrupted start leaves no half-made cluster.
        draft = self._folder / "data.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        if account := binaries.server_account(draft):
            os.chown(draft, account.uid, account.gid)
        options = ["--auth=trust", "--encoding=UTF8", "--locale=C", "--data-checksums"]
        self._run(draft, "initdb", f"--username={_SUPERUSER}", *options)
        with (draft / "postgresql.conf").open("a") as settings:
            settings.write(_SETTINGS)
        draft.rename(self._data)

    def _launch(self) -> None:
        # No process of this cluster is left, so these are stale. After a reboot the number in
        # them may belong to another process, and PostgreSQL would refuse to start.
        for name in ("postmaster.pid", f"{_SOCKET}.lock"):
            (self._data / name).unlink(missing_ok=True)
        self._run(self._data, "pg_ctl", "start", "--log=server.log", f"--timeout={_START_SECONDS}")

    def _run(self, data: Path, program: str, *arguments: str) -> None:
        version = data / "PG_VERSION"
        major = version.read_text().strip() if version.exists() else binaries.NEWEST
        account = binaries.server_account(data)
        path = binaries.programs_for(account, major) / program
        # This name reaches the folder without passing through parents closed to the account,
        # and holds nothing that pg_ctl's shell would expand.
        folder = "/proc/self/cwd" if Path("/proc/self/cwd").exists() else "."
        done = binaries.run_as(account, [str(path), *arguments, "-D", folder], data)
        if done.returncode != 0:
            raise SetupError(f"The embedded database failed: {done.stderr}{self._log()}".strip())

    def _answers(self) -> bool:
        if not (self._data / _SOCKET).exists():
            return False
        try:
            psycopg.connect(self.url, connect_timeout=10).close()
        except psycopg.OperationalError as error:
            return "too many clients" in str(error)
        return True

    def _has_processes(self) -> bool:
        """Whether any process of the server lives, be it a backend that outlived its parent."""
        if not Path("/proc/self").exists():
            return self._postmaster_lives()
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if (process / "comm").read_text().strip() == "postgres" and self._is_ours(process):
                    return True
            except OSError:
                continue
        return False

    def _is_ours(self, process: Path) -> bool:
        try:
            return (process / "cwd").samefile(self._data)
        except PermissionError:
            # In a container even root may not look there. The number on record must do.
            state = (process / "stat").read_text().rpartition(")")[2].split()[0]
            return state != "Z" and int(process.name) == self._postmaster()

    def _postmaster(self) -> int | None:
        try:
            return int((self._data / "postmaster.pid").read_text().partition("\n")[0])
        except (OSError, ValueError):
            return None

    def _postmaster_lives(self) -> bool:
        number = self._postmaster()
        try:
            return number is not None and os.getpgid(number) > 0
        except OSError:
            return False

    def _socket_folder(self) -> str:
        """The data folder, or a link to it when its path will not do for a socket's address."""
        path = str(self._data)
        if len(f"{path}/{_SOCKET}") <= _LONGEST_SOCKET_PATH and re.fullmatch(
            r"[\w/.-]+", path, re.A
        ):
            return path
        links = binaries.own_folder(Path(f"/tmp/camara-{os.geteuid()}"), 0o700)
        link = links / sha256(os.fsencode(path)).hexdigest()[:16]
        if not link.is_symlink():
            with FileLock(links / "lock"):
                if not link.is_symlink():
                    link.symlink_to(self._data)
        return str(link)

    def _log(self) -> str:
        log = self._data / "server.log"
        return "\n".join(log.read_text(errors="replace").splitlines()[-5:]) if log.exists() else ""
