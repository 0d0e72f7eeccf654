"""Matching the names in a header to a table's columns."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache, lru_cache

from camara.core.messages import say
from camara.core.text import unaccented
from camara.integrations.tables.model import Column, TableSpec
from camara.integrations.tables.sheet import FileError

_FILLERS = frozenset({"de", "del", "el", "la"})
# Only the units that `measures` applies are dropped, so that a column in dollars is not taken.
_PREFIXED = re.compile(r"(?:(?<![a-z/])(?:en )?|(?<=energia))[kg](?=wh?(?![a-z]))", re.IGNORECASE)
_UNIT = re.compile(r"[(\[] ?(?:(?:\$|mxn|pesos)(?: ?/ ?mwh)?|mwh?|h) ?[)\]]$", re.IGNORECASE)
_BARE_UNIT = re.compile(r"[ _](?:en )?mwh$", re.IGNORECASE)
_LIKENESS = 0.85


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """The name without case, accents, spaces or punctuation."""
    words = re.findall("[a-z0-9%]+", unaccented(name).casefold())
    return "".join(word for word in words if word not in _FILLERS)


@lru_cache(maxsize=4096)
def _readings(name: str) -> tuple[str, ...]:
    """The name as it is, in our own unit, and without that unit."""
    ours = _PREFIXED.sub("M", unaccented(name))
    return folded(name), folded(ours), folded(_BARE_UNIT.sub("", _UNIT.sub("", ours)))


def positions(spec: TableSpec, names: Sequence[str]) -> dict[str, list[int]]:
    """Where the header has each of the table's columns."""
    known = _spellings(spec)
    found: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        if column := next(filter(None, map(known.get, _readings(name))), None):
            found.setdefault(column.name, []).append(position)
    return found


def single(column: str, places: Sequence[int], row: int) -> int:
    if len(places) > 1:
        listed = " and ".join(str(place + 1) for place in places)
        raise FileError(say("the header repeats {}, in columns {}: keep one", column, listed), row)
    return places[0]


def check_spelling(spec: TableSpec, names: Sequence[str], row: int) -> None:
    """A misspelt optional column would pass for an extra one, and its values would be lost."""
    found = positions(spec, names)
    taken = {place for places in found.values() for place in places}
    absent = {key: column for key, column in _spellings(spec).items() if column.name not in found}
    for name in (name for place, name in enumerate(names) if place not in taken):
        bare = folded(re.sub(r"[(\[].*", "", name))
        if close := get_close_matches(bare, absent, 1, _LIKENESS):
            column = absent[close[0]].name
            raise FileError(
                say("column {!r} looks like {}: name it so, or remove it", name, column), row
            )


@cache
def _spellings(spec: TableSpec) -> dict[str, Column]:
    return {
        folded(name): column for column in spec.columns for name in (column.name, *column.aliases)
    }
