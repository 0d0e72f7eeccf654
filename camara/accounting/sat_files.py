"""A month in the accountant's chart: its balanza, and the files that the SAT takes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple
from decimal import Decimal

from camara.accounting.books import BookMonth, book_months
from camara.accounting.chart import Chart, chart_of
from camara.accounting.vouchers import Vouchers
from camara.audit.reports.values import Report
from camara.billing import accounts
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import InputError, RefusedError, SetupError
from camara.core.messages import say
from camara.core.money import rounded
from camara.core.translation import Translator
from camara.db.database import Tx
from camara.db.wording import recall
from camara.integrations.sat import ledgers
from camara.integrations.sat.ledgers import Balance, Leg, Order, Poliza, SatFile

BALANZA_COLUMNS = ("account_number", "account_name", "opening", "debits", "credits", "closing")
# The form of the SAT's number, for an audit, a cross-check, a refund and a compensation.
_NUMBERS = {
    **dict.fromkeys(("AF", "FC"), "[A-Z]{3}[0-9]{7}/[0-9]{2}"),
    **dict.fromkeys(("DE", "CO"), "[A-Z]{2}[0-9]{12}"),
}


def balanza(tx: Tx, context: Context, month: Month) -> list[Balance]:
    [books] = book_months(tx, context, month, month)
    return list(_balances(books, chart_of(tx, month)))


def balanza_report(tx: Tx, context: Context, month: Month) -> Report:
    rows = map(astuple, balanza(tx, context, month))
    return Report(say("Balanza of {} for {}", context.house.name, month), BALANZA_COLUMNS, rows)


def sat_files(
    tx: Tx, context: Context, month: Month, *, amends: bool = False, order: Order | None = None
) -> list[SatFile]:
    """Write the catálogo and the balanza, and the pólizas if the SAT has asked for them."""
    if not (rfc := context.house.rfc):
        raise SetupError("The SAT's files need the house's rfc, under [house] in camara.toml.")
    if month.first_day > context.today:
        raise InputError("{} has not begun.", month)
    [books], chart = book_months(tx, context, month, month), chart_of(tx, month)
    files = [
        ledgers.catalogo(rfc, month, chart.accounts),
        ledgers.balanza(rfc, month, _balances(books, chart), context.today if amends else None),
    ]
    if order and not books.entries:
        raise RefusedError("{} has no entries, and so no pólizas.", month)
    if order:
        files.append(ledgers.polizas(rfc, month, _polizas(tx, context, books, chart), order))
    return files


def order_of(number: str | None, reason: str | None) -> Order | None:
    """With no reason given, an order's number is of an audit, and a procedure's of a refund."""
    if not (number or reason):
        return None
    number = (number or "").upper()
    for each in [reason] if reason else _NUMBERS:
        if re.fullmatch(_NUMBERS[each], number):
            return Order(each, number)
    raise InputError(
        "For AF or FC, give a number such as ABC1234567/26. For DE or CO, one such as "
        "AB123456789012."
    )


def _balances(books: BookMonth, chart: Chart) -> Iterator[Balance]:
    opening, debits, credits = (defaultdict[str, Decimal](Decimal) for _ in range(3))
    moved = [(entry.place(each), each.amount) for entry in books.entries for each in entry.postings]
    for sums, amounts in (
        (opening, [(place, amount) for place, amount in books.opening.items() if amount]),
        (debits, [(place, amount) for place, amount in moved if amount > 0]),
        (credits, [(place, -amount) for place, amount in moved if amount < 0]),
    ):
        for place, amount in amounts:
            for number in chart.with_parents(chart.account_for(*place).number):
                sums[number] += amount
    for each in chart.accounts:
        before, debit, credit = opening[each.number], debits[each.number], credits[each.number]
        sign = 1 if each.nature == "D" else -1
        figures = sign * before, debit, credit, sign * (before + debit - credit)
        yield Balance(each.number, each.name, *(rounded(n) for n in figures))


def _polizas(tx: Tx, context: Context, books: BookMonth, chart: Chart) -> Iterator[Poliza]:
    vouchers = Vouchers(tx, context, books.month, books.entries)
    spanish = Translator("es", recall=lambda text: recall(tx, text))
    for entry in books.entries:
        behind, legs = vouchers.behind(entry), list[Leg]()
        for each in entry.postings:
            line = behind.line if each.account.startswith(accounts.BANK) else None
            # A line that is taken out again was no transfer.
            is_booked = line and each.amount == line.movement.amount
            transfers = list(vouchers.transfers(entry, line)) if line and is_booked else []
            account = chart.account_for(*entry.place(each))
            legs.append(Leg(account, each.amount, () if legs else behind.vouchers, transfers))
        concept = " · ".join(filter(None, (entry.cause, spanish(entry.description))))
        yield Poliza(entry.number, entry.day, concept, legs)
