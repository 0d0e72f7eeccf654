"""The documents that come with a request. Each is kept as it came, as evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePath

from camara import archive
from camara.core.errors import InputError, NotFoundError
from camara.core.text import one_line
from camara.db.database import Tx, columns

MOST_DOCUMENTS, MOST_MEBIBYTES_EACH, MOST_MEBIBYTES = 40, 20, 60
# How a file of each kind begins. Office's files are zips.
_MARKS = {
    "pdf": b"%PDF-",
    "png": b"\x89PNG",
    "jpg": b"\xff\xd8\xff",
    "jpeg": b"\xff\xd8\xff",
    "xlsx": b"PK\x03\x04",
    "docx": b"PK\x03\x04",
    "csv": b"",
}
_HEAD_BYTES = 1024


@dataclass(frozen=True, slots=True)
class Attached:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, slots=True)
class KeptDocument:
    request: int
    file: str
    name: str
    added_on: date


def check_documents(attached: Sequence[Attached]) -> None:
    if len(attached) > MOST_DOCUMENTS:
        raise InputError("A request holds at most {} documents.", MOST_DOCUMENTS)
    for each in attached:
        kind = PurePath(each.name).suffix.lower().lstrip(".")
        if len(each.content) > MOST_MEBIBYTES_EACH * 2**20:
            raise InputError("{} has more than {} MiB.", each.name, MOST_MEBIBYTES_EACH)
        if kind not in _MARKS:
            raise InputError("{} must be one of these kinds: {}.", each.name, ", ".join(_MARKS))
        if not each.content or _MARKS[kind] not in each.content[:_HEAD_BYTES]:
            raise InputError("{} is empty, or is not the {} that its name says.", each.name, kind)


def attach(tx: Tx, today: date, request: int, attached: Sequence[Attached]) -> int:
    """Keep those that the request does not have yet, and return how many they are."""
    check_documents(attached)
    added = sum(
        tx.run(
            "INSERT INTO request_document VALUES (:request, :file, :name, :today) "
            "ON CONFLICT DO NOTHING",
            request=request,
            file=archive.keep(tx, each.content),
            name=one_line(each.name),
            today=today,
        )
        for each in attached
    )
    [(count, size)] = tx.rows(
        "SELECT count(*), coalesce(sum(length(content)), 0) FROM request_document "
        "JOIN archived_file ON sha256 = file WHERE request = :request",
        request=request,
    )
    if count > MOST_DOCUMENTS or size > MOST_MEBIBYTES * 2**20:
        raise InputError(
            "A request holds at most {} documents, of {} MiB in all.",
            MOST_DOCUMENTS,
            MOST_MEBIBYTES,
        )
    return added


def documents_of(tx: Tx, request: int) -> list[KeptDocument]:
    sql = f"SELECT {columns(KeptDocument)} FROM request_document WHERE request = :request"
    return tx.all(KeptDocument, f"{sql} ORDER BY added_on, name", request=request)


def read_document(tx: Tx, request: int, file: str) -> Attached:
    for each in documents_of(tx, request):
        if each.file == file.lower():
            return Attached(each.name, archive.fetch(tx, each.file))
    raise NotFoundError("Request {} has no such document.", request)
