"""Making a statement of an export's rows, whose running balances prove that none is missing."""

from collections.abc import Sequence
from itertools import pairwise

from camara.core.errors import InputError
from camara.core.messages import say
from camara.integrations.bank.export_rows import Row
from camara.integrations.bank.references import without_shared_references
from camara.integrations.bank.values import BankStatement, Movement


def breaks(rows: Sequence[Row]) -> list[str]:
    """Each place where a balance does not follow from the one before. Rows come oldest first."""
    return [
        say(
            "{!t}: the balance is {:,}, but {!t} and this line give {:,}: a line is missing, "
            "repeated or altered",
            row.place,
            row.balance,
            before.place,
            reached,
        )
        for before, row in pairwise(rows)
        if (reached := before.balance + row.credit - row.debit) != row.balance
    ]


def statement_of(account: str, rows: Sequence[Row], movements: Sequence[Movement]) -> BankStatement:
    if found := breaks(rows):
        raise InputError(found[0])
    days = sorted({row.day for row in rows})
    return BankStatement(
        id=say("{} to {}", days[0], days[-1]) if len(days) > 1 else str(days[0]),
        account=account,
        currency="MXN",
        opening=rows[0].balance - rows[0].credit + rows[0].debit,
        closing=rows[-1].balance,
        opening_date=days[0],
        closing_date=days[-1],
        sequence=None,
        movements=without_shared_references([each for each in movements if each.amount]),
        is_notification=False,
    )
