"""A message in its reader's language, from the gettext catalogue `spanish.po`.

A translation places the message's values with `{0}`, `{1}` and so on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Literal

from camara.core.messages import Message, filled

Language = Literal["es", "en"]

CATALOGUE = Path(__file__).with_name("spanish.po")


@cache
def catalogue() -> dict[str, str]:
    from babel.messages.pofile import read_po  # Slow to load, and most commands translate nothing.

    with CATALOGUE.open("rb") as file:
        return {str(n.id): str(n.string) for n in read_po(file) if n.id and n.string}


@dataclass(frozen=True, slots=True)
class Translator:
    language: Language
    day: Callable[[date], str] = str
    # Finds the message that a stored text was.
    recall: Callable[[str], Message | None] = lambda _: None

    def __call__(self, text: str) -> str:
        """Translate what the product worded, and never users' own text. With no id, it stays."""
        message = text if isinstance(text, Message) else Message(text)
        if not message.values and message.id not in catalogue():
            message = self.recall(text) or message
        values = [self._shown(each) for each in message.values]
        if self.language == "es" and message.id in catalogue():
            return catalogue()[message.id].format(*values) if values else catalogue()[message.id]
        return filled(message.id, values) if values else message.id

    def _shown(self, value: str | date) -> str:
        if isinstance(value, date):
            return self.day(value)
        return self(value) if isinstance(value, Message) else value
