"""The ways of writing a date. One written all in figures has the year first or the day first."""

import re
from datetime import date

from camara.core.messages import say
from camara.core.text import unaccented
from camara.integrations.tables.model import CellError

FIRST_YEAR, LAST_YEAR = 1900, 2199

_MONTH_NAMES = (
    "enero ene january jan",
    "febrero feb february",
    "marzo mar march",
    "abril abr april apr",
    "mayo may",
    "junio jun june",
    "julio jul july",
    "agosto ago august aug",
    "septiembre setiembre sep sept set september",
    "octubre oct october",
    "noviembre nov november",
    "diciembre dic december dec",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_MIDNIGHT = re.compile(r"[ t](?:0?0:00(?::00(?:\.0+)?)?z?|12:00(?::00)? ?a\.? ?m\.?)$")
_YEAR, _MONTH, _DAY = r"(?P<year>[0-9]{4})", r"(?P<month>[0-9]{1,2})", r"(?P<day>[0-9]{1,2})"
_NAME, _GAP = r"(?P<month>[a-z]{3,10})\.?", r"(?: del? |[-/ ]|, )?"
_DAY_FIRST = re.compile(rf"{_DAY}([-/.]){_MONTH}\2{_YEAR}")
_DATES = (
    re.compile(rf"{_YEAR}([-/.]){_MONTH}\2{_DAY}"),
    _DAY_FIRST,
    re.compile(r"(?P<year>20[0-9]{2})(?P<month>[01][0-9])(?P<day>[0-9]{2})"),
    re.compile(rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}"),
    re.compile(rf"{_NAME} {_DAY},? {_YEAR}"),
    re.compile(rf"{_YEAR}[-/]{_NAME}[-/]{_DAY}"),
    # Excel's own 12-jun-17. In figures alone, a short year could be at either end.
    re.compile(rf"{_DAY}[-/]{_NAME}[-/](?P<year>[0-4][0-9])"),
)
_MONTHS = (
    re.compile(rf"{_YEAR}[-/]{_MONTH}"),
    re.compile(rf"{_MONTH}[-/]{_YEAR}"),
    re.compile(rf"{_NAME}{_GAP}{_YEAR}"),
    re.compile(rf"{_YEAR}[-/ ]{_NAME}"),
    re.compile(rf"{_NAME}[-/ ](?P<year>[0-4][0-9])"),
)


def parse_date(text: str) -> str:
    bare = _bare(text)
    figures = day_first_figures(text)
    if figures and figures[0] <= 12 < figures[1] <= 31:
        raise CellError(
            say("this date has the month first: write the day first, or use YYYY-MM-DD")
        )
    for form in _DATES:
        if found := form.fullmatch(bare):
            return _date(found["year"], found["month"], found["day"])
    if re.fullmatch("[0-9]{5}", bare):
        raise CellError(
            say("this looks like a spreadsheet's day count: format the column as dates")
        )
    raise CellError


def parse_date_or_month(text: str) -> str:
    """A month alone gives YYYY-MM."""
    for form in _MONTHS:
        if found := form.fullmatch(_bare(text)):
            return _date(found["year"], found["month"], "1")[:7]
    return parse_date(text)


def day_first_figures(text: str) -> tuple[int, int, int] | None:
    """The three numbers of a date such as 12/06/2017, in the order written."""
    found = _DAY_FIRST.fullmatch(_bare(text))
    return (int(found["day"]), int(found["month"]), int(found["year"])) if found else None


def _bare(text: str) -> str:
    return _MIDNIGHT.sub("", unaccented(text).lower())


def _date(year: str, month: str, day: str) -> str:
    number = int(month) if month.isdigit() else MONTHS.get(month, 0)
    try:
        value = date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
    except ValueError:
        raise CellError from None
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise CellError(say("expected a year from {} to {}", FIRST_YEAR, LAST_YEAR))
    return value.isoformat()
