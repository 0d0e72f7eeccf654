"""What the product tells people, kept as an id and its values so that it can be translated.

A message is also its English text, so it is printed, compared and stored as any string is.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache, wraps
from string import Formatter
from typing import Any, Self


class Message(str):
    """`id` is the English, with `{}` for each of the `values`. With none, it is just the text."""

    id: str
    # Each is a date, a message, or text that no language changes.
    values: tuple[str | date, ...]

    def __new__(cls, text: str, id: str | None = None, values: Iterable[str | date] = ()) -> Self:
        made = super().__new__(cls, text)
        made.id, made.values = text if id is None else id, tuple(values)
        return made

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str.__str__(self), self.id, self.values

    def __str__(self) -> str:
        """Stay a message, so that `str(error)` is one too."""
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other))

    def __radd__(self, other: str) -> str:
        return joined("", (other, self))


def say(id: str, /, *given: object) -> str:
    """Word a message, as `str.format` would.

    `{!t}` marks a value that is the product's own wording, such as a state or a stored note, and so
    is translated too. Any other text, such as the name of a file, never is.
    """
    if not given:
        return id if isinstance(id, Message) else Message(english(id), id)
    values = [_value(each, *place) for each, place in zip(given, _parsed(id)[1], strict=True)]
    return Message(english(filled(id, values)), id, values)


def filled(id: str, values: Sequence[str | date]) -> str:
    """Put values that are already written out in their places."""
    pairs = zip(_parsed(id)[0], [*values, ""], strict=True)
    return "".join([f"{piece}{value}" for piece, value in pairs])


def joined(separator: str, parts: Iterable[object]) -> str:
    """Put several messages in a row."""
    values = [_value(each, "", "t") for each in parts]
    text = separator.join(map(str, values))
    return Message(text, separator.join(["{}"] * len(values)), values)


def counted(count: int, noun: str) -> str:
    return say(f"{{:,}} {noun}" if count == 1 else f"{{:,}} {noun}s", count)


def english(text: str) -> str:
    """Every message passes through here, so a test can show that nothing hangs on its wording."""
    return text


def keeping_messages(clean: Callable[[str], str]) -> Callable[[str], str]:
    """Have a function that cleans text give back a message as one, with its values cleaned too."""

    @wraps(clean)
    def cleaned(text: str) -> str:
        result = clean(text)
        if not isinstance(text, Message):
            return result
        if result == text:
            return text
        values = [cleaned(each) if isinstance(each, str) else each for each in text.values]
        return Message(result, text.id if values else None, values)

    return cleaned


@lru_cache(maxsize=4096)
def _parsed(id: str) -> tuple[list[str], list[tuple[str, str | None]]]:
    """Return the text before each value and after the last, and how each value is written."""
    pieces, places = [""], []
    for text, name, spec, conversion in Formatter().parse(id):
        pieces[-1] += text
        if name is not None:
            pieces.append("")
            places.append((spec or "", conversion))
    return pieces, places


def _value(given: object, spec: str, conversion: str | None) -> str | date:
    if conversion == "r" or spec:
        return format(repr(given) if conversion == "r" else given, spec)
    if type(given) is date:
        return given
    text = str(given)
    return Message(text) if conversion == "t" and not isinstance(text, Message) else text
