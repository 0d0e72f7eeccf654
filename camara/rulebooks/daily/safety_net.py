"""The daily market's safety net: a guarantee for each participant, and the fund behind them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Self

from camara.context import Context
from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.core.money import plain
from camara.db.database import Tx
from camara.folios import MARKET
from camara.notices import raise_notice
from camara.risk.defaults.answers import called_for
from camara.rulebooks.daily import bad_debt, escalation
from camara.rulebooks.daily.participants import first_accounts, participants


@dataclass(frozen=True, slots=True)
class MarketNet:
    """It is its own `WorkingFund` (Billing Manual 5.4) and `Escalation` (5.3.2)."""

    tx: Tx
    context: Context
    declares_defaults = True

    @property
    def fund(self) -> Self:
        return self

    @property
    def escalation(self) -> Self:
        return self

    def holders(self) -> Mapping[int, str]:
        return participants(self.tx)

    def kept_under(self) -> Mapping[int, int]:
        return first_accounts(self.tx)

    def called_for(self) -> Mapping[str, Sequence[Decimal]]:
        return called_for(self.tx, MARKET)

    def answering_for(self, contract: int) -> tuple[int, str]:
        if (first := self.kept_under().get(contract)) is None:
            raise NotFoundError("{} has no account {:03}.", MARKET, contract)
        return first, self.holders()[first]

    def bear(self, default: int, party: str, amount: Decimal) -> None:
        """Charge the loss to the market from today."""
        debt = bad_debt.declare(self.tx, self.context, default, party, amount)
        subject = say(
            "${} will be charged on each MWh bought, for bad debts", plain(debt.price_per_mwh)
        )
        body = say(
            "{}: from the operating day {}, until the working-capital fund has recovered ${:,}.",
            debt.folio,
            debt.declared_on,
            debt.balance,
        )
        for each in self.holders().values():
            key = f"{MARKET}:{debt.folio}:{each}"
            raise_notice(self.tx, self.context.today, key, subject, body, party=each)

    def note_recovered(self, default: int, amount: Decimal) -> None:
        bad_debt.note_recovered(self.tx, default, amount)

    def notify(self) -> None:
        escalation.notify(self.tx, self.context)

    def margins(self, on: date) -> Mapping[int, Decimal]:
        doubled = escalation.under(self.tx, replace(self.context, today=on), "doubled margin")
        factor = self.context.rules.market_defaults.doubled_margin
        return {number: factor for number, party in self.holders().items() if party in doubled}

    def published(self) -> Iterator[tuple[str, str, date]]:
        """Only repeated defaults are published (Billing Manual 5.3.2(b))."""
        for party, measure in escalation.under(self.tx, self.context, "publication").items():
            yield party, say("repeated defaults in the daily market"), measure.since
