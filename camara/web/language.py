"""Messages and dates as a visitor reads them."""

from datetime import date
from functools import partial

from babel.dates import format_date

from camara.core.messages import Message
from camara.core.translation import Language, Translator
from camara.db.wording import recall
from camara.web.visit import Visit

_LOCALES = {"es": "es_MX", "en": "en_GB"}


def translated(visit: Visit, text: str) -> str:
    def stored(text: str) -> Message | None:
        return recall(visit.tx, text) if visit.has_tx and " " in text else None

    return Translator(visit.language, partial(day, visit.language), stored)(text)


def day(language: Language, value: date | str, pattern: str = "d MMM y") -> str:
    found = date.fromisoformat(value) if isinstance(value, str) else value
    return format_date(found, pattern, _LOCALES[language])
