"""The money that a run sends back, which whoever approves it is shown apart."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.open_items import items_named
from camara.db.database import Tx
from camara.payments.bank_lines import is_an_excess, line_of_refund
from camara.payments.orders import Run


@dataclass(frozen=True, slots=True)
class Refund:
    folio: str
    party: str
    amount: Decimal
    # The transfer that it came in, and whether all of that goes back, as nothing was owed.
    line: str
    date: date
    text: str
    owed_nothing: bool


def refunds_in(tx: Tx, run: Run) -> list[Refund]:
    payments = [order.payment for order in run.orders if is_an_excess(order.payment.folio)]
    items = items_named(tx, run.portfolio, [each.folio for each in payments])
    totals, found = {item.folio: item.total for item in items}, []
    for each in payments:
        line = line_of_refund(tx, run.portfolio, each.folio)
        came, is_whole = line.movement, totals[each.folio] == line.movement.amount
        found.append(
            Refund(each.folio, each.party, each.amount, str(line), came.date, came.text, is_whole)
        )
    return found
