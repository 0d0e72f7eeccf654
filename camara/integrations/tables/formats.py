"""Telling a file's format from its content, and opening it as sheets."""

import io
import re
from typing import BinaryIO

from camara.core.messages import say
from camara.integrations.tables import delimited, old_workbook, web_page
from camara.integrations.tables.encoding import detect_encoding, open_text
from camara.integrations.tables.limits import MAX_WHOLE_BYTES, MEBIBYTE
from camara.integrations.tables.sheet import FileError, Sheet
from camara.integrations.tables.workbook import read_sheets
from camara.integrations.xml import peek_text
from camara.integrations.zips import SIGNATURES

_OTHER_FORMATS = {
    b"%PDF-": say("this is a PDF, not a table: expected CSV or xlsx"),
    b"\x1f\x8b": say("this is a gzip archive: unpack it first"),
    b"Rar!\x1a": say("this is a RAR archive: unpack it first"),
    b"7z\xbc\xaf": say("this is a 7-Zip archive: unpack it first"),
}
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[\]{"])')
_MARKUP = re.compile(r"\s*<[?!A-Za-z]")
_HEAD_BYTES = 4096


def is_plain_text(head: bytes) -> bool:
    return not (head.startswith((*SIGNATURES, old_workbook.SIGNATURE)) or is_markup(head))


def is_markup(head: bytes) -> bool:
    return bool(_MARKUP.match(peek_text(head[:_HEAD_BYTES])))


def opened(stream: BinaryIO) -> list[Sheet] | str:
    """Return a file's sheets, or the text of a service's reply in JSON or XML.

    A text file gives one sheet for each delimiter that it may have.
    """
    stream.seek(0)
    head = stream.read(_HEAD_BYTES)
    for signature, problem in _OTHER_FORMATS.items():
        if head.startswith(signature):
            raise FileError(problem)
    if head.startswith(SIGNATURES):
        return read_sheets(stream)
    if head.startswith(old_workbook.SIGNATURE):
        _check_size(stream)
        return old_workbook.read_old_sheets(stream.read())
    encoding = detect_encoding(stream)
    if not (is_markup(head) or _JSON.match(open_text(stream, encoding).read(_HEAD_BYTES))):
        return delimited.readings(stream, encoding)
    _check_size(stream)
    text = open_text(stream, encoding).read()
    return [web_page.read_page(text)] if is_markup(head) and web_page.has_table(text) else text


def _check_size(stream: BinaryIO) -> None:
    if stream.seek(0, io.SEEK_END) > MAX_WHOLE_BYTES:
        raise FileError(
            say(
                "a reply, a web page or an .xls may have at most {} MiB",
                MAX_WHOLE_BYTES // MEBIBYTE,
            )
        )
    stream.seek(0)
