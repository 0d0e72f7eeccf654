"""The zip archive that an xlsx workbook is, and its XML parts, read within limits."""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple
from xml.parsers import expat

from camara.integrations.tables import limits
from camara.integrations.tables.sheet import FileError

DAMAGED = "this workbook or zip archive is damaged or cut short"

_CHUNK_BYTES = 2**16
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class Element(NamedTuple):
    """An XML element that has just closed. Names come without their namespace."""

    name: str
    attributes: dict[str, str]
    text: str
    parent: str


class Package:
    def __init__(self, stream: BinaryIO) -> None:
        try:
            self._archive = zipfile.ZipFile(stream)
        except _ZIP_ERRORS:
            raise FileError(DAMAGED) from None
        entries = self._archive.infolist()
        _check_sizes(entries)
        self._parts = {entry.filename.lower(): entry for entry in entries}

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The type and path of each part that `part` refers to, by the id of the link."""
        folder, name = posixpath.split(part)
        links = {}
        for element in self.kept_elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            link = element.attributes
            if element.name == "Relationship":
                path = posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))
                links[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], path[1:]
        return links

    def kept_elements(self, part: str) -> Iterator[Element]:
        """The elements of a part whose content stays in memory."""
        if part in self and self._parts[part.lower()].file_size > limits.MAX_KEPT_PART_BYTES:
            raise FileError("this workbook has too many texts or styles: save it as CSV")
        return self.elements(part)

    def elements(self, part: str) -> Iterator[Element]:
        closed: list[Element] = []
        parser = _parser(closed)
        try:
            with self._archive.open(self._parts[part.lower()]) as content:
                pending_bytes = 0
                while chunk := content.read(_CHUNK_BYTES):
                    parser.Parse(chunk)
                    pending_bytes = 0 if closed else pending_bytes + len(chunk)
                    if pending_bytes > limits.MEBIBYTE:
                        raise FileError("this workbook has a cell or a tag of more than 1 MiB")
                    yield from closed
                    closed.clear()
            parser.Parse(b"", True)
            yield from closed
        except (*_ZIP_ERRORS, LookupError, expat.ExpatError):
            raise FileError(DAMAGED) from None


def _check_sizes(entries: list[zipfile.ZipInfo]) -> None:
    """The stated sizes can be trusted, since `zipfile` reads no further than they say."""
    if len(entries) > limits.MAX_WORKBOOK_PARTS:
        raise FileError(f"a workbook may have at most {limits.MAX_WORKBOOK_PARTS:,} parts")
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in entries
    ):
        raise FileError("this is a zip archive, not an xlsx workbook: unpack it first")
    unzipped = sum(entry.file_size for entry in entries)
    zipped = sum(entry.compress_size for entry in entries)
    allowed = max(zipped * limits.MAX_EXPANSION, 4 * limits.MEBIBYTE)
    if unzipped > min(allowed, limits.MAX_UNZIPPED_BYTES):
        size = unzipped // limits.MEBIBYTE
        raise FileError(f"it expands to {size:,} MiB when unzipped, too much: save it as CSV")


def _parser(closed: list[Element]) -> expat.XMLParserType:
    opened: list[tuple[str, dict[str, str]]] = [("", {})]
    text: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) > limits.MAX_NESTING:
            raise FileError(f"a workbook's XML may be nested at most {limits.MAX_NESTING} deep")
        opened.append((name.rpartition(":")[2], attributes))
        text.clear()

    def end(_: str) -> None:
        name, attributes = opened.pop()
        closed.append(Element(name, attributes, "".join(text), opened[-1][0]))
        text.clear()

    def refuse_doctype(*_: object) -> None:
        raise FileError("this workbook's XML declares a DTD or entities, which are not read")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text.append
    parser.StartDoctypeDeclHandler = refuse_doctype
    return parser
