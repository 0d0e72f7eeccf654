"""Opening zips, so that what is in one is read as if it had come by itself."""

import hashlib
import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath
from typing import BinaryIO

from camara.core.errors import InputError
from camara.core.text import one_line
from camara.integrations import zips
from camara.integrations.tables.limits import MEBIBYTE
from camara.registry.loading import Source

DOCUMENTS = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg"}
MAX_UNZIPPED_BYTES = 256 * MEBIBYTE
_KEPT_BYTES = MEBIBYTE


@dataclass(frozen=True, slots=True)
class Unpacked:
    data: list[Source]
    # The files of a zip that can only be something to read.
    documents: list[Source]

    @property
    def everything(self) -> list[Source]:
        return self.data + self.documents


def unpacked(sources: Sequence[Source]) -> Unpacked:
    found = Unpacked([], [])
    for source in sources:
        with source.open() as stream:
            if source.tables or not zips.is_archive(stream):
                found.data.append(source)
                continue
            try:
                inside = list(_members(source, stream))
            except InputError as error:
                raise InputError("{}: {}", source.name, error) from error
        documents = {n for n in inside if PurePath(n.name).suffix.lower() in DOCUMENTS}
        if len(documents) == len(inside) and len(sources) == 1:
            raise InputError("{} holds nothing to import.", source.name)
        for each in inside:
            (found.documents if each in documents else found.data).append(each)
    return found


def _members(source: Source, stream: BinaryIO) -> Iterator[Source]:
    for name, content in zips.members(stream, MAX_UNZIPPED_BYTES):
        shown = one_line(f"{source.name}/{name}")
        if zips.is_archive(io.BytesIO(content)):
            raise InputError("it holds another zip, {}: unpack the outer one", one_line(name))
        if len(content) <= _KEPT_BYTES:
            yield Source.holding(shown, content)
        else:  # A folder of years of prices would not fit in memory.
            yield Source(shown, hashlib.sha256(content).hexdigest(), partial(_again, source, name))


def _again(source: Source, name: str) -> BinaryIO:
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        return io.BytesIO(archive.read(name))
