"""MT940 statements: their balances, numbers and pages."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from camara.integrations.bank.mt940_details import read_movement
from camara.integrations.bank.mt940_figures import read_balance, read_line
from camara.integrations.bank.mt940_messages import Message, read_messages
from camara.integrations.bank.references import without_shared_references
from camara.integrations.bank.values import BankStatement

_NUMBER = re.compile(r"([0-9]{1,5})(?: ?/ ?([0-9]{1,5})?)?")


def read_mt940(data: bytes) -> list[BankStatement]:
    """One value for each message, since each page has balances that prove it."""
    statements = [_statement(message) for message in read_messages(data)]
    by_account: dict[str, list[BankStatement]] = defaultdict(list)
    for each in statements:
        by_account[each.account].append(each)
    counted = {account for account, own in by_account.items() if _are_counted(own)}
    return [
        each if each.account in counted else replace(each, sequence=None) for each in statements
    ]


def join_pages(statements: Sequence[BankStatement]) -> list[BankStatement]:
    """The statements with their pages joined, so that like lines on two pages stay two lines."""
    joined: list[list[BankStatement]] = []
    latest: dict[str, list[BankStatement]] = {}
    for page in statements:
        if page.account in latest and _continues(latest[page.account][-1], page):
            latest[page.account].append(page)
        else:
            latest[page.account] = [page]
            joined.append(latest[page.account])
    return [_as_one(pages) if len(pages) > 1 else pages[0] for pages in joined]


def _as_one(pages: Sequence[BankStatement]) -> BankStatement:
    movements = without_shared_references([each for page in pages for each in page.movements])
    last = pages[-1]
    return replace(
        pages[0], closing=last.closing, closing_date=last.closing_date, movements=movements
    )


def _continues(before: BankStatement, page: BankStatement) -> bool:
    follows = (before.currency, before.closing) == (page.currency, page.opening)
    return page.is_continuation and follows and bool(before.balanced and page.balanced)


def _statement(message: Message) -> BankStatement:
    opening = read_balance(message.header["60"])
    closing = read_balance(message.header["62"], opening.currency)
    number = _NUMBER.fullmatch(message.text("28"))
    page = int(number[2] or 1) if number else 1
    is_continuation = message.header["60"].option == "M"
    name = message.text("20") or closing.day.isoformat()
    movements = [
        read_movement(read_line(line, opening.currency), details)
        for line, *details in message.entries
    ]
    return BankStatement(
        id=f"{name} page {page}" if is_continuation and page > 1 else name,
        account=message.text("25"),
        currency="+".join(sorted({opening.currency, closing.currency})),
        opening=opening.amount,
        closing=closing.amount,
        opening_date=opening.day,
        closing_date=closing.day,
        sequence=_sequence(int(number[1]), closing.day) if number else None,
        movements=without_shared_references(movements),
        is_notification=False,
        is_continuation=is_continuation,
    )


def _sequence(number: int, day: date) -> int | None:
    """Some banks write zero, or the date, which would show a gap after each weekend."""
    dates = {int(f"{day:{form}}") for form in ("%j", "%y%j", "%m%d")}
    return None if number == 0 or number in dates else number


def _are_counted(statements: Sequence[BankStatement]) -> bool:
    """Whether an account's numbers behave like a count, as far as one file can show."""
    for before, after in pairwise(statements):
        if before.sequence is None or after.sequence is None or before == after:
            continue
        step = after.sequence - before.sequence
        if step == 0 and not after.is_continuation:
            return False
        if step > 0 and (after.opening_date or date.max) < (before.closing_date or date.min):
            return False  # They overlap, so it is downloads that are counted.
    return True
