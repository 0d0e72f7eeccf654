"""The SFTP client that carries files to and from the bank.

paramiko's conveniences report success for refused writes and failure for files that arrived, so
none is used. An upload is `stage` then `publish`, and only the second should cause a payment.
Where the bank takes any file as it is closed, there is only `upload`.
"""

import logging
import posixpath
import socket
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

import paramiko
from paramiko.sftp import CMD_CLOSE

from camara.core.errors import InputError, NothingLeftError, SetupError, UnavailableError
from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations.ssh_login import Credentials, SftpTarget

MAX_FILE_BYTES = 64 * 2**20
_CHUNK_BYTES = 32 * 1024
_TEMPORARY_ENDINGS = (".part", ".tmp", ".filepart")

_FAILURES = (OSError, EOFError, UnicodeError, paramiko.SSHException, paramiko.SFTPError)

# paramiko logs a traceback for each failure that it also raises.
_SILENT_LOG = logging.getLogger(f"{__name__}.paramiko")
_SILENT_LOG.setLevel(logging.CRITICAL + 1)


@dataclass(frozen=True)
class RemoteFile:
    """The size and the time are 0 where the server does not give them."""

    name: str
    size: int
    modified: int


class _DeniedError(UnavailableError):
    """The server answered no, and the link still works."""


class _MissingError(UnavailableError):
    """The server answered that there is no such file or folder."""


class SftpLink:
    def __init__(self, channel: paramiko.Channel, target: SftpTarget) -> None:
        self._channel = channel
        self._client = paramiko.SFTPClient(channel)
        self._uploads = target.upload_folder
        self._downloads = target.download_folder

    def stage(
        self, temporary_name: str, data: bytes, created: Callable[[], None] = lambda: None
    ) -> None:
        """Upload under a name that the bank ignores. `created` is called before the first byte."""
        path = posixpath.join(self._uploads, temporary_name)
        file = self._create(path)
        try:
            self._write(file, path, data, created)
            if not self._holds(path, data):
                raise UnavailableError("{!t} on the SFTP server differs from what was sent", path)
        except UnavailableError as error:
            if self.discard(temporary_name):
                raise NothingLeftError("{!t}", error) from None
            raise

    def upload(self, name: str, data: bytes) -> None:
        """Hand a file over by writing it. After an error the bank may have it all the same."""
        path = posixpath.join(self._uploads, name)
        self._write(self._create(path), path, data, lambda: None)

    def publish(self, temporary_name: str, final_name: str) -> None:
        """Hand the file to the bank. After an error it may have been handed over all the same."""
        old, new = (posixpath.join(self._uploads, name) for name in (temporary_name, final_name))
        # Plain rename never overwrites. The bank may take the file at once, so no check follows.
        with self._asking(say("rename {} to {}", old, new)):
            self._client.rename(old, new)

    def is_staged(self, name: str) -> bool | None:
        """Whether the upload folder has that name; None if the server will not or cannot say."""
        try:
            return self._find(self._uploads, name) is not None
        except UnavailableError:
            return None

    def check_upload_folder(self) -> None:
        """Refuse an upload folder that is not there. Some banks allow only its listing."""
        with suppress(_DeniedError), self._asking(say("find the folder {}", self._uploads)):
            kind = stat.S_IFMT(self._client.stat(self._uploads or ".").st_mode or 0)
            if kind not in (stat.S_IFDIR, 0):
                raise SetupError("{} is not a folder", self._uploads)
            return
        self._list(self._uploads)

    def discard(self, temporary_name: str) -> bool:
        """Return whether the file was there, and is now removed."""
        with suppress(UnavailableError), self._asking(say("remove {}", temporary_name)):
            self._client.remove(posixpath.join(self._uploads, temporary_name))
            return True
        return False

    def incoming(self) -> list[RemoteFile]:
        """The finished-looking regular files in the download folder, by name."""
        files = (
            _described(each.filename, each)
            for each in self._list(self._downloads)
            if stat.S_IFMT(each.st_mode or 0) in (stat.S_IFREG, 0)  # Not all servers give a type.
            and not each.filename.startswith(".")
            and not each.filename.lower().endswith(_TEMPORARY_ENDINGS)
        )
        return sorted(files, key=lambda file: file.name)

    def fetch(self, file: RemoteFile) -> bytes | None:
        """The content, or None if the file is empty, gone or still being written."""
        if file.size > MAX_FILE_BYTES:
            raise InputError("{} is over the limit of {:,} bytes", file.name, MAX_FILE_BYTES)
        if not _agree(self._find(self._downloads, file.name), file):
            return None
        path = posixpath.join(self._downloads, file.name)
        asking = self._asking(say("read {}", path))
        with suppress(_MissingError), asking, _released(self._client.open(path)) as opened:
            data = _read(opened, (file.size or MAX_FILE_BYTES) + 1)
            if len(data) > MAX_FILE_BYTES and not file.size:
                raise InputError("{} is over the limit of {:,} bytes", file.name, MAX_FILE_BYTES)
            # Asked before closing, because some banks take a file away once it has been read.
            now = self._find(self._downloads, file.name)
            is_whole = len(data) == file.size if file.size else not opened.read(1)
            return data if data and is_whole and (now is None or _agree(now, file)) else None
        return None

    def _create(self, path: str) -> paramiko.SFTPFile:
        with self._asking(say("create {}, which must not exist yet", path)):
            return self._client.open(path, "wx", bufsize=0)

    def _write(
        self, file: paramiko.SFTPFile, path: str, data: bytes, first: Callable[[], None]
    ) -> None:
        with self._asking(say("write {}", path)), _released(file):
            first()
            file.write(data)  # Not pipelined, so each write waits for its acknowledgement.
            paramiko.BufferedFile.close(file)
            # SFTPFile.close swallows a refusal, which is how some servers report a full disk.
            self._client._request(CMD_CLOSE, file.handle)  # type: ignore[attr-defined]

    def _holds(self, path: str, data: bytes) -> bool:
        """Check an upload as well as the server allows: by content, by size, or not at all."""
        asking = self._asking(say("read back {}", path))
        with suppress(_DeniedError), asking, _released(self._client.open(path)) as file:
            return _read(file, len(data) + 1) == data
        with suppress(_DeniedError), self._asking(say("check the size of {}", path)):
            return self._client.stat(path).st_size in (len(data), None)
        return True

    def _find(self, folder: str, name: str) -> RemoteFile | None:
        """None only if the folder is there and the name is not."""
        with suppress(_DeniedError), self._asking(say("look for {} in {}", name, folder)):
            try:
                return _described(name, self._client.stat(posixpath.join(folder, name)))
            except FileNotFoundError:
                self._client.stat(folder or ".")
                return None
        return next((_described(name, a) for a in self._list(folder) if a.filename == name), None)

    def _list(self, folder: str) -> list[paramiko.SFTPAttributes]:
        with self._asking(say("list {}", folder)):
            return self._client.listdir_attr(folder or ".")

    @contextmanager
    def _asking(self, action: str) -> Iterator[None]:
        try:
            yield
        except _FAILURES as error:
            if isinstance(error, TimeoutError):
                self._channel.close()  # A late answer must not be taken for the next request's.
            kind = UnavailableError
            if isinstance(error, OSError) and not self._channel.closed:
                kind = _MissingError if isinstance(error, FileNotFoundError) else _DeniedError
            raise kind(say("SFTP could not {}: {!t}", action, _cause(error))) from None


@contextmanager
def connect(target: SftpTarget) -> Iterator[SftpLink]:
    """Log in with only what `target` holds: no agent, and nothing from `~/.ssh`."""
    credentials = Credentials(target)
    failure = say("could not connect to the SFTP server {}:{}", target.host, target.port)
    try:
        sock = socket.create_connection((target.host, target.port), target.timeout_seconds)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    except _FAILURES as error:
        raise UnavailableError("{}: {!t}", failure, _cause(error)) from None
    with sock, closing(paramiko.Transport(sock)) as transport:
        transport.set_log_channel(_SILENT_LOG.name)
        try:
            with _deadline(transport, target.timeout_seconds):
                credentials.check_host(transport)
                credentials.log_in(transport)
                channel = transport.open_session()
                channel.settimeout(target.timeout_seconds)
                channel.invoke_subsystem("sftp")
                link = SftpLink(channel, target)
        except _FAILURES as error:
            raise UnavailableError("{}: {!t}", failure, _cause(error)) from None
        yield link


@contextmanager
def _deadline(transport: paramiko.Transport, seconds: float) -> Iterator[None]:
    """One limit for the whole login, since paramiko has none for starting the subsystem."""
    # Its other limits must not end first: it reports a slow login as a refused one.
    transport.banner_timeout = transport.handshake_timeout = transport.auth_timeout = seconds + 60
    expired = threading.Event()

    def expire() -> None:
        expired.set()
        transport.close()

    timer = threading.Timer(seconds, expire)
    timer.start()
    try:
        yield
    except _FAILURES:
        if expired.is_set():
            raise TimeoutError from None
        raise
    finally:
        timer.cancel()


@contextmanager
def _released(file: paramiko.SFTPFile) -> Iterator[paramiko.SFTPFile]:
    """Close a file without hiding the error that came first, or waiting twice on a dead link."""
    try:
        yield file
    except TimeoutError:
        paramiko.BufferedFile.close(file)
        raise
    finally:
        with suppress(*_FAILURES):
            file.close()


def _read(file: paramiko.SFTPFile, limit: int) -> bytes:
    data = bytearray()
    while len(data) < limit and (chunk := file.read(min(_CHUNK_BYTES, limit - len(data)))):
        data += chunk
    return bytes(data)


def _described(name: str, attributes: paramiko.SFTPAttributes) -> RemoteFile:
    return RemoteFile(name, attributes.st_size or 0, int(attributes.st_mtime or 0))


def _agree(found: RemoteFile | None, listed: RemoteFile) -> bool:
    """Some servers give a size or a time only in a listing, and others only outside one."""
    pairs = [(found.size, listed.size), (found.modified, listed.modified)] if found else []
    return bool(pairs) and all(one == other or not (one and other) for one, other in pairs)


def _cause(error: BaseException) -> str:
    if isinstance(error, TimeoutError):
        return say("no answer in time")
    if isinstance(error, UnicodeDecodeError):
        return say("the server sent {!r}, which is not UTF-8", error.object[:100])
    return one_line(getattr(error, "strerror", "") or str(error)).rstrip(":") or "connection lost"
