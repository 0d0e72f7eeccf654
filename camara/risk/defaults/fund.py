"""Money put in the working-capital fund, and the bad debts that it bears (Billing Manual 5.4)."""

from decimal import Decimal

from camara.billing import accounts
from camara.context import Context
from camara.core.money import plain
from camara.db.database import Row, Tx
from camara.folios import MARKET
from camara.notices import raise_notice
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.receipts import Receipts
from camara.payments.verdicts import Verdict, matched, waits
from camara.rulebooks.daily import bad_debt
from camara.rulebooks.daily.participants import participants


def into_the_fund(changes: Changes, line: BankLine) -> Verdict:
    if line.movement.amount < 0:
        return waits("a debit cannot be a deposit")
    entry = line.match(
        "Put in the working-capital fund", [(accounts.RESERVE, line.movement.amount)]
    )
    changes.post(entry)
    return matched(entry.description)


def by_its_concept(changes: Changes, line: BankLine) -> Verdict:
    """A participant more likely meant to pay a debt than to give money, so a person decides."""
    if Receipts(changes, []).payers(line.movement):
        return waits("it comes from another party")
    return into_the_fund(changes, line)


def bear(tx: Tx, context: Context, default: Row, amount: Decimal) -> None:
    """What the fund has lost by a write-off is charged to the market from today."""
    debt = bad_debt.declare(tx, context, default.number, default.party, amount)
    subject = f"Se cargarán ${plain(debt.price)} por MWh comprado, por cuentas incobrables"
    body = (
        f"{debt.folio}: desde el día de operación {debt.declared_on}, y hasta que el Fondo de "
        f"Capital de Trabajo recupere ${debt.balance:,}."
    )
    for party in participants(tx).values():
        raise_notice(
            tx, context.today, f"{MARKET}:{debt.folio}:{party}", subject, body, party=party
        )
