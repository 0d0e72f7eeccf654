"""What `zipfile` leaves to its caller, when the archive is someone else's."""

import re
import zipfile
import zlib
from collections.abc import Iterable
from functools import partial
from typing import BinaryIO

from camara.core.errors import InputError

# A damaged name gives a ValueError, a damaged offset an OSError, and a password a RuntimeError.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)

_LITTER = re.compile(r"(^|/)(\.|__MACOSX/|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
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


def small_members(stream: BinaryIO, *, most: int, most_bytes: int) -> list[tuple[str, bytes]]:
    """Return the name and content of each file, within so many files and so many bytes in all."""
    found, room = [], most_bytes
    try:
        if count_members(stream) > most:
            raise InputError("a zip may hold at most {:,} files", most)
        with zipfile.ZipFile(stream) as archive:
            if not are_plain(members := archive.infolist()):
                raise zipfile.BadZipFile
            for each in (n for n in members if not (n.is_dir() or _LITTER.search(n.filename))):
                with archive.open(each) as member:
                    found.append((each.filename, member.read(room + 1)))
                if (room := room - len(found[-1][1])) < 0:
                    raise InputError("a zip may unpack to at most {} MiB", most_bytes // 2**20)
    except ZIP_ERRORS as error:
        raise InputError("the zip is damaged, or has a password") from error
    return found
