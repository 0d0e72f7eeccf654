"""INEGI's and the BLS's downloads of their producer price indices, as rows of `indices`."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from camara.core.messages import say
from camara.integrations.tables.banxico import INDICES
from camara.integrations.tables.captions import line_of
from camara.integrations.tables.dates import MONTHS
from camara.integrations.tables.layout import Heading, Layout
from camara.integrations.tables.names import folded
from camara.integrations.tables.sheet import Cell, FileError, Line, Sheet, Unreadable, text_of

# Turbines and turbine generator sets (Auction Manual 4.6.3).
BLS_SERIES = "PCU333611333611"

_BLS_ID = re.compile(r"\b(?:pc|wp|cu|cw)[us][a-z0-9-]{3,20}\b")
_PRODUCER = re.compile(r"precios (?:al |del )?productor|\binpp\b")
_WITHOUT_OIL = re.compile(r"(?:sin|excluyendo|excepto) petroleo")
_ANOTHER = re.compile(
    r"(?:sin|excluyendo|ni) servicios|variacion|inflacion|consumidor|incidencia"
    r"|(?:prim|secund|terci)aria|\bfinales|intermedio|manufactur|construccion|mineria"
)
_A_CHANGE = re.compile(r"(?:percent|net|%) change")
_DATES = ("fecha", "periodo", "periodos")
_Rewriter = Callable[[Sequence[Cell]], Iterator[Sequence[Cell]]]


def rewritten(sheet: Sheet, top: Sequence[Line]) -> tuple[Sheet, Layout] | None:
    for count, line in enumerate(top):
        heading = Heading.of(line, top[:count])
        if rewrite := _bls(heading, top[count + 1 :]) or _inegi(heading):
            lines = partial(_lines, sheet, heading, rewrite)
            ours = Heading(heading.row, ("series", "date", "value", "provisional"))
            return replace(sheet, lines=lines, blocks=None), Layout(INDICES, ours, ((0, 1, 2, 3),))
    return None


def bls_month(year: Cell, period: Cell) -> str | None:
    """M13 is the year's mean, which is no month."""
    number = text_of(period).upper().removeprefix("M")
    return None if number == "13" else f"{text_of(year)}-{number}"


def check_bls_series(found: Sequence[str]) -> None:
    if BLS_SERIES not in found:
        raise FileError(
            say("this is the BLS's series {}: US_PPI is {}", ", ".join(found[:3]), BLS_SERIES)
        )


def _lines(sheet: Sheet, heading: Heading, rewrite: _Rewriter) -> Iterator[Line]:
    width = len(heading.names)
    for number, cells in sheet.lines():
        if number > heading.row and Heading.of((number, cells)).names != heading.names:
            if any(map(text_of, cells[width:])):
                raise FileError(say("it has more cells than the header"), number)
            yield from ((number, row) for row in rewrite([*cells, *[""] * width]))


def _bls(heading: Heading, below: Sequence[Line]) -> _Rewriter | None:
    at = {folded(name): place for place, name in enumerate(heading.names)}
    months = {MONTHS[name]: place for name, place in at.items() if name in MONTHS}
    if "year" not in at or not (months or {"period", "value"} <= at.keys()):
        return None
    rows = below if "seriesid" in at else heading.titles
    ids = [each.upper() for _, cells in rows for each in _BLS_ID.findall(line_of(cells))]
    if not ids:
        return None
    check_bls_series(list(dict.fromkeys(ids)))
    if any(_A_CHANGE.search(line_of(cells)) for _, cells in heading.titles):
        raise FileError(say("these are the index's changes: download its original values"))

    def rewrite(cells: Sequence[Cell]) -> Iterator[Sequence[Cell]]:
        year = cells[at["year"]]
        other = "seriesid" in at and text_of(cells[at["seriesid"]]).upper()
        if _is_note(year) or (other and other != BLS_SERIES):
            return
        if months:
            given = ((month, cells[place]) for month, place in months.items())
            yield from (["US_PPI", f"{text_of(year)}-{n}", v, ""] for n, v in given if text_of(v))
        elif month := bls_month(year, cells[at["period"]]):
            notes = [text_of(cells[n]).upper() for name, n in at.items() if "footnote" in name]
            marked = any(each.startswith("P") for each in notes)
            yield "US_PPI", month, cells[at["value"]], str(marked)

    return rewrite


def _inegi(heading: Heading) -> _Rewriter | None:
    names, rows = heading.names, [cells for _, cells in heading.titles]
    whole = "\n".join(map(line_of, [*rows, names]))
    if not (names and folded(names[0]) in _DATES and _PRODUCER.search(whole)):
        return None
    places = [n for n, name in enumerate(names) if n and folded(name) != "areageografica"]
    above = {n: " ".join(line_of(cells[n : n + 1]) for cells in [*rows, names]) for n in places}
    titles = above if len(places) > 1 else dict.fromkeys(places, whole)
    ours = [n for n, text in titles.items() if _WITHOUT_OIL.search(text)]
    ours = [n for n in ours if not _ANOTHER.search(titles[n])]
    if len(ours) != 1:
        raise FileError(
            say(
                "expected one series of INEGI's: the producer price index without oil and with "
                "services"
            ),
            heading.row,
        )
    return lambda cells: iter(
        [] if _is_note(cells[0]) else [("INPP", cells[0], cells[ours[0]], "")]
    )


def _is_note(cell: Cell) -> bool:
    """Both publishers end with notes and sources, which do not begin with a date."""
    is_dated = re.match(r"[0-9]{2}|(?:[a-z]{3,10})\W*[0-9]{2}", line_of([cell]))
    return not (is_dated or isinstance(cell, Unreadable))
