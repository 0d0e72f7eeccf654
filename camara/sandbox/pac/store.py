"""The PAC's folder, kept consistent under concurrent use and sudden death.

    identity.json       its certificate, its encrypted key and the one account
    faults.json         failures still to be played
    stamps/UUID.json    one stamp

Every change replaces one file whole, so reading needs no lock. Nothing is synced to disk: a
sandbox has to outlive a killed process, but not a power cut.
"""

import json
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from uuid import UUID

from filelock import FileLock
from pydantic import BaseModel, ConfigDict

from camara.sandbox.authority import Authority, write_private
from camara.sandbox.pac.values import Fault, Record

PAC_RFC = "PAC010101AB1"


class Identity(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    certificate: bytes
    key: bytes
    key_password: str
    username: str
    password: str


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self._stamps = self.folder / "stamps"
        self._faults = self.folder / "faults.json"
        self._stamps.mkdir(parents=True, exist_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        # A lock object for each use makes threads exclude each other just as processes do.
        lock = FileLock(self.folder / "lock")
        with lock.acquire(poll_interval=0.005):
            yield

    def identity(self, authority: Authority) -> Identity:
        path = self.folder / "identity.json"
        with self.locked():
            if not path.exists():
                write_private(path, _new_identity(authority).model_dump_json().encode())
        return Identity.model_validate_json(path.read_bytes())

    def read(self, uuid: str) -> Record | None:
        try:
            content = self._path(uuid).read_bytes()
        except (ValueError, FileNotFoundError):
            return None
        return Record.model_validate_json(content)

    def write(self, record: Record) -> None:
        """The caller holds the lock."""
        write_private(self._path(record.uuid), record.model_dump_json().encode())

    def records(self) -> list[Record]:
        found = (Record.model_validate_json(p.read_bytes()) for p in self._stamps.glob("*.json"))
        return sorted(found, key=lambda record: record.stamped_ns)

    def add_faults(self, faults: Sequence[Fault]) -> None:
        with self.locked():
            write_private(self._faults, json.dumps([*self._waiting(), *faults]).encode())

    def take_fault(self, among: Sequence[Fault]) -> Fault | None:
        """Removes the first waiting fault that is one of these."""
        if not self._waiting():
            return None
        with self.locked():
            waiting = self._waiting()
            taken = next((fault for fault in waiting if fault in among), None)
            if taken:
                waiting.remove(taken)
                write_private(self._faults, json.dumps(waiting).encode())
        return taken

    def _waiting(self) -> list[Fault]:
        return json.loads(self._faults.read_bytes()) if self._faults.exists() else []

    def _path(self, uuid: str) -> Path:
        return self._stamps / f"{str(UUID(uuid)).upper()}.json"


def _new_identity(authority: Authority) -> Identity:
    key_password = secrets.token_urlsafe(24)
    certificate, key = authority.issue(PAC_RFC, "PAC DE PRUEBAS", key_password)
    return Identity(
        certificate=certificate,
        key=key,
        key_password=key_password,
        username=f"{secrets.token_hex(4)}@pac.invalid",
        password=secrets.token_urlsafe(24),
    )
