"""A month's IVA: what was pending, invoiced, collected or paid, and so what is payable."""

from decimal import Decimal

from camara.accounting.iva import PAID, Movement, Way, movements
from camara.audit.reports.values import Cells, Report
from camara.billing import accounts
from camara.context import Context
from camara.core.calendar import Month
from camara.core.messages import say
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx
from camara.invoicing.study_fees import iva_on_fees
from camara.ledger.balances import balances
from camara.ledger.chain import journals

COLUMNS = ("iva_of", "pending_before", *map(str, Way), "pending_after", "iva_due")


def iva_of_month(tx: Tx, context: Context, month: Month, portfolio: str | None = None) -> Report:
    """`iva_due` is positive for what is owed to the SAT, and negative for what is creditable."""
    found = movements(tx, context, month.last_day, portfolio)
    blank = (None,) * (len(COLUMNS) - 2)
    banks = total(
        moved_in(tx, name, accounts.BANK_IVA, month)
        for name in ([portfolio] if portfolio else journals(tx))
    )
    rows = [
        _side(say("Invoiced by the house"), month, [n for n in found if n.document.by_house], 1),
        _side(
            say("Invoiced to the house"), month, [n for n in found if not n.document.by_house], -1
        ),
        (say("On the bank's fees"), *blank, rounded(ZERO - banks)),
    ]
    if studies := iva_on_fees(tx, month, portfolio):
        rows.append((say("On study fees"), *blank, rounded(studies)))
    payable = total(Decimal(str(row[-1])) for row in rows)
    rows.append((say("Payable") if payable >= 0 else say("In favour"), *blank, rounded(payable)))
    title = say("IVA on a cash basis of {} in {}", portfolio or context.house.name, month)
    return Report(title, COLUMNS, rows)


def moved_in(tx: Tx, portfolio: str, account: str, month: Month) -> Decimal:
    """Return how much a month added to an account's balance."""
    before, after = (balances(tx, portfolio, account, on=n.last_day) for n in (month - 1, month))
    return after.of(account) - before.of(account)


def _side(name: str, month: Month, own: list[Movement], sign: int) -> Cells:
    before, by_way = ZERO, dict.fromkeys(Way, ZERO)
    for each in own:
        if each.day in month.days:
            by_way[each.way] += each.iva
        else:
            before += each.iva if each.way == Way.INVOICED else -each.iva
    after = before + by_way[Way.INVOICED] - total(by_way[n] for n in Way if n != Way.INVOICED)
    due = total(sign * by_way[each] for each in PAID)
    return name, *map(rounded, (before, *by_way.values(), after, due))
