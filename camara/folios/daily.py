"""The folios of the daily market: statement (FUECD), document (FUF) and line (FUL)."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import ClassVar, Literal, Self, cast

from camara.core.errors import InputError
from camara.folios.long_term import DocumentKind

MARKET = "MEM"

# Who issues a document: the participant or the operator.
Issuer = Literal["P", "C"]
# An invoice, a debit note, a credit note, or a credit note for bilateral transactions.
Form = Literal["0", "D", "C", "T"]

DAYS_TO_FUECD = timedelta(days=7)
_STEM = r"(2[01][0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01]))([A-Z0-9]{7})"
_DOCUMENT = "[PC](?:[0T]0|[DC][1-9])"
FUECD = re.compile(_STEM)
FUF = re.compile(f"{_STEM}({_DOCUMENT})")
FUL = re.compile(_STEM + "-([A-Z][0-9]{4})([0-9])")
ANYWHERE = re.compile(f"(?=(?P<stem>{_STEM})(?P<document>{_DOCUMENT})?)")


@dataclass(frozen=True, slots=True)
class Fuecd:
    """An account's statement of one operating day. It is printed with the day a week later."""

    operating_day: date
    account: str
    portfolio: ClassVar[str] = MARKET

    def __post_init__(self) -> None:
        _matched(FUECD, str(self), "FUECD", "20211230Z014AAA")

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(*_parts(_matched(FUECD, text, "FUECD", "20211230Z014AAA")))

    def __str__(self) -> str:
        return _printed(self.operating_day) + self.account

    @property
    def dated(self) -> date:
        return self.operating_day + DAYS_TO_FUECD

    @property
    def key(self) -> str:
        """The participant's."""
        return self.account[:4]

    def document(self, issuer: Issuer, form: Form, version: int = 0) -> "DailyFuf":
        return DailyFuf(self, issuer, form, version)

    def line(self, code: str, version: int = 0) -> "DailyFul":
        return DailyFul(self, code, version)


@dataclass(frozen=True, slots=True)
class DailyFuf:
    """`statement` is the one that carries it. Only a note of a re-settlement has a version."""

    statement: Fuecd
    issuer: Issuer
    form: Form
    version: int = 0
    portfolio: ClassVar[str] = MARKET

    def __post_init__(self) -> None:
        _matched(FUF, str(self), "FUF", "20211230Z014AAAP00")

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _matched(FUF, text, "FUF", "20211230Z014AAAP00")
        issuer, form, version = tuple(found[3])
        return cls(Fuecd(*_parts(found)), cast(Issuer, issuer), cast(Form, form), int(version))

    def __str__(self) -> str:
        return f"{self.statement}{self.issuer}{self.form}{self.version}"

    @property
    def key(self) -> str:
        return self.statement.key

    @property
    def kind(self) -> DocumentKind:
        return "F" if self.form == "0" else "D" if self.form == "D" else "C"

    @property
    def by_house(self) -> bool:
        return self.issuer == "C"

    @property
    def participant_pays(self) -> bool:
        """Whoever issues an invoice or a debit note is paid, and whoever issues a credit pays."""
        return self.by_house != (self.kind == "C")


@dataclass(frozen=True, slots=True)
class DailyFul:
    """`statement` is that of the line's own operating day, in every version."""

    statement: Fuecd
    code: str
    version: int = 0

    def __post_init__(self) -> None:
        _matched(FUL, str(self), "FUL", "20211118Z014AAA-F40191")

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _matched(FUL, text, "FUL", "20211118Z014AAA-F40191")
        return cls(Fuecd(*_parts(found)), found[3], int(found[4]))

    def __str__(self) -> str:
        return f"{self.statement}-{self.code}{self.version}"


@lru_cache(maxsize=1024)
def _printed(operating_day: date) -> str:
    return f"{operating_day + DAYS_TO_FUECD:%Y%m%d}"


def _matched(pattern: re.Pattern[str], text: str, name: str, example: str) -> re.Match[str]:
    found = pattern.fullmatch(text.strip().upper())
    if not found:
        raise InputError("{!r} is not a {}, such as {}", text, name, example)
    return found


def _parts(found: re.Match[str]) -> tuple[date, str]:
    try:
        return date.fromisoformat(found[1]) - DAYS_TO_FUECD, found[2]
    except ValueError:
        raise InputError("{} does not begin with a date", found[0]) from None
