"""Dates and amounts as they are written in Mexico, whatever the system's locale."""

from datetime import date
from decimal import Decimal

from camara.core.calendar import Month
from camara.core.money import rounded

_WEEKDAYS = ("lunes", "martes", "miércoles", "jueves", "viernes", "sábado", "domingo")
_MONTHS = (
    *("enero", "febrero", "marzo", "abril", "mayo", "junio"),
    *("julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre"),
)


def month_name(month: Month) -> str:
    return f"{_MONTHS[month.number - 1]} de {month.year}"


def long_date(day: date) -> str:
    return f"{day.day} de {month_name(Month.of(day))}"


def weekday_date(day: date) -> str:
    return f"{_WEEKDAYS[day.weekday()]} {long_date(day)}"


def number(value: Decimal) -> str:
    """With thousands separators, and the decimals that the value has.

    The sign is a hyphen, which a spreadsheet understands when the number is pasted into it.
    """
    return f"{value if value else abs(value):,f}"


def money(amount: Decimal) -> str:
    text = number(rounded(amount))
    return f"-${text[1:]}" if text.startswith("-") else f"${text}"
