"""The bank's folder, kept consistent under concurrent use and sudden death.

    state.json    the books and counters: replacing this file is the only commit
    host_key      the server's private key
    in/, out/     what the client sees
    received/N/   the Nth file taken from in/
    staged/       files on their way to out/

Two counters in the state tie the files to the commit. A received file whose number is above
`files_read` is still to be executed. A staged file whose number is above `files_written` belongs
to a change that never committed. Nothing is synced to disk: a sandbox has to outlive a killed
process, but not a power cut.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from camara.sandbox.bank.books import Books
from camara.sandbox.bank.faults import Faults
from camara.sandbox.bank.keys import new_host_key
from camara.sandbox.bank.values import BankError


@dataclass
class State:
    books: Books = field(default_factory=Books)
    authorized_keys: dict[str, list[str]] = field(default_factory=dict)
    files_read: int = 0
    files_written: int = 0
    faults: Faults = field(default_factory=Faults)


_JSON = TypeAdapter(State)


def is_partial(name: str) -> bool:
    return name.startswith(".") and name.endswith(".part")


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.uploads = self.folder / "in"
        self.downloads = self.folder / "out"
        self.host_key = self.folder / "host_key"
        self._received = self.folder / "received"
        self._staged = self.folder / "staged"
        self._state = self.folder / "state.json"
        for path in (self.uploads, self.downloads, self._received, self._staged):
            path.mkdir(parents=True, exist_ok=True)
        with self.locked():
            if not self.host_key.exists():
                _replace(self.host_key, new_host_key())
            if not self._state.exists():
                _replace(self._state, _JSON.dump_json(State()))
            self._publish(self.read())

    @contextmanager
    def locked(self) -> Iterator[None]:
        # A lock object for each use makes threads exclude each other just as processes do.
        lock = FileLock(self.folder / "lock")
        with lock.acquire(poll_interval=0.005):
            yield

    def read(self) -> State:
        """The last committed state. It needs no lock, because the file is replaced whole."""
        try:
            return _JSON.validate_json(self._state.read_bytes())
        except ValidationError as error:
            raise BankError(f"{self._state} does not hold a sandbox bank's state") from error

    @contextmanager
    def transaction(self) -> Iterator[State]:
        """Commits the state and publishes what was staged, unless the block raises."""
        with self.locked():
            state = self.read()
            self._publish(state)
            yield state
            _replace(self._state, _JSON.dump_json(state))
            self._publish(state)

    def waiting(self) -> list[Path]:
        """The complete uploads that the bank has not taken yet."""
        return sorted(p for p in self.uploads.iterdir() if p.is_file() and not is_partial(p.name))

    def taken(self) -> list[Path]:
        return sorted(self._received.glob("*/*"))

    def take_upload(self, state: State) -> Path | None:
        """The next file to execute, moved out of the client's reach."""
        slot = self._received / f"{state.files_read + 1:08d}"
        # A file may be there already, left by a process that died before its commit.
        taken = next(slot.glob("*"), None)
        if taken is None:
            waiting = self.waiting()
            if not waiting:
                return None
            slot.mkdir(exist_ok=True)
            taken = waiting[0].rename(slot / waiting[0].name)
        state.files_read += 1
        return taken

    def stage(self, state: State, name: str, content: bytes) -> None:
        state.files_written += 1
        (self._staged / f"{state.files_written:08d}-{name}").write_bytes(content)

    def _publish(self, committed: State) -> None:
        for path in sorted(self._staged.glob("[0-9]*-*")):
            if int(path.name.partition("-")[0]) <= committed.files_written:
                path.replace(self.downloads / path.name)
            else:
                path.unlink()


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_bytes(content)
    draft.replace(path)
