"""What must hold of a statement or notification, taken by itself, before it is booked."""

from collections.abc import Sequence
from datetime import date

from camara.context import Context
from camara.core.calendar import anniversary
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import rounded, total
from camara.integrations.bank import BankStatement, is_account_of
from camara.integrations.bank.accounts import some_account_at
from camara.ledger.entries import PESOS
from camara.registry.bank_accounts import TrustAccount


def of_others(statements: Sequence[BankStatement], accounts: Sequence[TrustAccount]) -> list[str]:
    """Return the accounts to pass over: those that are not ours, in a file that also has ours."""
    named = list(dict.fromkeys(each.account for each in statements))
    others = [n for n in named if not any(is_account_of(each.clabe, n) for each in accounts)]
    return others if len(others) < len(named) and all(others) else []


def account_of(statement: BankStatement, accounts: Sequence[TrustAccount]) -> TrustAccount:
    """Return the trust account that a statement is of."""
    owners = [each for each in accounts if is_account_of(each.clabe, statement.account)]
    if len(owners) > 1 and statement.account == some_account_at(owners[0].clabe[:3]):
        raise InputError(
            "it names no account, and the house has several at that bank: put the account in the "
            "file's name, as in `cuenta {}.txt`",
            owners[0].clabe,
        )
    if len(owners) != 1:
        names = " or ".join(each.portfolio for each in owners)
        whose = say("could be {}'s", names) if owners else say("is no portfolio's")
        raise InputError(
            "statement {!r} is of the account {!r}, which {!t}",
            statement.id,
            statement.account,
            whose,
        )
    return owners[0]


def check_amounts(statement: BankStatement) -> None:
    name = say("statement {!r}", statement.id)
    if statement.currency not in (PESOS, "MXP"):
        raise InputError(
            "{!t} is in {}, and the trust account is in pesos", name, statement.currency
        )
    if any(each.amount != rounded(each.amount) for each in statement.movements):
        raise InputError("{!t} has a fraction of a centavo", name)
    if statement.is_notification:
        return
    if statement.opening is None or statement.closing is None:
        raise InputError("{!t} lacks its opening or its closing balance", name)
    if not statement.balanced:
        reached = statement.opening + total(each.amount for each in statement.movements)
        raise InputError(
            "{!t} closes at {:,}, but its lines give {:,}", name, statement.closing, reached
        )


def check_dates(statement: BankStatement, context: Context, earliest: date) -> None:
    """Refuse a statement of the future, or from before its account can have existed.

    A balance may bear the next business day, as SPEI's ends at 18:00, and a line its value date.
    """
    balances = [] if statement.is_notification else [statement.opening_date, statement.closing_date]
    limits = (
        (balances, context.calendar.add(context.today, 1)),
        ([each.date for each in statement.movements], anniversary(context.today, 1)),
    )
    for days, latest in limits:
        for day in filter(None, days):
            if not earliest <= day <= latest:
                raise InputError(
                    "statement {!r} has the date {}, which cannot be right", statement.id, day
                )
