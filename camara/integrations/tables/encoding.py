"""Which encoding a text file has, judged from all its bytes, and a way to read it as text."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

from camara.core.messages import say
from camara.integrations.tables.limits import MEBIBYTE
from camara.integrations.tables.sheet import FileError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_BINARY = say("this is a binary file, not a table: expected CSV or xlsx")
_SAVE_AGAIN = say("save it again as CSV UTF-8")
# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(b"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UTF8_LETTER = re.compile(b"\xc3[\x81-\xbc]")
# The accents of the DOS and Macintosh code pages fall on signs that Windows-1252 text does not
# have inside a word, or on small letters among capitals. Other alphabets give runs of accents.
_OTHER_CODE_PAGE = re.compile(
    b"[\x81\x8d\x8f\x90\x9d]"
    b"|[A-Za-z][\x82-\x84\x86-\x89\x8e\x9c\xa1\xa2\xa4\xa5][A-Za-z]"
    b"|[a-z][\x96\x97][a-z]"
    b"|[A-Z][\xb5\xe0\xe7\xea\xee\xf2][A-Z]"
    b"|[\xa1-\xff]{4}"
)


class _Cursor(io.RawIOBase):
    """Reads a shared stream from its own position, and never closes it."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        self._stream.seek(self._position)
        data = self._stream.read(len(view))
        view[: len(data)] = data
        self._position += len(data)
        return len(data)


def open_text(stream: BinaryIO, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BufferedReader(_Cursor(stream)), encoding, newline="")


def detect_encoding(stream: BinaryIO) -> str:
    head = next(chunks(stream))[:4096]
    declared = next((name for mark, name in _MARKS if head.startswith(mark)), _wide(head))
    if not declared and len(_CONTROL.findall(head)) > len(head) // 50:
        raise FileError(_BINARY)
    if _decodes(stream, declared or "utf-8"):
        return declared or "utf-8"
    if declared:
        raise FileError(
            say("it starts as {} but is damaged or cut", declared[:6].strip("-").upper())
        )
    _check_windows_1252(stream)
    return "cp1252"


def _wide(head: bytes) -> str | None:
    """UTF-16 with no mark shows in the zero half of each ASCII character."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) * 0.4 and min(even, odd) < len(head) * 0.02:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(stream: BinaryIO, encoding: str) -> bool:
    try:
        for text in codecs.iterdecode(chunks(stream), encoding):
            if "\0" in text:
                raise FileError(say("it holds zero bytes, so it is damaged or is not a text file"))
    except UnicodeError:
        return False
    return True


def _check_windows_1252(stream: BinaryIO) -> None:
    for chunk in chunks(stream):
        if b"\0" in chunk:
            raise FileError(_BINARY)
        if _UTF8_LETTER.search(chunk):
            raise FileError(
                say("it mixes UTF-8 with another encoding, or is cut: {!t}", _SAVE_AGAIN)
            )
        if found := _OTHER_CODE_PAGE.search(chunk):
            near = chunk[max(found.start() - 10, 0) : found.end() + 10].decode("cp1252", "replace")
            raise FileError(
                say("it is not in UTF-8, UTF-16 or Windows-1252 ({!r}): {!t}", near, _SAVE_AGAIN)
            )


def chunks(stream: BinaryIO) -> Iterator[bytes]:
    stream.seek(0)
    while chunk := stream.read(MEBIBYTE):
        yield chunk
