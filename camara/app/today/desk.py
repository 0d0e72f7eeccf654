"""One portfolio's books, read once for all the tasks that follow from them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from camara.billing.open_items import OpenItem, open_items
from camara.context import Context
from camara.core.tasks import Do, Task
from camara.db.database import Database, Tx
from camara.payments.funds import Funds, funds
from camara.payments.orders import Run, open_run
from camara.payments.proposal import Proposal, propose


@dataclass(frozen=True)
class Desk:
    tx: Tx
    # For a rehearsal, which needs a transaction that may write.
    database: Database
    context: Context
    portfolio: str

    @property
    def today(self) -> date:
        return self.context.today

    @cached_property
    def items(self) -> list[OpenItem]:
        return open_items(self.tx, self.portfolio)

    @cached_property
    def to_pay(self) -> dict[str, OpenItem]:
        """What the house owes and will pay, the earliest first."""
        owed = (each for each in self.items if each.side != "receivable" and each.free)
        return {each.folio: each for each in owed if each.awaits != "release"}

    @cached_property
    def cash(self) -> Funds:
        return funds(self.tx, self.portfolio, self.today)

    @cached_property
    def run(self) -> Run | None:
        return open_run(self.tx, self.portfolio)

    @cached_property
    def proposal(self) -> Proposal:
        pay_on = self.context.calendar.on_or_after(self.today)
        return propose(self.tx, self.context, self.portfolio, pay_on)

    @cached_property
    def payday(self) -> date:
        return self.context.rulebook(self.tx, self.portfolio).first_payday(self.today)

    @property
    def next_payday(self) -> date:
        """The deadline of whatever stands in the way of every payment."""
        return min((each.due_on for each in self.to_pay.values()), default=self.today)

    def task(
        self,
        do: Do,
        text: str,
        due_on: date,
        subject: object = "",
        amount: Decimal | None = None,
        *,
        yours: bool = True,
    ) -> Task:
        return Task(do, text, due_on, self.portfolio, str(subject), amount, yours)


def to_decide_by(context: Context, arose_on: date) -> date:
    return context.calendar.add(arose_on, context.rules.today.decide_business_days)


def by_party(items: Iterable[OpenItem]) -> dict[str, list[OpenItem]]:
    found = defaultdict(list)
    for item in items:
        found[item.party].append(item)
    return dict(sorted(found.items()))
