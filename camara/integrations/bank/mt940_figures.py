"""The dates, amounts and references of an MT940 message, as `mt-940` reads them."""

import io
import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any

from camara.core.messages import say
from camara.core.money import rounded
from camara.integrations.bank.mt940_messages import Field
from camara.integrations.bank.node import currency_code

if TYPE_CHECKING:
    from mt940.models import Transactions
    from mt940.tags import Tag

_AMOUNT = r"[0-9]{1,18}(?:[,.][0-9]{0,8})?|,[0-9]{1,8}"
_BALANCE = re.compile(rf"([CD][0-9]{{6}}) ?([A-Z]{{3}})? *({_AMOUNT}) *(?:-?\}}.*|-)?", re.I)
# The library's own pattern cuts long references, and reads 1.50 as 1.
_LINE = rf"""
    (?P<year>[0-9]{{2}})(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})
    (?:0000|[ ]{{4}}|(?P<entry_month>[0-9]{{2}})(?P<entry_day>[0-9]{{2}}))?
    (?P<status>R?[DC])(?P<funds_code>[A-Z])?\s*
    (?P<amount>{_AMOUNT})(?![0-9.,])
    (?P<id>[A-Z][A-Z0-9 ]{{3}})?
    (?P<customer_reference>.*?)(?://(?P<bank_reference>.*))?$
"""
_FIRST_YEAR_MEANT_AS_19XX = 2080


@dataclass(frozen=True, slots=True)
class Balance:
    day: date
    amount: Decimal
    currency: str


@dataclass(frozen=True, slots=True)
class Line:
    """A :61: field. `code` is its type without the first letter, such as TRF."""

    day: date
    amount: Decimal
    is_reversal: bool
    code: str
    customer_reference: str
    bank_reference: str
    supplement: str


def read_balance(field: Field, account_currency: str = "") -> Balance:
    """The library would take the first digits for a missing currency, and stop at a point."""
    found = _BALANCE.fullmatch(field.value)
    if not found or not (found[2] or account_currency):
        raise field.fault(say("{!r} is not a balance such as C250303MXN1234,50", field.value[:40]))
    written = found[2] or account_currency
    text = f":60F:{found[1]}{written}{Decimal(found[3].replace(',', '.')):f}".replace(".", ",")
    balance = _parse(field, text).data["final_opening_balance"]
    currency = currency_code(written)
    return Balance(_day(balance.date), _centavos(field, balance.amount.amount, currency), currency)


def read_line(field: Field, currency: str) -> Line:
    """Each is parsed alone, because the library merges a line that has no type with the next."""
    first, *rest = (line.strip() for line in field.lines)
    if rest and not re.search("[CD][A-Z]? *[0-9,]", first, re.I):
        first += rest.pop(0)  # Some banks break the line before its amount.
    if not re.match(_LINE, first, re.IGNORECASE | re.VERBOSE):
        raise field.fault(
            say("{!r} is not a line such as 2503030303C1234,50NTRFNONREF", first[:40])
        )
    data: dict[str, Any] = _parse(field, f":61:{first}")[0].data
    return Line(
        day=_day(data.get("entry_date") or data["date"]),
        amount=_centavos(field, data["amount"].amount, currency),
        is_reversal=data["status"].upper().startswith("R"),
        code=(data["id"] or "")[1:].upper(),
        customer_reference=data["customer_reference"].strip(),
        bank_reference=(data["bank_reference"] or "").strip(),
        supplement=" ".join(rest),
    )


def _parse(field: Field, text: str) -> "Transactions":
    import mt940

    # A plain string would be opened as a file, if one had that name.
    source = io.StringIO(f":20:-\n{text}")
    try:
        # By default it takes RC for a credit.
        return mt940.parse_statements(source, tags=_tags(), options=mt940.Options.all())[0]
    except ValueError:
        raise field.fault(say("{!r} has a date that does not exist", field.value[:40])) from None


@cache
def _tags() -> "dict[int | str, Tag]":
    from mt940.tags import Statement

    class WholeStatement(Statement):
        pattern = _LINE

    tag = WholeStatement()
    # The library finds its processors, such as the one for 30 February, by this name.
    WholeStatement.slug = "statement"
    return {Statement.id: tag}


def _day(day: date) -> date:
    year = day.year - 100 if day.year >= _FIRST_YEAR_MEANT_AS_19XX else day.year
    return date(year, day.month, day.day)


def _centavos(field: Field, amount: Decimal, currency: str) -> Decimal:
    if amount == rounded(amount):
        return rounded(amount)
    if currency in ("MXN", ""):
        raise field.fault(say("{!r} has a fraction of a centavo", field.value[:40]))
    return amount
