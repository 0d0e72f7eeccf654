"""The metadata of issued and received CFDIs, as the SAT's bulk download gives it."""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import BinaryIO

from camara.core.errors import Fault, Faults, InputError
from camara.core.messages import say
from camara.core.money import rounded
from camara.core.text import folded
from camara.integrations.tables.encoding import detect_encoding, open_text
from camara.integrations.tables.sheet import FileError
from camara.integrations.xml import peek_text

MAX_BYTES = 64 * 2**20
_MOST_LINES_IN_A_ROW = 100
_HEAD_BYTES = 2048
_UUID = "[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}"
_RFC = "[A-ZÑ&]{3,4}[0-9]{6}[A-Z0-9]{3}"
# The columns that are read, each with the form of its values.
_COLUMNS = {
    "UUID": _UUID,
    "RFCEMISOR": _RFC,
    "RFCRECEPTOR": _RFC,
    "MONTO": r"[0-9]{1,15}(\.[0-9]{1,6})?|\.[0-9]{1,6}",
    "EFECTOCOMPROBANTE": "[IEPTN]",
    "ESTATUS": "[01]",
}


@dataclass(frozen=True, slots=True)
class SatCfdi:
    uuid: str
    issuer: str
    receiver: str
    issued_on: date | None
    total: Decimal
    effect: str
    is_cancelled: bool


def is_metadata(stream: BinaryIO) -> bool:
    stream.seek(0)
    head = stream.read(_HEAD_BYTES)
    names = set(map(folded, peek_text(head).lstrip().partition("\n")[0].split("~")))
    return {"UUID", "RFCEMISOR"} <= names


def read_metadata(name: str, stream: BinaryIO) -> list[SatCfdi]:
    faults, found = Faults(), list[SatCfdi]()
    stream.seek(0)
    if len(content := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
        raise InputError("{}: the metadata may have at most {} MiB", name, MAX_BYTES // 2**20)
    try:
        for row, cells in _records(content):
            if wrong := [n for n, form in _COLUMNS.items() if not re.fullmatch(form, cells[n])]:
                problem = say("the SAT writes no such value")
                faults.add(Fault(name, problem, row, wrong[0], cells[wrong[0]]))
            else:
                found.append(_cfdi(cells))
    except FileError as error:
        faults.add(Fault(name, error.problem, error.row))
    faults.raise_if_any()
    return found


def _records(content: bytes) -> Iterator[tuple[int, Mapping[str, str]]]:
    """Quotes mean nothing, and a name may hold a line feed. So a record ends at its last field."""
    if not content:
        raise FileError(say("it is empty"))
    stream = io.BytesIO(content)
    lines = (
        (n, line.strip()) for n, line in enumerate(open_text(stream, detect_encoding(stream)), 1)
    )
    names = [folded(each) for each in next((line for _, line in lines if line), "").split("~")]
    if lacking := [each for each in _COLUMNS if each not in names]:
        raise FileError(say("it lacks the column {}", lacking[0]), 1)
    parts, fields, first = list[str](), 1, 0
    for number, line in ((n, line) for n, line in lines if line):
        parts, fields, first = [*parts, line], fields + line.count("~"), first or number
        if fields > len(names) or len(parts) > _MOST_LINES_IN_A_ROW:
            break
        if fields == len(names):
            yield (
                first,
                dict(zip(names, map(str.strip, " ".join(parts).upper().split("~")), strict=True)),
            )
            parts, fields, first = [], 1, 0
    if parts:
        raise FileError(say("this row has {} fields, and the header {}", fields, len(names)), first)


def _cfdi(cells: Mapping[str, str]) -> SatCfdi:
    try:
        issued_on = date.fromisoformat(cells.get("FECHAEMISION", "")[:10])
    except ValueError:
        issued_on = None
    return SatCfdi(
        cells["UUID"],
        cells["RFCEMISOR"],
        cells["RFCRECEPTOR"],
        issued_on,
        rounded(Decimal(cells["MONTO"])),
        cells["EFECTOCOMPROBANTE"],
        cells["ESTATUS"] == "0",
    )
