"""The general kinds of cell: text, choices, numbers and dates."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Literal

from camara.core.messages import say
from camara.core.money import UNROUNDED, plain
from camara.core.text import unaccented
from camara.integrations.tables.dates import parse_date
from camara.integrations.tables.model import CellError, Kind
from camara.integrations.tables.numbers import bounded

# What is left of an accent after UTF-8 was opened as Windows-1252, or the reverse.
_GARBLED = re.compile("\ufffd|Ã[¡-¿\u2018\u201c\u2030\u0161\u0153]|â€")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/[AD]|[¡¿]?[A-Z/0]+[!?]|#+)")


def choice(spellings: Mapping[str, str], type: Literal["text", "boolean"] = "text") -> Kind:
    """One of some values, each given with its other spellings, separated by commas."""
    values = {
        _squeezed(spelling): value
        for value, others in spellings.items()
        for spelling in (value, *others.split(","))
        if spelling
    }

    def parse(text: str) -> str:
        if _squeezed(text) not in values:
            raise CellError
        return values[_squeezed(text)]

    *first, last = spellings
    return Kind(type, say("{} or {}", ", ".join(first), last), parse)


def number(
    description: str,
    valid: Callable[[Decimal], bool] = lambda _: True,
    *,
    small: bool = False,
    type: Literal["number", "integer"] = "number",
) -> Kind:
    def parse(text: str) -> str:
        if not valid(bounded(text)) or (type == "integer" and "." in text):
            raise CellError
        return text

    return Kind(type, description, parse, small)


def fraction(description: str, valid: Callable[[Decimal], bool]) -> Kind:
    """A number that may also be written as a percentage."""
    as_number = number(description, valid).parse

    def parse(text: str) -> str:
        if text.endswith("%"):
            text = plain(Decimal(text[:-1]).scaleb(-2, UNROUNDED))
        return as_number(text)

    return Kind("number", description, parse, small=True)


def between(noun: str, low: int, high: int) -> Kind:
    return number(
        say("{!t} from {} to {}", noun, low, high), lambda x: low <= x <= high, type="integer"
    )


def free_text(text: str) -> str:
    if _GARBLED.search(text):
        raise CellError(say("its accents were garbled by a wrong encoding: type them again"))
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError(say("this is a spreadsheet's error, not a value"))
    return text


def _squeezed(text: str) -> str:
    return re.sub("[ _-]", "", unaccented(text).casefold())


TEXT = Kind("text", "text", free_text)
DATE = Kind("date", say("a date, such as 2017-06-12 or 12/06/2017 (day first)"), parse_date)
BOOLEAN = choice({"true": "verdadero,yes,sí,y,s,t,1", "false": "falso,no,n,f,0"}, type="boolean")
PESOS = replace(number("a number, such as 1234.50"), takes_any_unsigned=True)
QUANTITY = replace(number("a number, 0 or more", lambda x: x >= 0), takes_any_unsigned=True)
SMALL_QUANTITY = replace(QUANTITY, small=True)
POSITIVE = number("a number above 0", lambda x: x > 0, small=True)
COUNT = number("a whole number, 0 or more", lambda x: x >= 0, type="integer")
RATE = fraction(say("a rate from 0 to 1, such as 0.0025 or 0.25%"), lambda x: 0 <= x <= 1)
SHARE = fraction(say("a share above 0 and up to 1, such as 0.9 or 90%"), lambda x: 0 < x <= 1)
