"""An xlsx workbook, as sheets.

Its XML is read here and not by openpyxl, which gives a formula's text or its value but not both,
and so cannot tell a formula that was never calculated from an empty cell.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations.tables.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS
from camara.integrations.tables.package import DAMAGED, Element, Package
from camara.integrations.tables.sheet import (
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
    Cell,
    FileError,
    Line,
    Sheet,
)
from camara.integrations.tables.workbook_cells import CellDecoder, number_formats

_TRUE = ("1", "true")
_RANGE = re.compile("[A-Z]{1,3}(?P<top>[0-9]{1,9}):[A-Z]{1,3}(?P<bottom>[0-9]{1,9})")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def read_sheets(stream: BinaryIO) -> list[Sheet]:
    """Every sheet of cells, hidden or not."""
    package = Package(stream)
    book = _main_part(package)
    links = package.links(book)
    parts = dict(links.values())
    listed, options = _contents(package, book)
    decoder = CellDecoder(
        _shared_texts(package, parts["sharedStrings"]) if "sharedStrings" in parts else [],
        number_formats(package.kept_elements(parts["styles"])) if "styles" in parts else [],
        counts_from_1904=options.get("date1904") in _TRUE,
        awaits_calculation=options.get("fullCalcOnLoad") in _TRUE,
    )
    sheets: dict[str, Sheet] = {}
    for name, link in listed:
        kind, part = links.get(link, ("", ""))
        if part.lower() in sheets:  # It would be read again, past the limit on unzipped size.
            raise FileError(DAMAGED)
        if kind != "chartsheet":
            sheets[part.lower()] = _sheet(package, part, decoder, name)
    return list(sheets.values())


def _contents(package: Package, book: str) -> tuple[list[tuple[str, str]], dict[str, str]]:
    """The name and link of each sheet, and the workbook's options."""
    listed = []
    options: dict[str, str] = {}
    for name, attributes, _, _ in package.kept_elements(book):
        if name == "sheet":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            listed.append((attributes.get("name", ""), link))
        elif name in ("workbookPr", "calcPr"):
            options |= attributes
        if len(listed) > MAX_SHEETS:
            raise FileError(say("a workbook may have at most {} sheets", MAX_SHEETS))
    return listed, options


def _sheet(package: Package, part: str, decoder: CellDecoder, name: str) -> Sheet:
    merged: dict[int, int] = {}
    lines = partial(_lines, package, part, decoder, merged)
    return Sheet(lines, "workbook", name=one_line(name), merged=merged)


def _main_part(package: Package) -> str:
    part = (
        dict(package.links("").values()).get("officeDocument") if "_rels/.rels" in package else ""
    )
    if part and part.endswith("workbook.xml"):
        return part
    if part or "mimetype" in package:
        raise FileError(say("this document is not an xlsx workbook: save it as xlsx or CSV"))
    raise FileError(say("this is a zip archive, not an xlsx workbook: unpack it first"))


def _shared_texts(package: Package, part: str) -> list[str]:
    texts, runs = [], []
    for element in package.kept_elements(part):
        if _is_text(element):
            runs.append(_unescaped(element.text))
        elif element.name == "si":
            texts.append("".join(runs))
            runs.clear()
    return texts


def _is_text(element: Element) -> bool:
    return element.name == "t" and element.parent != "rPh"  # Not a phonetic hint.


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)


def _lines(
    package: Package, part: str, decoder: CellDecoder, merged: dict[int, int]
) -> Iterator[Line]:
    number = 0
    cells: list[Cell] = []
    value: str | None = None
    formula: str | None = None
    for element in package.elements(part):
        if element.name == "c":
            if value is not None or formula is not None:
                cell = decoder.decode(element.attributes, value, formula)
                _place(cells, cell, element.attributes.get("r", ""), number + 1)
            elif "r" not in element.attributes:
                _place(cells, "", "", number + 1)
            value = formula = None
        elif element.name == "v" and element.parent == "c":
            value = element.text
        elif element.name == "f" and element.parent == "c":
            formula = element.text
        elif _is_text(element):
            value = (value or "")[: MAX_CELL_CHARACTERS + 1] + _unescaped(element.text)
        elif element.name == "row" and element.parent == "sheetData":
            number = _row_number(element.attributes.get("r"), number)
            yield number, cells
            cells = []
        elif element.name == "mergeCell":
            _note_merge(merged, element.attributes.get("ref", ""))


def _note_merge(merged: dict[int, int], cell_range: str) -> None:
    found = _RANGE.fullmatch(cell_range)
    if found and found["top"] != found["bottom"]:
        position = _column(cell_range.partition(":")[0]) - 1
        merged[position] = max(merged.get(position, 0), int(found["top"]))


def _row_number(stated: str | None, previous: int) -> int:
    if stated is not None and not re.fullmatch("[0-9]{1,10}", stated):
        raise FileError(DAMAGED)
    number = int(stated) if stated else previous + 1
    if number <= previous:
        raise FileError(DAMAGED)
    if number > MAX_ROWS:
        raise FileError(TOO_MANY_ROWS)
    return number


def _place(cells: list[Cell], cell: Cell, reference: str, row: int) -> None:
    """Put a cell in its column. The empty cells before it are not stored."""
    column = _column(reference) or len(cells) + 1
    if column > MAX_COLUMNS:
        raise FileError(TOO_MANY_COLUMNS, row)
    if column <= len(cells):
        raise FileError(DAMAGED)
    cells += [""] * (column - len(cells) - 1)
    cells.append(cell)


def _column(reference: str) -> int:
    """C7 is in column 3."""
    column = 0
    for letter in reference.rstrip("0123456789")[:4]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return column
