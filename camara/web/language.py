"""Showing a message in its reader's language, from the gettext catalogue `spanish.po`.

A translation places the message's values with `{0}`, `{1}` and so on. A stored text is first found
again as the message that it was. Whatever has no translation is shown as it is.
"""

from datetime import date
from functools import cache
from pathlib import Path

from babel.dates import format_date
from babel.messages.pofile import read_po

from camara.core.messages import Message, filled
from camara.db.wording import recall
from camara.web.visit import Language, Visit

CATALOGUE = Path(__file__).with_name("spanish.po")

_LOCALES = {"es": "es_MX", "en": "en_GB"}


@cache
def catalogue() -> dict[str, str]:
    with CATALOGUE.open("rb") as file:
        return {str(n.id): str(n.string) for n in read_po(file) if n.id and n.string}


def translated(visit: Visit, text: str) -> str:
    """Translate a text that the product worded. Users' own text must not be given to this."""
    if not (isinstance(text, Message) and text.values):
        if text in catalogue():
            return catalogue()[text] if visit.language == "es" else text
        stored = recall(visit.tx, text) if visit.has_tx and " " in text else None
        return translated(visit, stored) if stored else text
    values = [_shown(visit, each) for each in text.values]
    if visit.language == "es" and text.id in catalogue():
        return catalogue()[text.id].format(*values)
    return filled(text.id, values)


def day(language: Language, value: date | str, pattern: str = "d MMM y") -> str:
    found = date.fromisoformat(value) if isinstance(value, str) else value
    return format_date(found, pattern, _LOCALES[language])


def _shown(visit: Visit, value: str | date) -> str:
    if isinstance(value, date):
        return day(visit.language, value)
    return translated(visit, value) if isinstance(value, Message) else value
