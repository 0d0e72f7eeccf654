"""The journal for an ERP: between two days, over all portfolios, in the accountant's chart."""

from collections.abc import Iterator
from datetime import date

from camara.accounting.books import book_months
from camara.accounting.chart import chart_of
from camara.accounting.vouchers import Vouchers
from camara.audit.reports.values import Cells, Report, check_order, debit_and_credit
from camara.context import Context
from camara.core.calendar import Month
from camara.core.messages import say
from camara.core.money import rounded
from camara.db.database import Tx

COLUMNS = (
    "entry", "date", "real_date", "portfolio", "cause", "description", "account_number",
    "account_name", "debit", "credit", "uuid", "rfc", "tracking_key",
)  # fmt: skip


def erp_journal(tx: Tx, context: Context, first: date, last: date) -> Report:
    """Every row is made before any is given, so an account with no mapping stops it whole."""
    check_order(first, last)
    title = say("Journal of {} for an ERP, from {} to {}", context.house.name, first, last)
    began = tx.value("SELECT min(effective_on) FROM journal_entry") or date.max
    first, last = max(first, began), min(last, context.today)
    return Report(title, COLUMNS, list(_rows(tx, context, first, last)) if first <= last else [])


def _rows(tx: Tx, context: Context, first: date, last: date) -> Iterator[Cells]:
    for books in book_months(tx, context, Month.of(first), Month.of(last)):
        chart, entries = (
            chart_of(tx, books.month),
            [n for n in books.entries if first <= n.day <= last],
        )
        vouchers = Vouchers(tx, context, books.month, entries)
        for entry in entries:
            behind = vouchers.behind(entry)
            heading = entry.number, entry.day, entry.real_day, entry.portfolio, entry.cause
            references = (
                " ".join(each.uuid for each in behind.vouchers),
                " ".join(behind.rfcs),
                " ".join(
                    n.tracking_key
                    for n in (behind.line.movement, *behind.line.movement.parts)
                    if n.tracking_key
                )
                if behind.line
                else "",
            )
            for each in entry.postings:
                account = chart.account_for(*entry.place(each))
                sides = debit_and_credit(rounded(each.amount))
                yield *heading, entry.description, account.number, account.name, *sides, *references
