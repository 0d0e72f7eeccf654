"""Dates and amounts as people type them, at the command line or in a form."""

import re
from datetime import date, datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

from camara.core.calendar import MEXICO_CITY, Month
from camara.core.errors import InputError


def period(typed: str) -> str:
    return typed if re.fullmatch("2[01][0-9]{2}", typed) else month_or_day(typed)


def month_or_day(typed: str) -> str:
    return str(day(typed) if typed.count("-") == 2 else Month.parse(typed))


def day(typed: str) -> date:
    try:
        if re.fullmatch("2[01][0-9]{2}-[0-9]{2}-[0-9]{2}", typed):
            return date.fromisoformat(typed)
    except ValueError:
        pass
    raise InputError("{!r} is not a date: write it as YYYY-MM-DD", typed)


def moment(typed: str) -> datetime:
    """Mexico City's, unless it has a zone. A date means its end."""
    try:
        first = day(typed[:10])
        found = datetime.fromisoformat(typed) if typed[10:] else datetime.combine(first, time.max)
    except (ValueError, InputError):
        raise InputError(
            "{!r} is not a time, such as 2020-03-02, 2020-03-02T12:00 or 2020-03-02T18:00Z", typed
        ) from None
    return found if found.tzinfo else found.replace(tzinfo=ZoneInfo(MEXICO_CITY))


def pesos(typed: str) -> Decimal:
    if not re.fullmatch(r"\$?([0-9]{1,13}|[0-9]{1,3}(,[0-9]{3}){1,4})(\.[0-9]{1,2})?", typed):
        raise InputError("{!r} is not an amount of pesos, such as 1234.50", typed)
    return Decimal(typed.lstrip("$").replace(",", ""))


def amount(typed: str) -> Decimal:
    """Of any commodity, and with either sign."""
    if not re.fullmatch(r"[-+]?\$?([0-9]{1,24}|[0-9]{1,3}(,[0-9]{3}){1,7})(\.[0-9]{1,3})?", typed):
        raise InputError("{!r} is not an amount, such as 1234.50", typed)
    return Decimal(re.sub("[$,]", "", typed))


def percent(typed: str) -> Decimal:
    if not re.fullmatch(r"[-+]?[0-9]{1,4}(\.[0-9]{1,4})? ?%?", typed):
        raise InputError("{!r} is not a percentage, such as -15", typed)
    return Decimal(typed.rstrip("% "))
