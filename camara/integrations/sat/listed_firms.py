"""The 69-B list, as the SAT publishes it or as a spreadsheet has saved it again."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import BinaryIO

from camara.core.errors import Fault, Faults, InputError
from camara.core.messages import say
from camara.core.text import folded
from camara.integrations.bank.export_sheets import first_sheets, whole_sheets
from camara.integrations.tables import old_workbook
from camara.integrations.tables.dates import parse_date
from camara.integrations.tables.headers import top_lines
from camara.integrations.tables.model import CellError
from camara.integrations.tables.sheet import FileError, Sheet, Unreadable, Unterminated, text_of
from camara.integrations.zips import SIGNATURES

MAX_BYTES = 32 * 2**20
_RFC, _NAME, _STATUS = "RFC", "NOMBREDELCONTRIBUYENTE", "SITUACIONDELCONTRIBUYENTE"
_DATE = re.compile(r"[0-9]{1,2}/[0-9]{1,2}/[0-9]{4}|[0-9]{4}-[0-9]{2}-[0-9]{2}")


class FirmStatus(StrEnum):
    PRESUMED = "Presunto"
    REBUTTED = "Desvirtuado"
    FINAL = "Definitivo"
    WON_IN_COURT = "Sentencia Favorable"


_STATUSES = {folded(each): each.value for each in FirmStatus}


@dataclass(frozen=True, slots=True)
class ListedFirm:
    """`published_on` is the latest day of publication that its row has."""

    rfc: str
    name: str
    status: str
    published_on: date | None


def is_list(stream: BinaryIO) -> bool:
    try:
        return any(map(_header, first_sheets(stream)))
    except (FileError, OSError, ValueError):
        return False


def read_list(name: str, stream: BinaryIO) -> list[ListedFirm]:
    stream.seek(0)
    if len(content := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
        raise InputError("{}: the 69-B list may have at most {} MiB", name, MAX_BYTES // 2**20)
    faults, found = Faults(), list[ListedFirm]()
    try:
        for sheet in whole_sheets(io.BytesIO(_legible(content))):
            found += _firms(name, sheet, faults)
    except FileError as error:
        faults.add(Fault(name, error.problem, error.row))
    faults.raise_if_any()
    if not found:
        raise InputError("{}: it lists no firm", name)
    return found


def _legible(content: bytes) -> bytes:
    """Among so many names, some have bytes that would pass for another code page's."""
    if content.startswith((*SIGNATURES, old_workbook.SIGNATURE)) or b"\0" in content[:100]:
        return content
    try:
        return content.decode().encode()
    except UnicodeDecodeError:
        is_utf8 = content.count(b"\xc3\xb3") > content.count(b"\xf3")  # The ó of its headings.
        return content.decode("utf-8" if is_utf8 else "cp1252", "replace").encode()


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    for number, cells in top_lines(sheet)[0]:
        if {_RFC, _NAME, _STATUS} <= set(names := [folded(text_of(each)) for each in cells]):
            return number, names
    return None


def _firms(file: str, sheet: Sheet, faults: Faults) -> Iterator[ListedFirm]:
    if not (header := _header(sheet)):
        return
    first, names = header
    for number, cells in sheet.lines():
        row = dict(zip(names, map(text_of, cells), strict=False))
        if number <= first or not any(row.values()):
            continue
        status = _STATUSES.get(folded(row.get(_STATUS, "")))
        if isinstance(cells[0], Unreadable):
            faults.add(Fault(file, cells[0].problem, number))
        elif isinstance(cells, Unterminated) and len(cells) < len(names):
            faults.add(Fault(file, say("the file is cut short"), number))
        elif status is None:
            problem = say("expected one of: {}", ", ".join(FirmStatus))
            faults.add(Fault(file, problem, number, "Situación", row.get(_STATUS, "")))
        else:
            days = [text for name, text in row.items() if name.startswith("PUBLICACION")]
            rfc = re.sub(r"[\s-]", "", row.get(_RFC, "").upper())
            yield ListedFirm(rfc, row.get(_NAME, ""), status, max(_days(days), default=None))


def _days(texts: Sequence[str]) -> Iterator[date]:
    """A cell may hold two dates. One that is mistyped is passed over."""
    for text in _DATE.findall(" ".join(texts)):
        with suppress(CellError):
            yield date.fromisoformat(parse_date(text))
