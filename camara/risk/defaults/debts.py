"""What a contract has left unpaid, and whose money that is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from camara.billing.open_items import OpenItem, open_items, spread
from camara.context import Context
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.payments.funds import uncollected


@dataclass(frozen=True, slots=True)
class Debt:
    items: Sequence[OpenItem]
    # The reserve fund's interest and penalties, and the operator's fee, are the last to be paid.
    for_reserve: Decimal
    for_operator: Decimal

    @property
    def total(self) -> Decimal:
        return total(item.open for item in self.items)

    @property
    def for_payees(self) -> Decimal:
        return self.total - self.for_reserve - self.for_operator


def overdue(tx: Tx, context: Context, portfolio: str) -> dict[int, list[OpenItem]]:
    """By contract, or by participant. What the payees wait for comes first, then the oldest."""
    found, first = defaultdict(list), context.rulebook(tx, portfolio).safety_net.kept_under()
    for item in sorted(open_items(tx, portfolio), key=lambda item: item.for_reserve):
        if item.is_overdue(context.today) and item.contract is not None:
            found[first.get(item.contract, item.contract)].append(item)
    return dict(found)


def debt_of(tx: Tx, portfolio: str, items: Sequence[OpenItem]) -> Debt:
    of_reserve, of_both = uncollected(tx, portfolio, [item.folio for item in items])
    return Debt(items, of_reserve, of_both - of_reserve)


def paying(tx: Tx, portfolio: str, debt: Debt, amount: Decimal) -> dict[str, Decimal]:
    """The payees' part of every statement comes before any statement's fee or interest."""
    statements: dict[str, list[OpenItem]] = defaultdict(list)
    for item in debt.items:
        statements[item.fuec or item.folio].append(item)
    of_payees: dict[str, Decimal] = {}
    for items in statements.values():
        most = debt_of(tx, portfolio, items).for_payees
        of_payees |= spread(most, ((item.folio, item.open) for item in items))
    first = spread(amount, of_payees.items())
    left = ((item.folio, item.open - first.get(item.folio, ZERO)) for item in debt.items)
    rest = spread(amount - total(first.values()), left)
    return {folio: first.get(folio, ZERO) + rest.get(folio, ZERO) for folio in first | rest}
