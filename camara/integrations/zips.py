"""What `zipfile` leaves to its caller, when the archive is someone else's."""

import zipfile
import zlib
from collections.abc import Iterable
from functools import partial
from typing import BinaryIO

# A damaged name gives a ValueError, a damaged offset an OSError, and a password a RuntimeError.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)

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
