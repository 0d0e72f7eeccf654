"""The arguments and options that several commands share."""

import re
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any

import typer

from camara.core.calendar import DAY, Month, Span
from camara.core.errors import InputError


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def group(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        context_settings={"max_content_width": 120},
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


def text(typed: str) -> str:
    if not typed.isprintable():
        raise typer.BadParameter(f"{typed!r} has a character that cannot be printed")
    return typed.strip()


def key(typed: str) -> str:
    return text(typed).upper()


def month(typed: str) -> Month:
    try:
        return Month.parse(typed)
    except InputError as error:
        raise typer.BadParameter(str(error)) from error


def period(typed: str) -> str:
    return typed if re.fullmatch("2[01][0-9]{2}", typed) else str(month(typed))


def day(typed: str) -> date:
    try:
        if re.fullmatch("2[01][0-9]{2}-[0-9]{2}-[0-9]{2}", typed):
            return date.fromisoformat(typed)
    except ValueError:
        pass
    raise typer.BadParameter(f"{typed!r} is not a date: write it as YYYY-MM-DD")


def pesos(typed: str) -> Decimal:
    if not re.fullmatch(r"([0-9]{1,13}|[0-9]{1,3}(,[0-9]{3}){1,4})(\.[0-9]{1,2})?", typed):
        raise typer.BadParameter(f"{typed!r} is not an amount of pesos, such as 1234.50")
    return Decimal(typed.replace(",", ""))


def days_from(first: date, last: date) -> Span:
    if last < first:
        raise typer.BadParameter("--to is before --from")
    return Span(first, last + DAY)


def day_option(help: str) -> Any:
    return typer.Option(parser=day, metavar="YYYY-MM-DD", help=help)


Portfolio = Annotated[str, typer.Argument(metavar="PORTFOLIO", help="Such as SLP-1/2017.")]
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
        metavar="YYYY[-MM]",
        help="Only this month's statements, or this year's annual ones.",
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
First = Annotated[
    date, typer.Option("--from", parser=day, metavar="YYYY-MM-DD", help="The first day.")
]
Last = Annotated[date, typer.Option("--to", parser=day, metavar="YYYY-MM-DD", help="The last day.")]
