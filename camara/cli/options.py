"""The arguments and options that several commands share."""

from collections.abc import Callable
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from camara.core import typed
from camara.core.calendar import DAY, Month, Span
from camara.core.errors import InputError

Value = TypeVar("Value")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def text(given: str) -> str:
    if not given.isprintable():
        raise typer.BadParameter(f"{given!r} has a character that cannot be printed")
    return given.strip()


def key(given: str) -> str:
    return text(given).upper()


def parser(parse: Callable[[str], Value]) -> Callable[[str], Value]:
    """What cannot be parsed is wrong usage."""

    def parsed(given: str) -> Value:
        try:
            return parse(given)
        except InputError as error:
            raise typer.BadParameter(str(error)) from error

    return parsed


month = parser(Month.parse)
month_or_day = parser(typed.month_or_day)
period = parser(typed.period)
day = parser(typed.day)
pesos = parser(typed.pesos)


def days_from(first: date, last: date) -> Span:
    if last < first:
        raise typer.BadParameter("--to is before --from")
    return Span(first, last + DAY)


def day_option(help: str) -> Any:
    return typer.Option(parser=day, metavar="YYYY-MM-DD", help=help)


Portfolio = Annotated[
    str, typer.Argument(metavar="PORTFOLIO", help="Such as SLP-1/2017, MEM or EXCEDENTES.")
]
Party = Annotated[str, typer.Argument(parser=key, metavar="PARTY", help="Its key.")]
FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print it.")
]
PartyOption = Annotated[
    str | None, typer.Option(parser=key, metavar="KEY", help="Only this party's.")
]
PeriodOption = Annotated[
    str | None,
    typer.Option(
        parser=period,
        metavar="YYYY[-MM[-DD]]",
        help="Only this month's or operating day's statements, or this year's annual ones.",
    ),
]
Reason = Annotated[
    str, typer.Option(parser=text, metavar="TEXT", help="Why. It is kept in the log.")
]
UserOption = Annotated[
    str | None,
    typer.Option(
        "--user",
        envvar="CAMARA_USER",
        metavar="NAME",
        help="Who you are. The password is asked for, or read from CAMARA_PASSWORD or its _FILE.",
    ),
]
ControlledUser = Annotated[
    str | None,
    typer.Option("--user", metavar="NAME", help="Who you are, if the controls ask for a login."),
]
First = Annotated[
    date, typer.Option("--from", parser=day, metavar="YYYY-MM-DD", help="The first day.")
]
Last = Annotated[date, typer.Option("--to", parser=day, metavar="YYYY-MM-DD", help="The last day.")]
Start = Annotated[
    Month, typer.Option("--from", parser=month, metavar="YYYY-MM", help="From its first day.")
]
TakeoverFolder = Annotated[
    Path | None,
    typer.Argument(metavar="[FOLDER]", help="What was billed, what is open, cash and CFDIs."),
]
