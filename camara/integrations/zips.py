"""What `zipfile` leaves to its caller, when the archive is someone else's."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import BinaryIO

from camara.core.errors import InputError

# A damaged name gives a ValueError, a damaged offset an OSError, and a password a RuntimeError.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
MAX_MEMBERS = 2000

# A workbook and a text document are zips too.
_DOCUMENT_PARTS = {"_rels/.rels", "[Content_Types].xml", "mimetype"}
# Folders, and what a desktop leaves in them.
_LITTER = re.compile(r"(^|/)($|\.|__MACOSX/|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_LISTING = b"PK\x01\x02"


def count_members(stream: BinaryIO) -> int:
    """At least as many as `zipfile` would list, which it does in memory and all at once."""
    if not zipfile.is_zipfile(stream):
        raise zipfile.BadZipFile
    stream.seek(0)
    count, tail = 0, b""
    for chunk in iter(partial(stream.read, 2**20), b""):
        count += (tail + chunk).count(_LISTING)
        tail = chunk[1 - len(_LISTING) :]
    return count


def are_plain(members: Iterable[zipfile.ZipInfo]) -> bool:
    """Any other method is unpacked with no bound, whatever size the member states."""
    return all(each.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members)


def is_archive(stream: BinaryIO) -> bool:
    """Whether it is a zip of files, or so it seems if it cannot be listed."""
    stream.seek(0)
    if not stream.read(4).startswith(SIGNATURES):
        return False
    try:
        with _opened(stream) as archive:
            return _DOCUMENT_PARTS.isdisjoint(archive.namelist())
    except InputError:
        return True


def members(stream: BinaryIO, most_bytes: int) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name and content, by name. `zipfile` reads no more than a file states."""
    with _opened(stream) as archive:
        files = [n for n in archive.infolist() if not _LITTER.search(n.filename)]
        if not are_plain(files):
            raise InputError("the zip is compressed in an unusual way: unpack it first")
        if sum(each.file_size for each in files) > most_bytes:
            raise InputError("a zip may unpack to at most {} MiB", most_bytes // 2**20)
        if len({each.filename for each in files}) < len(files):
            raise InputError("the zip has two files of one name: unpack it first")
        if not files:
            raise InputError("the zip is empty")
        for each in sorted(files, key=lambda each: each.filename):
            with archive.open(each) as member:
                content = member.read(each.file_size + 1)
            yield each.filename, content


@contextmanager
def _opened(stream: BinaryIO) -> Iterator[zipfile.ZipFile]:
    try:
        if count_members(stream) > MAX_MEMBERS:
            raise InputError("a zip may hold at most {:,} files", MAX_MEMBERS)
        with zipfile.ZipFile(stream) as archive:
            yield archive
    except ZIP_ERRORS as error:
        raise InputError(
            "the zip or workbook is damaged or cut short, or has a password"
        ) from error
