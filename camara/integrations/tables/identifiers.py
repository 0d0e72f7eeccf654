"""The kinds of cell that name something: portfolios, contracts, parties, accounts and nodes."""

import re
from collections.abc import Callable
from datetime import date

from camara.core.messages import say
from camara.core.text import unaccented
from camara.integrations.tables.kinds import free_text
from camara.integrations.tables.model import CellError, Kind

CLEARING_HOUSE_KEY = "CDEC"
SPREADSHEET_DIGITS = 15
LOST_DIGITS = say(
    "a spreadsheet took this for a number and may have lost digits: format the column as text and "
    "type it again"
)

_CLABE_DIGITS = 18
_CLABE_WEIGHTS = (3, 7, 1) * 6
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))


def _matched(pattern: str, text: str) -> re.Match[str]:
    found = re.fullmatch(pattern, text.translate(_DASHES), re.ASCII | re.IGNORECASE)
    if not found:
        raise CellError
    return found


def _padded(pattern: str, width: int) -> Callable[[str], str]:
    """Gives back the leading zeros that a spreadsheet drops."""
    return lambda text: _matched(rf"0*({pattern})(?:\.0)?", text)[1].zfill(width)


def _portfolio(text: str) -> str:
    found = _matched(r"SLP ?-? ?0?([1-9]) ?[/-] ?(20[0-9]{2})", text)
    return f"SLP-{found[1]}/{found[2]}"


def _party(text: str) -> str:
    key = _matched("[A-Z0-9]{4}", text)[0].upper()
    if key == CLEARING_HOUSE_KEY:
        raise CellError(
            say("{!t} is the clearing house's own key: choose another", CLEARING_HOUSE_KEY)
        )
    return key


def _clabe(text: str) -> str:
    if _SCIENTIFIC.fullmatch(text):
        raise CellError(LOST_DIGITS)
    digits = _matched("[0-9]{16,18}", re.sub("[ -]", "", text))[0]
    # Whatever dropped the leading zeros may also have zeroed the digits past the 15th, and one
    # such account in ten would pass the check digit.
    if len(digits) < _CLABE_DIGITS and not digits[SPREADSHEET_DIGITS:].strip("0"):
        raise CellError(LOST_DIGITS)
    if len(digits) < _CLABE_DIGITS and digits.startswith("0"):
        raise CellError
    clabe = digits.zfill(_CLABE_DIGITS)
    if sum(int(digit) * weight for digit, weight in zip(clabe, _CLABE_WEIGHTS, strict=True)) % 10:
        raise CellError(
            say("expected a CLABE of 18 digits, and the check digit of this one is wrong")
        )
    return clabe


def _rfc(text: str) -> str:
    """Its check digit is not verified: the SAT has issued RFCs that fail it."""
    rfc = re.sub("[ -]", "", text).upper()
    found = _matched("[A-ZÑ&]{3,4}([0-9]{2})([0-9]{2})([0-9]{2})[A-Z0-9]{3}", rfc)
    try:
        date(2000 + int(found[1]), int(found[2]), int(found[3]))
    except ValueError:
        raise CellError(say("expected an RFC whose six digits are a date, as YYMMDD")) from None
    return rfc


def _reference(text: str) -> str:
    if _SCIENTIFIC.fullmatch(text):
        raise CellError(LOST_DIGITS)
    return free_text(text)


PORTFOLIO = Kind("text", say("a portfolio, such as SLP-1/2017"), _portfolio)
CONTRACT = Kind("text", say("a contract number from 001 to 999"), _padded("[1-9][0-9]{0,2}", 3))
PARTY = Kind("text", say("a party's key of 4 letters or digits"), _party)
MARKET_ACCOUNT = Kind(
    "text",
    say("a participant's key and 3 more letters or digits, such as Z014AAA"),
    lambda text: _matched("[A-Z0-9]{7}", text)[0].upper(),
)
CHARGE_CODE = Kind(
    "text",
    say("a letter and 4 digits, such as A0101"),
    lambda text: _matched("[A-Z][0-9]{4}", text)[0].upper(),
)
AGREEMENT = Kind(
    "text", say("an agreement number from 001 to 499"), _padded("[1-4][0-9]{2}|[1-9][0-9]?", 3)
)
CLABE = Kind("text", say("a CLABE of 18 digits"), _clabe)
RFC = Kind("text", say("an RFC of 12 or 13 characters, such as ABC140607D33"), _rfc)
POSTAL_CODE = Kind("text", say("a postal code of 5 digits"), _padded("[1-9][0-9]{3,4}", 5))
REFERENCE = Kind("text", say("text that identifies the transfer"), _reference)
PRICE_ZONE = Kind(
    "text", say("a price zone's name"), lambda text: unaccented(free_text(text)).upper()
)
TAX_REGIME = Kind(
    "text",
    say("the SAT's code of a tax regime, such as 601"),
    lambda text: _matched(r"(6[0-9]{2})(?:\.0| ?[ -] ?[^0-9]+)?", text)[1],
)
EMAIL = Kind(
    "text",
    say("one e-mail address"),
    lambda text: _matched(r"[^@ ,;<>]+@[^@ ,;<>.]+(?:\.[^@ ,;<>.]+)+", free_text(text))[0],
)
NODE = Kind(
    "text",
    say("a node's key, such as 07APD-230"),
    lambda text: _matched(r"[A-Z0-9][A-Z0-9._-]{0,29}", text)[0].upper(),
)
