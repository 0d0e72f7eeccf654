"""What every use case needs to know besides its own arguments."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal

from camara.config.rules import Rules
from camara.config.settings import Controls, House
from camara.core.calendar import BankCalendar, mexico_city_now
from camara.core.errors import ShadowError
from camara.db.database import Tx
from camara.rulebook import Rulebook


@dataclass(frozen=True, slots=True)
class Context:
    actor: str
    today: date
    rules: Rules
    calendar: BankCalendar
    house: House
    open_rulebook: Callable[[Tx, "Context", str], Rulebook]
    is_sandbox: bool = False
    # The clock, for what must not go by the day on which a long piece of work began.
    now: Callable[[], datetime] = mexico_city_now
    # The hour after which the bank that keeps a CLABE takes no file, if it has one.
    cut_off: Callable[[str], time | None] = lambda _: None
    controls: Controls = field(default_factory=Controls)
    # The most that the bank that keeps a CLABE takes in one transfer, if it has a limit.
    transfer_limit: Callable[[str], Decimal | None] = lambda _: None
    # The party whose user is acting. Such a user may act for no other.
    party: str | None = None
    # Whether the installation only runs beside another system, so that nothing may leave it.
    is_shadow: bool = False
    # Whether a person carries the files of a CLABE to and from its bank's site.
    is_by_hand: Callable[[str], bool] = lambda _: False

    @property
    def mark(self) -> str:
        """What every PDF must say of itself."""
        return "OPERACIÓN EN PARALELO · SIN VALIDEZ · NO PAGAR" if self.is_shadow else ""

    def refuse_in_shadow(self) -> None:
        if self.is_shadow:
            raise ShadowError

    def rulebook(self, tx: Tx, portfolio: str) -> Rulebook:
        return self.open_rulebook(tx, self, portfolio)
