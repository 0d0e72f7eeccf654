"""The ways of writing a number, and what each shows about the decimal mark."""

import re
from decimal import Decimal

from camara.core.messages import say
from camara.core.money import plain
from camara.integrations.tables.limits import MAX_DECIMALS, MAX_INTEGER_DIGITS
from camara.integrations.tables.model import CellError

POINT, COMMA = ".", ","

_CURRENCY = re.compile(r"^(?:MXN ?\$?|MX\$|\$) ?| ?(?:MXN|M\.N\.|\$)$", re.IGNORECASE)
_SIGNED = re.compile(r"\((?P<owed>.+)\)|- ?(?P<minus>.+)|(?P<trailing>.+)-|\+(?P<plus>.+)")
_TAIL = r"(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))? ?(?P<percent>%?)"
_FORMS = {
    mark: re.compile(
        rf"(?=[{mark}]?[0-9])"
        # In Mexico an apostrophe may stand for the millions: 1'234,567.
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:(?:[{group}'’][0-9]{{3}})+|(?: [0-9]{{3}})+))"  # noqa: RUF001
        rf"(?:[{mark}](?P<decimals>[0-9]*))?{_TAIL}"
    )
    for mark, group in ((POINT, COMMA), (COMMA, POINT))
}


def possible_marks(text: str) -> str:
    """The decimal marks with which the text is a number: `1,234` is one with either."""
    digits = _unsigned(text)[1]
    return "".join(mark for mark, form in _FORMS.items() if form.fullmatch(digits))


def respell(text: str, mark: str) -> str:
    """The number with a decimal point and no grouping or currency. A final `%` is kept."""
    sign, digits = _unsigned(text)
    if digits in ("-", "—") and not sign:  # An accounting format shows zero so.
        return "0"
    found = _FORMS[mark].fullmatch(digits)
    if not found:
        raise CellError
    decimals, exponent = found["decimals"] or "", int(found["exponent"] or 0)
    if exponent > len(decimals):
        raise CellError(say("a spreadsheet may have cut this number short: write all its digits"))
    whole = re.sub("[^0-9]", "", found["whole"])
    return plain(Decimal(f"{sign}0{whole}.{decimals}e{exponent}")) + found["percent"]


def bounded(text: str) -> Decimal:
    """The value of a respelled number."""
    if text.endswith("%"):
        raise CellError
    if len(text) <= MAX_INTEGER_DIGITS:
        return Decimal(text)
    whole, _, decimals = text.lstrip("-").partition(".")
    if len(whole) > MAX_INTEGER_DIGITS or len(decimals) > MAX_DECIMALS:
        raise CellError(
            say(
                "expected at most {} whole digits and {} decimals", MAX_INTEGER_DIGITS, MAX_DECIMALS
            )
        )
    return Decimal(text)


def _unsigned(text: str) -> tuple[str, str]:
    """The sign and the rest. A currency may stand on either side of the sign."""
    text, currencies = _CURRENCY.subn("", text.replace("−", "-").replace("–", "-"))
    found = _SIGNED.fullmatch(text)
    if not found or not found.lastgroup:
        return "", text
    digits = found[found.lastgroup].strip()
    return "" if found["plus"] else "-", digits if currencies else _CURRENCY.sub("", digits)
