"""CENACE's price files, whose title may hold the market and the date."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal, DecimalException
from functools import partial

from camara.core.messages import say
from camara.integrations.tables.captions import captions, line_of, named
from camara.integrations.tables.dates import parse_date
from camara.integrations.tables.layout import Heading, Layout, Source
from camara.integrations.tables.model import CellError, Row
from camara.integrations.tables.names import folded
from camara.integrations.tables.sheet import Cell, FileError, filled, raw_text
from camara.integrations.tables.specs import spec_named

PRICES = spec_named("prices")
ZONAL = say("these are zonal prices (nodos distribuidos): expected local marginal prices (PML)")
ANCILLARY = say(
    "these are ancillary-service prices (servicios conexos): expected local marginal prices (PML)"
)

_REAL_TIME = "MTR"
_MARKETS = {
    "MDA": re.compile(
        r"(?:(?<![a-z])|locales|pml)m\.?d\.?a(?![a-z])|dia.(?:en|de).adelanto|day.?ahead"
    ),
    "MTR": re.compile(r"(?:(?<![a-z])|locales|pml)m\.?t\.?r(?![a-z])|tiempo.real|real.?time"),
}
_OTHER_REPORTS = {
    ZONAL: re.compile("nodos distribuidos|precio zonal"),
    ANCILLARY: re.compile("servicios conexos|zona de reserva|tipo de reserva"),
}
_TITLE_DATE = re.compile(r"(?:fecha|dia|date)(?: de operacion)?(?: ?:|(?= [0-9])) ?(.*)")
_CREATED = re.compile(r"creado el:? (\S+)(?: (?:a las )?([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?)?")
# The price and its three components are each rounded to the centavo.
_ROUNDING = Decimal("0.05")


def other_report(rows: Sequence[Sequence[Cell]]) -> str | None:
    """Why these rows are from one of CENACE's other price reports, if they are."""
    text = "\n".join(map(line_of, rows))
    return next((why for why, sign in _OTHER_REPORTS.items() if sign.search(text)), None)


def title_columns(heading: Heading) -> set[str]:
    """The columns that the header can do without."""
    return {"market", "date"} if _title_dates(heading) else {"market"}


def price_layout(heading: Heading, places: Mapping[str, int]) -> Layout:
    if why := other_report([*(cells for _, cells in heading.titles), heading.names]):
        raise FileError(why)
    cells = enumerate(heading.below[: len(heading.names)])
    told = [n for n, text in cells if text.upper() in _MARKETS and n not in places.values()]
    places = {"market": told[0], **places} if told else places
    sources: dict[str, Source] = dict(places)
    markets = named(captions(heading), _MARKETS)
    if "market" not in places:
        if len(markets) > 1:
            raise FileError(
                say("the title names both MDA and MTR: keep one, or add a market column")
            )
        sources["market"] = markets[0] if markets else _REAL_TIME
    if "date" not in places:
        sources["date"] = _date(heading)
    record = tuple(sources[column.name] for column in PRICES.columns)
    agrees = partial(_agrees, markets[0]) if len(markets) == 1 and "market" in places else None
    parts = [place for place, name in enumerate(heading.names) if "componente" in folded(name)]
    adds_up = _adds_up(places["price"], parts)
    return Layout(PRICES, heading, (record,), adds_up, agrees, _created(heading), tuple(parts))


def _agrees(title_market: str, row: Row, _: Sequence[Cell]) -> Row:
    if row[0] != title_market:
        raise CellError(say("expected {}, as the title says, or the name", title_market), "market")
    return row


def _created(heading: Heading) -> datetime | None:
    if found := _CREATED.search(captions(heading)[0]):
        with suppress(CellError, ValueError):
            hour, minute, second = (int(each or 0) for each in found.groups()[1:])
            day = date.fromisoformat(parse_date(found[1].rstrip(".,")))
            return datetime.combine(day, time(hour, minute, second))
    return None


def _title_dates(heading: Heading) -> dict[str, int]:
    """The date is in the same cell as its label, or in the next."""
    dates = {}
    for row, cells in heading.titles:
        for count in (1, 2):
            found = _TITLE_DATE.fullmatch(line_of(filled(cells)[:count]))
            if found and found[1]:
                dates[found[1]] = row
                break
    return dates


def _date(heading: Heading) -> str:
    (text, row), *others = _title_dates(heading).items()
    if others:
        raise FileError(
            say("the title has more than one date: keep one, or add a date column"), row
        )
    try:
        return parse_date(text)
    except CellError:
        problem = say("the title's date is {!r}: expected one day, such as 12/Junio/2017", text)
        raise FileError(problem, row) from None


def _adds_up(price: int, parts: Sequence[int]) -> Callable[[Sequence[Cell]], bool]:
    """Some files have cells after the last named one. The sum shows that nothing has shifted."""

    def check(cells: Sequence[Cell]) -> bool:
        try:
            whole, *components = (Decimal(raw_text(cells[place])) for place in (price, *parts))
            return bool(components) and abs(whole - sum(components)) <= _ROUNDING
        except DecimalException:
            return False

    return check
