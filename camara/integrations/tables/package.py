"""The zip archive that an xlsx workbook is, and its XML parts, read within limits."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple
from xml.parsers import expat

from camara.core.messages import say
from camara.integrations.tables import limits
from camara.integrations.tables.sheet import FileError
from camara.integrations.zips import ZIP_ERRORS, are_plain, count_members

DAMAGED = say("this workbook or zip archive is damaged or cut short")

_CHUNK_BYTES = 2**16
_TOO_MANY_PARTS = say("a workbook may have at most {:,} parts", limits.MAX_WORKBOOK_PARTS)


class Element(NamedTuple):
    """An XML element that has just closed. Names come without their namespace."""

    name: str
    attributes: dict[str, str]
    text: str
    parent: str


class Package:
    def __init__(self, stream: BinaryIO) -> None:
        try:
            if count_members(stream) > limits.MAX_WORKBOOK_PARTS:
                raise FileError(_TOO_MANY_PARTS)
            self._archive = zipfile.ZipFile(stream)
        except ZIP_ERRORS:
            raise FileError(DAMAGED) from None
        entries = self._archive.infolist()
        _check_sizes(entries, stream.seek(0, io.SEEK_END))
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
                if len(links) > limits.MAX_WORKBOOK_PARTS:
                    raise FileError(_TOO_MANY_PARTS)
        return links

    def kept_elements(self, part: str) -> Iterator[Element]:
        """The elements of a part whose content stays in memory."""
        if part in self and self._parts[part.lower()].file_size > limits.MAX_KEPT_PART_BYTES:
            raise FileError(
                say(
                    "a workbook may have at most {} MiB of texts or styles: save it as CSV",
                    limits.MAX_KEPT_PART_BYTES // limits.MEBIBYTE,
                )
            )
        return self.elements(part)

    def elements(self, part: str) -> Iterator[Element]:
        closed: list[Element] = []
        names: dict[str, str] = {}
        parser = _parser(closed, names)
        try:
            with self._archive.open(self._parts[part.lower()]) as content:
                pending_bytes = 0
                while chunk := content.read(_CHUNK_BYTES):
                    parser.Parse(chunk)
                    pending_bytes = 0 if closed else pending_bytes + len(chunk)
                    if pending_bytes > limits.MEBIBYTE:
                        raise FileError(say("this workbook has a cell or a tag of more than 1 MiB"))
                    if len(names) > limits.MAX_XML_NAMES or sum(map(len, names)) > limits.MEBIBYTE:
                        raise FileError(DAMAGED)
                    yield from closed
                    closed.clear()
            parser.Parse(b"", True)
            yield from closed
        except (*ZIP_ERRORS, LookupError, expat.ExpatError):
            raise FileError(DAMAGED) from None


def _check_sizes(entries: list[zipfile.ZipInfo], zipped_bytes: int) -> None:
    """The stated unzipped sizes can be trusted, since `zipfile` reads no further than they say."""
    if not are_plain(entries):
        raise FileError(say("this is a zip archive, not an xlsx workbook: unpack it first"))
    unzipped = sum(entry.file_size for entry in entries)
    by_ratio = max(zipped_bytes * limits.MAX_EXPANSION, 4 * limits.MEBIBYTE)
    if unzipped > min(by_ratio, limits.MAX_UNZIPPED_BYTES):
        raise FileError(
            say(
                "it expands to {:,} MiB when unzipped, too much: a workbook may reach {} times "
                "its size, up to {:,} MiB. Save it as CSV",
                unzipped // limits.MEBIBYTE,
                limits.MAX_EXPANSION,
                limits.MAX_UNZIPPED_BYTES // limits.MEBIBYTE,
            )
        )


def _parser(closed: list[Element], names: dict[str, str]) -> expat.XMLParserType:
    opened: list[tuple[str, dict[str, str]]] = [("", {})]
    text: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) > limits.MAX_NESTING:
            raise FileError(
                say("a workbook's XML may be nested at most {} deep", limits.MAX_NESTING)
            )
        opened.append((name.rpartition(":")[2], attributes))
        text.clear()

    def end(_: str) -> None:
        name, attributes = opened.pop()
        closed.append(Element(name, attributes, "".join(text), opened[-1][0]))
        text.clear()

    def refuse_doctype(*_: object) -> None:
        raise FileError(say("this workbook's XML declares a DTD or entities, which are not read"))

    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text.append
    parser.StartDoctypeDeclHandler = refuse_doctype
    return parser
