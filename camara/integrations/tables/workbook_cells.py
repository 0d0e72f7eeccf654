"""What a workbook's cell means, given its type and its number format."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from camara.core.messages import say
from camara.core.money import plain
from camara.integrations.tables.identifiers import SPREADSHEET_DIGITS
from camara.integrations.tables.limits import MAX_CELL_CHARACTERS, MAX_STYLES
from camara.integrations.tables.package import Element
from camara.integrations.tables.sheet import TOO_LONG, Cell, FileError, Stored, Unreadable

# A cell holds a binary float. Past the digits that a spreadsheet shows there is only noise.
_SHOWN = Context(prec=SPREADSHEET_DIGITS, rounding=ROUND_HALF_UP)
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})(?:[eE][-+]?[0-9]{1,3})?")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]', re.IGNORECASE)
_SHOWS_A_UNIT, _WITH_A_UNIT = re.compile(r'[kg]\\?w|"[^"]*usd|\$usd', re.IGNORECASE), '"'
_BUILT_IN_FORMATS = {
    **dict.fromkeys(map(str, (9, 10)), "0%"),
    **dict.fromkeys(map(str, (*range(14, 23), *range(27, 37), *range(45, 48))), "d"),
}
# Serial 60 is 29 February 1900, which never was, so earlier ones are off by a day.
_SERIALS = range(61, 2_900_000)
_SECONDS_IN_DAY = 86_400
SPREADSHEET_ERROR = say("this is a spreadsheet's error, not a value")
_UNCALCULATED = say("this formula was never calculated: open the workbook, recalculate and save it")


def number_formats(styles: Iterable[Element]) -> list[str]:
    """The number format of each cell style, without its literal text."""
    codes, used = dict(_BUILT_IN_FORMATS), []
    for name, attributes, _, parent in styles:
        if name == "numFmt" and parent == "numFmts":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif name == "xf" and parent == "cellXfs":
            used.append(attributes.get("numFmtId", "0"))
        if max(len(used), len(codes)) > MAX_STYLES:
            raise FileError(say("a workbook may have at most {:,} cell styles", MAX_STYLES))
    bare = {key: bare_format(code) for key, code in codes.items()}
    return [bare.get(key, "") for key in used]


def bare_format(code: str) -> str:
    if _SHOWS_A_UNIT.search(code[:255]):
        return _WITH_A_UNIT
    return _LITERALS.sub("", code[:255]).lower()


def epoch_of(*, from_1904: bool) -> date:
    return date(1904, 1, 1) if from_1904 else date(1899, 12, 30)


class CellDecoder:
    def __init__(
        self,
        texts: Sequence[str],
        formats: Sequence[str],
        *,
        counts_from_1904: bool,
        awaits_calculation: bool,
    ) -> None:
        self._texts = texts
        self._formats = {str(style): code for style, code in enumerate(formats)}
        self._epoch = epoch_of(from_1904=counts_from_1904)
        self._awaits_calculation = awaits_calculation

    def decode(self, attributes: Mapping[str, str], value: str | None, formula: str | None) -> Cell:
        kind = attributes.get("t", "n")
        if formula is not None and self._is_placeholder(kind, value):
            return Unreadable(_UNCALCULATED, f"={formula[:MAX_CELL_CHARACTERS]}")
        if not value or kind in ("str", "inlineStr") or len(value) > MAX_CELL_CHARACTERS:
            return text_cell(value or "")
        if kind == "n" and _NUMBER.fullmatch(value):
            return number_cell(value, self._formats.get(attributes.get("s", "0"), ""), self._epoch)
        if kind == "s" and re.fullmatch("[0-9]{1,9}", value) and int(value) < len(self._texts):
            return text_cell(self._texts[int(value)])
        if kind == "b":
            return "true" if value in ("1", "true") else "false"
        if kind == "d":
            return Stored("date", value)
        return Unreadable(SPREADSHEET_ERROR, value)

    def _is_placeholder(self, kind: str, value: str | None) -> bool:
        """A program that writes a formula gives it no value, or 0 until it is recalculated."""
        if value is None or (not value and kind != "str"):
            return True
        return self._awaits_calculation and value in ("", "0")


def text_cell(text: str) -> Cell:
    """One long text, shared by many cells, would otherwise be worked on at length in each."""
    return text if len(text) <= MAX_CELL_CHARACTERS else Unreadable(TOO_LONG, f"{text[:100]}…")


@lru_cache(maxsize=4096)
def number_cell(value: str, code: str, epoch: date) -> Cell:
    number = _SHOWN.create_decimal(value)
    if code == _WITH_A_UNIT:
        problem = say(
            "only its format gives its unit: put that in the header, and clear the format"
        )
        return Unreadable(problem, plain(number))
    if re.search("[dmyhs]", code):
        return _date(number, epoch)
    if "%" in code:
        return Stored("number", f"{plain(number.scaleb(2))}%")
    return Stored("number", plain(number))


def _date(serial: Decimal, epoch: date) -> Cell:
    days, seconds = divmod(round(serial * _SECONDS_IN_DAY), _SECONDS_IN_DAY)
    if days not in _SERIALS:
        return Unreadable(
            say("this cell is formatted as a date or time, but is no date"), plain(serial)
        )
    time = f" {timedelta(seconds=seconds)}" if seconds else ""
    return Stored("date", f"{epoch + timedelta(days)}{time}")
