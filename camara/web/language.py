"""Spanish for what the product says in English.

Use cases word their messages once, and the books keep them so. A message is therefore translated
when it is shown, by finding its pattern in `spanish/*.toml`. There `{}` in the English stands for
what varies, and the Spanish places it with `{0}`, or with `{0!t}` to have it translated in turn.
"""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from camara.web.visit import Language

_LONGEST = 2000
_PLACE = re.compile(r"{([0-9]+)(!t)?}")


@cache
def catalogue() -> dict[str, str]:
    files = sorted(Path(__file__).with_name("spanish").glob("*.toml"))
    return {k: v for f in files for k, v in tomllib.loads(f.read_text(encoding="utf-8")).items()}


def say(language: Language, text: str, *parts: object) -> str:
    """With `parts`, the text is a pattern and they fill it."""
    if not parts:
        return text if language == "en" else "\n".join(map(_line, text.split("\n")))
    if language == "en" or text not in catalogue():
        return text.format(*parts)
    return _filled(catalogue()[text], list(map(str, parts)))


@lru_cache(maxsize=4096)
def _line(text: str) -> str:
    english = text.strip()
    if len(english) > _LONGEST:
        return english
    if english in catalogue():
        return catalogue()[english]
    for pieces, spanish in _patterns():
        if (between := _between(pieces, english)) is not None:
            with suppress(RecursionError):
                return _filled(spanish, between)
    # Messages are often joined, or given after the name of their file.
    for joint in (r"(?<=\.)( )", "(; )", "(: )"):
        if len(parts := re.split(joint, english)) > 1:
            return "".join(part if n % 2 else _line(part) for n, part in enumerate(parts))
    return english


@cache
def _patterns() -> list[tuple[list[str], str]]:
    """Those that say the most come first."""
    keys = sorted((k for k in catalogue() if "{}" in k), key=lambda k: -len(k.replace("{}", "")))
    return [(key.split("{}"), catalogue()[key]) for key in keys]


def _between(pieces: Sequence[str], text: str) -> list[str] | None:
    """What stands between the pieces. Unlike a regular expression, it never backtracks."""
    first, *middle, last = pieces
    if not (text.startswith(first) and text[len(first) :].endswith(last)):
        return None
    rest, parts = text[len(first) : len(text) - len(last)], []
    for piece in middle:
        part, found, rest = rest.partition(piece) if piece else ("", "-", rest)
        if not found:
            return None
        parts.append(part)
    return [*parts, rest]


def _filled(spanish: str, parts: Sequence[str]) -> str:
    return _PLACE.sub(lambda at: _line(parts[int(at[1])]) if at[2] else parts[int(at[1])], spanish)
