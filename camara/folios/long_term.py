"""The folios of long-term contracts: statement (FUEC), document (FUF) and line (FUL)."""

import re
from dataclasses import dataclass, replace
from typing import Literal, Self, cast

from camara.core.errors import InputError

HOUSE_KEY = "CDEC"
# The portfolio of surplus-energy agreements. Its folios have 000 where others name an auction.
SURPLUS = "EXCEDENTES"

DocumentKind = Literal["F", "C", "D"]

_STEM = (
    r"([01])(2[01][0-9]{2})(0[1-9]|1[0-2])([A-Z0-9]{4})([1-9]|0(?=00))([0-9]{2})(?!000)([0-9]{3})"
)
FUEC = re.compile(_STEM)
FUF = re.compile(_STEM + "([FCD])")
FUL = re.compile(_STEM + "-?([A-Z][0-9]{4})(0|[1-9][0-9]{0,3})")
ANYWHERE = re.compile(f"(?=(?P<stem>{_STEM})(?P<kind>[FCD])?)")
_PORTFOLIO = re.compile(r"SLP-([1-9])/20([0-9]{2})")


@dataclass(frozen=True, slots=True)
class _Stem:
    """What a FUEC and a FUF share. `year` and `month` are those of the scheduled issue."""

    annual: bool
    year: int
    month: int
    key: str
    portfolio: str
    contract: int

    def _printed(self) -> str:
        auction = _PORTFOLIO.fullmatch(self.portfolio)
        if not auction and self.portfolio != SURPLUS:
            raise InputError("{!r} is not a portfolio, such as SLP-1/2017", self.portfolio)
        return (
            f"{self.annual:d}{self.year:04}{self.month:02}{self.key}"
            f"{auction[1] + auction[2] if auction else '000'}{self.contract:03}"
        )

    def __post_init__(self) -> None:
        if not FUEC.fullmatch(self._printed()):
            raise InputError("{} does not have the parts of a folio", self._printed())


@dataclass(frozen=True, slots=True)
class Fuec(_Stem):
    """A statement. `key` is the party's."""

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(*_parts(_matched(FUEC, text, "FUEC", "0202004XXXX117001")))

    def __str__(self) -> str:
        return self._printed()

    def document(self, kind: DocumentKind, *, by_house: bool) -> "Fuf":
        key = HOUSE_KEY if by_house else self.key
        return Fuf(self.annual, self.year, self.month, key, self.portfolio, self.contract, kind)

    def line(self, code: str, version: int = 0) -> "Ful":
        return Ful(self, code, version)


@dataclass(frozen=True, slots=True)
class Fuf(_Stem):
    """An invoice (F), credit note (C) or debit note (D). `key` is the issuer's."""

    kind: DocumentKind

    def __post_init__(self) -> None:
        _matched(FUF, str(self), "FUF", "0202004CDEC117001F")

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _matched(FUF, text, "FUF", "0202004CDEC117001F")
        return cls(*_parts(found), cast(DocumentKind, found[8]))

    def __str__(self) -> str:
        return self._printed() + self.kind

    @property
    def by_house(self) -> bool:
        return self.key == HOUSE_KEY


@dataclass(frozen=True, slots=True)
class Ful:
    """A line. It keeps its statement and code for life, and each correction adds a version."""

    statement: Fuec
    code: str
    version: int = 0

    def __post_init__(self) -> None:
        if not re.fullmatch("[A-Z][0-9]{4}", self.code) or not 0 <= self.version <= 9999:
            raise InputError("{} does not have the parts of a FUL", self)

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _matched(FUL, text, "FUL", "0202004XXXX117001-A01010")
        return cls(Fuec(*_parts(found)), found[8], int(found[9]))

    def __str__(self) -> str:
        return f"{self.statement}-{self.code}{self.version}"

    def corrected(self) -> "Ful":
        return replace(self, version=self.version + 1)


def _matched(pattern: re.Pattern[str], text: str, name: str, example: str) -> re.Match[str]:
    found = pattern.fullmatch(text.strip().upper())
    if not found:
        raise InputError("{!r} is not a {}, such as {}", text, name, example)
    return found


def _parts(found: re.Match[str]) -> tuple[bool, int, int, str, str, int]:
    portfolio = SURPLUS if found[5] == "0" else f"SLP-{found[5]}/20{found[6]}"
    return found[1] == "1", int(found[2]), int(found[3]), found[4], portfolio, int(found[7])
