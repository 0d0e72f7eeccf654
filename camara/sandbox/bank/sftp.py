"""The file system that a client sees: `/in` to upload to, and `/out` to read from."""

import errno
import logging
import os
import posixpath
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from paramiko import ServerInterface, SFTPAttributes, SFTPHandle, SFTPServer, SFTPServerInterface
from paramiko.sftp import SFTP_CONNECTION_LOST, SFTP_FAILURE, SFTP_OK

from camara.sandbox.bank.bank import Bank
from camara.sandbox.bank.faults import Cut
from camara.sandbox.bank.store import is_partial

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_APPEND | os.O_CREAT | os.O_TRUNC
_P = ParamSpec("_P")
_R = TypeVar("_R")
_log = logging.getLogger(__name__)


def _with_status(operation: Callable[_P, _R]) -> Callable[_P, _R | int]:
    """paramiko wants a failure as a returned status code."""

    @wraps(operation)
    def answer(*args: _P.args, **kwargs: _P.kwargs) -> _R | int:
        try:
            return operation(*args, **kwargs)
        except OSError as error:
            return SFTPServer.convert_errno(error.errno or errno.EIO)

    return answer


class _OpenFile(SFTPHandle):
    def __init__(self, path: Path, flags: int) -> None:
        super().__init__(flags)
        self._descriptor = os.open(path, flags, 0o644)

    @_with_status
    def read(self, offset: int, length: int) -> bytes:
        return os.pread(self._descriptor, length, offset)

    @_with_status
    def write(self, offset: int, data: bytes) -> int:  # type: ignore[override]
        return SFTP_OK if os.pwrite(self._descriptor, data, offset) == len(data) else SFTP_FAILURE

    @_with_status
    def stat(self) -> SFTPAttributes:
        return SFTPAttributes.from_stat(os.fstat(self._descriptor))

    def close(self) -> None:
        os.close(self._descriptor)


class _DoomedFile(_OpenFile):
    """Half of the file, or of the first write, gets through, and then the line goes dead."""

    def __init__(self, path: Path, flags: int, hang_up: Callable[[], None]) -> None:
        super().__init__(path, flags)
        self._hang_up = hang_up

    def read(self, offset: int, length: int) -> bytes | int:
        left = os.fstat(self._descriptor).st_size // 2 - offset
        if left > 0:
            return super().read(offset, min(length, left))
        self._hang_up()
        return SFTP_CONNECTION_LOST

    def write(self, offset: int, data: bytes) -> int:  # type: ignore[override]
        super().write(offset, data[: len(data) // 2])
        self._hang_up()
        return SFTP_CONNECTION_LOST


class Folders(SFTPServerInterface):
    """Links and new folders stay unsupported, so no path can lead out of the two folders."""

    def __init__(
        self, server: ServerInterface, bank: Bank, automatic: bool, hang_up: Callable[[], None]
    ) -> None:
        super().__init__(server)
        self._hang_up = hang_up
        self._bank = bank
        self._store = bank.store
        self._automatic = automatic
        self._folders = {"/in": bank.store.uploads, "/out": bank.store.downloads}

    def canonicalize(self, path: str) -> str:
        return posixpath.normpath("/" + path.lstrip("/"))

    @_with_status
    def list_folder(self, path: str) -> list[SFTPAttributes]:
        folder = self._locate(path)
        if folder == self._store.folder:
            return [_attributes(each) for each in self._folders.values()]
        if folder == self._store.downloads:
            self._run(self._bank.process, self._bank.cut_statements)
        with self._store.locked():
            return [_attributes(each) for each in sorted(folder.iterdir())]

    @_with_status
    def stat(self, path: str) -> SFTPAttributes:
        return _attributes(self._locate(path))

    def lstat(self, path: str) -> SFTPAttributes | int:
        return self.stat(path)

    @_with_status
    def open(self, path: str, flags: int, attr: SFTPAttributes) -> SFTPHandle:
        file = self._upload(path) if flags & _WRITING else self._locate(path)
        if flags & _WRITING:
            doomed = self._is_due(Cut.MID_UPLOAD)
        else:
            doomed = file.parent == self._store.downloads and self._is_due(Cut.MID_DOWNLOAD)
        with self._store.locked():
            return _DoomedFile(file, flags, self._hang_up) if doomed else _OpenFile(file, flags)

    @_with_status
    def remove(self, path: str) -> int:
        with self._store.locked():
            self._upload(path).unlink()
        return SFTP_OK

    def rename(self, oldpath: str, newpath: str) -> int:
        return self._move(oldpath, newpath, overwrite=False)

    def posix_rename(self, oldpath: str, newpath: str) -> int:
        return self._move(oldpath, newpath, overwrite=True)

    @_with_status
    def _move(self, oldpath: str, newpath: str, *, overwrite: bool) -> int:
        source, target = self._upload(oldpath), self._upload(newpath)
        if self._is_due(Cut.BEFORE_RENAME):
            self._hang_up()
            return SFTP_CONNECTION_LOST
        with self._store.locked():
            if source.exists() and target.exists() and not overwrite:
                return SFTP_FAILURE
            source.replace(target)
        if not is_partial(target.name):
            self._run(self._bank.process)
        if self._is_due(Cut.AFTER_RENAME):
            self._hang_up()
        return SFTP_OK

    def _is_due(self, cut: Cut) -> bool:
        if cut not in self._bank.faults.cuts:  # The usual case needs no lock and writes nothing.
            return False
        with self._store.transaction() as state:
            return state.faults.take_cut(cut)

    def _run(self, *jobs: Callable[[], None]) -> None:
        if not self._automatic:
            return
        try:
            for job in jobs:
                job()
        except Exception:
            # The request itself succeeded: to fail it would say that a delivered file was not.
            _log.exception("The sandbox bank could not do its work")

    def _locate(self, path: str) -> Path:
        path = self.canonicalize(path)
        if path == "/":
            return self._store.folder
        if path in self._folders:
            return self._folders[path]
        folder, name = posixpath.split(path)
        if folder not in self._folders:
            raise FileNotFoundError(errno.ENOENT, "No such file")
        return self._folders[folder] / name

    def _upload(self, path: str) -> Path:
        file = self._locate(path)
        if file.parent != self._store.uploads:
            raise PermissionError(errno.EACCES, "Only files in /in can be changed")
        return file


def _attributes(path: Path) -> SFTPAttributes:
    return SFTPAttributes.from_stat(path.stat(), path.name)
