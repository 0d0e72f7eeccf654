"""Telling which folio a text is, and finding folios in free text."""

import re
from contextlib import suppress
from typing import TypeGuard

from camara.core.errors import InputError
from camara.folios import daily, long_term
from camara.folios.daily import DailyFuf, DailyFul, Fuecd
from camara.folios.long_term import Fuec, Fuf, Ful

AnyFuec = Fuec | Fuecd
AnyFuf = Fuf | DailyFuf
AnyFul = Ful | DailyFul


def parse_folio(text: str) -> AnyFuec | AnyFuf | AnyFul:
    """Whichever folio the text is."""
    for pattern, kind in (
        (long_term.FUEC, Fuec),
        (long_term.FUF, Fuf),
        (long_term.FUL, Ful),
        (daily.FUECD, Fuecd),
        (daily.FUF, DailyFuf),
        (daily.FUL, DailyFul),
    ):
        if pattern.fullmatch(text.strip().upper()):
            return kind.parse(text)
    raise InputError(
        "{!r} is not a folio: a statement is like 0202004XXXX117001, a document like "
        "0202004CDEC117001F, and a line like 0202004XXXX117001-A01010",
        text,
    )


def find_folios(text: str) -> list[AnyFuf | AnyFuec]:
    """What may be folios in free text, in any letter case, even split by spaces or punctuation.

    A letter after a FUEC may begin the next word, so such a place gives both readings. Any date
    with seven more characters looks like a FUECD, so the daily market's come last.
    """
    squeezed = re.sub("[^A-Z0-9]", "", text.upper())
    found: dict[AnyFuf | AnyFuec, None] = {}
    for place in long_term.ANYWHERE.finditer(squeezed):
        if place["kind"]:
            found[Fuf.parse(place["stem"] + place["kind"])] = None
        found[Fuec.parse(place["stem"])] = None
    for place in daily.ANYWHERE.finditer(squeezed):
        with suppress(InputError):
            if place["document"]:
                found[DailyFuf.parse(place["stem"] + place["document"])] = None
            found[Fuecd.parse(place["stem"])] = None
    return list(found)


def may_be_chance(folio: AnyFuf | AnyFuec) -> TypeGuard[Fuecd]:
    """Tell whether plain text can read as such a folio, as any date before a word does."""
    return isinstance(folio, Fuecd)
