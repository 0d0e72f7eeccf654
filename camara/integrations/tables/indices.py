"""The cells of the `indices` table, whose meaning depends on the row's series."""

import re
from collections.abc import Sequence

from camara.core.messages import say
from camara.integrations.tables.date_order import with_century
from camara.integrations.tables.dates import day_first_figures, parse_date_or_month
from camara.integrations.tables.kinds import DATE, POSITIVE, choice
from camara.integrations.tables.model import CellError, Kind, Row
from camara.integrations.tables.sheet import Cell, Stored, text_of

NO_VALUE = "N/E"
_NO_VALUES = (NO_VALUE, "N/D", "ND")
# INEGI writes p/ or r/, perhaps with the number of a note, and the BLS (P) or (R).
_MARK = re.compile(
    r" ?(?:(?<![a-z])([pr])[0-9]?/|/([pr])[0-9]?|\(([pr])\)|(?<=[0-9 ])([pr]))$", re.I
)
BANXICO_ID = re.compile("S[A-Z][0-9]{1,7}")
MONTHLY_SERIES = ("INPP", "US_PPI")
PERCENT_SERIES = ("TIIE28",)


def finish_index(row: Row, written: Sequence[Cell]) -> Row | None:
    series, day, value, provisional = map(str, row)
    if value in _NO_VALUES:
        return None
    marks = (_MARK.search(text_of(cell)) for cell in written[1:3])
    if any("p" in mark[0].lower() for mark in marks if mark):
        provisional = "true"
    if value.endswith("%") and series not in PERCENT_SERIES:
        raise CellError(say("{!t} is not a percentage", series), "value")
    if series in MONTHLY_SERIES:
        day = _first_of_month(day, written[1])
    elif len(day) == len("YYYY-MM"):
        raise CellError(say("{!t} is daily: expected {!t}", series, DATE.description), "date")
    return series, day, value.removesuffix("%"), provisional


def _first_of_month(day: str, written: Cell) -> str:
    # With day and month swapped, the first of any month falls in early January.
    swappable = isinstance(written, Stored) or day_first_figures(with_century(text_of(written)))
    if swappable and "01-02" <= day[5:] <= "01-12":
        raise CellError(say("this may be a month's first day, month first: write YYYY-MM"), "date")
    return f"{day[:7]}-01"


def _value(text: str) -> str:
    POSITIVE.parse(text.removesuffix("%"))
    return text


def _series(text: str) -> str:
    return text.upper() if BANXICO_ID.fullmatch(text.upper()) else _OURS.parse(text)


_OURS = choice({"FIX": "", "UDI": "UDIS", "TIIE28": "", "INPP": "", "US_PPI": ""})
SERIES = Kind("text", _OURS.description, _series)
PERIOD = Kind(
    "date",
    say("{!t}, or a month for a monthly series", DATE.description),
    parse_date_or_month,
    marks=_MARK,
)
VALUE = Kind(
    "number",
    say("a number above 0, or {}", NO_VALUE),
    _value,
    small=True,
    words=_NO_VALUES,
    marks=_MARK,
)
