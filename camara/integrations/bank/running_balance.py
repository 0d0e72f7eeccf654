"""Making a statement of an export's rows, whose running balances prove that none is missing."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import total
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


def by_the_day(rows: Sequence[Row]) -> list[Row]:
    """Put in order the rows of a file with one balance a day, and give each its own balance.

    That balance is on a day's last row, or on its first if the whole file is newest first.
    """
    days = [list(lines) for _, lines in groupby(rows, lambda row: row.day)]
    is_newest_first = rows[0].day > rows[-1].day
    ordered: list[Row] = []
    for lines in reversed(days) if is_newest_first else days:
        if is_newest_first and lines[0].has_balance:
            lines.reverse()
        _require_balances(lines[-1:])
        if any(each.has_balance for each in lines[:-1]):
            _require_balances(lines)
            ordered += lines
            continue
        balance = lines[-1].balance - total(each.credit - each.debit for each in lines)
        for row in lines:
            balance += row.credit - row.debit
            ordered.append(replace(row, balance=balance, has_balance=True))
    return ordered


def _require_balances(rows: Sequence[Row]) -> None:
    for row in (each for each in rows if not each.has_balance):
        raise InputError("{!t}: each line needs its balance, or else each day's last", row.place)


def statement_of(account: str, rows: Sequence[Row], movements: Sequence[Movement]) -> BankStatement:
    _require_balances(rows)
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
