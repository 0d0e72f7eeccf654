"""What every use case needs to know besides its own arguments."""

from dataclasses import dataclass
from datetime import date

from camara.config.rules import Rules
from camara.config.settings import House
from camara.core.calendar import BankCalendar


@dataclass(frozen=True, slots=True)
class Context:
    actor: str
    today: date
    rules: Rules
    calendar: BankCalendar
    house: House
