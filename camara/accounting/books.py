"""The journal as an accountant keeps it: in pesos, with income, cost, and IVA on a cash basis.

The journal itself keeps its accounts. These are worked out from it, and the chart then maps them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from camara.accounting.iva import PAID, Movement, Way, movements
from camara.billing import accounts
from camara.billing.issuing import XML_CITED
from camara.context import Context
from camara.core.calendar import Month
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.entries import PESOS, Posting, merged, move
from camara.ledger.kinds import Kind, reversed_key_sql
from camara.payments.bank_lines import FEE_PAYEE, IVA_PAYEE

INCOME, COST = "Income", "Cost"
CHARGED_PENDING, COLLECTED = "IVA:Charged:Pending", "IVA:Charged:Collected"
CREDITABLE_PENDING, IVA_PAID = "IVA:Creditable:Pending", "IVA:Creditable:Paid"
PAYABLE, IN_FAVOUR = "IVA:Payable", "IVA:InFavour"
# The house declares these as one, so they are of no portfolio.
_DECLARED = (COLLECTED, IVA_PAID, PAYABLE, IN_FAVOUR)
_OF_IVA = (
    accounts.CLEARING_IVA,
    accounts.MARKET_DAY_IVA,
    accounts.OPERATOR_FEE_IVA,
    accounts.OPERATOR_ROUNDING,
)

# A payment of the operator's stays in its own account until a run sends it.
_MOVED = {
    accounts.BANK_IVA: IVA_PAID,
    accounts.of(accounts.REFUND, IVA_PAYEE): PAYABLE,
    accounts.of(accounts.REFUND, FEE_PAYEE): accounts.OPERATOR_FEE,
}

_KEY = reversed_key_sql("idempotency_key")
# `by_house` is known for a document. `pays` is for an entry by which the operator's IVA can leave.
_POSTINGS = f"""(
    SELECT e.*, leg, account, amount, by_house,
           split_part({_KEY}, ':', 1) IN ('{Kind.MATCH}', '{Kind.ITEM}') AS pays
    FROM journal_entry e JOIN posting USING (portfolio, seq) LEFT JOIN (
        SELECT portfolio, {Kind.DOCUMENT.key_sql("fuf", "close")} AS key, by_house
        FROM issued_document
    ) d ON (d.portfolio, d.key) = (e.portfolio, {_KEY})
    WHERE commodity = '{PESOS}'
) p"""

# By portfolio and account. A debit is positive.
Sums = dict[tuple[str | None, str], Decimal]


@dataclass(frozen=True, slots=True)
class BookEntry:
    """The entry that ends a month's IVA is of no portfolio, and has no `seq`."""

    portfolio: str | None
    seq: int | None
    day: date
    real_day: date
    cause: str
    description: str
    postings: Sequence[Posting]
    # What it does to the IVA of documents.
    movements: Sequence[Movement] = ()

    @property
    def number(self) -> str:
        return f"{self.portfolio}-{self.seq}" if self.seq else f"IVA-{Month.of(self.day)}"

    def place(self, posting: Posting) -> tuple[str | None, str]:
        return _place(self.portfolio, posting.account)


@dataclass(frozen=True, slots=True)
class BookMonth:
    month: Month
    opening: Sums
    entries: Sequence[BookEntry]


def book_months(tx: Tx, context: Context, first: Month, last: Month) -> Iterator[BookMonth]:
    """Yield each month's opening balances and entries, over all portfolios."""
    by_entry: dict[tuple[str, int], list[Movement]] = defaultdict(list)
    sums = _posted_before(tx, first)
    for each in movements(tx, context, last.last_day):
        by_entry[each.document.portfolio, each.seq].append(each)
        _add(sums, each.document.portfolio, _of_iva(each) if each.day < first.first_day else ())
    _add(sums, None, _declaring(sums))
    for month in first.through(last):
        opening, entries = dict(sums), list(_entries(tx, month, by_entry))
        for entry in entries:
            _add(sums, entry.portfolio, entry.postings)
        if postings := _declaring(sums):
            day, description = month.last_day, say("The IVA of {}", month)
            entries.append(BookEntry(None, None, day, day, "", description, postings))
            _add(sums, None, postings)
        yield BookMonth(month, opening, entries)


def _posted_before(tx: Tx, month: Month) -> Sums:
    sums: Sums = defaultdict(Decimal)
    sql = f"SELECT portfolio, account, sum(amount), by_house, pays FROM {_POSTINGS} "
    sql += "WHERE effective_on < :day GROUP BY portfolio, account, by_house, pays"
    for portfolio, account, amount, by_house, pays in tx.rows(sql, day=month.first_day):
        _add(sums, portfolio, _restated(Posting(account, amount), by_house=by_house, pays=pays))
    return sums


def _entries(
    tx: Tx, month: Month, by_entry: Mapping[tuple[str, int], Sequence[Movement]]
) -> Iterator[BookEntry]:
    rows = tx.rows(
        "SELECT portfolio, seq, effective_on, coalesce(real_on, effective_on), cause, description, "
        f"account, amount, by_house, pays FROM {_POSTINGS} "
        "WHERE effective_on BETWEEN :first AND :last ORDER BY effective_on, portfolio, seq, leg",
        first=month.first_day,
        last=month.last_day,
    )
    for (portfolio, seq, day, real_day, cause, text), legs in groupby(rows, lambda row: row[:6]):
        own = by_entry.get((portfolio, seq), ())
        postings = [
            each
            for leg in legs
            for each in _restated(
                Posting(leg.account, leg.amount), by_house=leg.by_house, pays=leg.pays
            )
        ]
        postings += (each for movement in own for each in _of_iva(movement))
        if kept := merged(postings):
            yield BookEntry(
                portfolio, seq, day, real_day, cause, text.partition(XML_CITED)[0], kept, own
            )


def _restated(posting: Posting, *, by_house: bool | None, pays: bool) -> Sequence[Posting]:
    """Return what stands for a posting. `by_house` is None unless it is a document's."""
    account, amount = posting.account, posting.amount
    if by_house is None:
        if account == accounts.OPERATOR_FEE_IVA and pays:
            return [Posting(PAYABLE, amount)]
        # Any other movement of IVA is between the operator's own accounts.
        account = accounts.OPERATOR_FUNDS if account.startswith(_OF_IVA) else account
        return [Posting(_MOVED.get(account, account), amount)]
    side = INCOME if by_house else COST
    if account.startswith(_OF_IVA):
        return [Posting(CHARGED_PENDING if by_house else CREDITABLE_PENDING, amount)]
    if account == accounts.RESERVE:  # The house invoices it, and then owes it to the fund.
        return [Posting(f"{INCOME}:Reserve", amount), Posting(f"{COST}:Reserve", -amount), posting]
    if account == accounts.OPERATOR_FEE:
        account = f"{INCOME}:Fee"
    elif account.startswith(accounts.CLEARING):
        account = f"{side}:Charges{account.removeprefix(accounts.CLEARING)}"
    elif account.startswith(accounts.MARKET_DAY):
        account = f"{side}:Market"
    return [Posting(account, amount)]


def _of_iva(movement: Movement) -> Sequence[Posting]:
    """Take IVA out of what is pending. A document's own entry has put it there."""
    if movement.way == Way.INVOICED:
        return ()
    by_house = movement.document.by_house
    if movement.way in PAID:
        other = COLLECTED if by_house else IVA_PAID
    else:
        other = accounts.OPERATOR_FUNDS if movement.way == Way.HISTORY else f"{INCOME}:IVA"
    if by_house:
        return move(movement.iva, debit=CHARGED_PENDING, credit=other)
    return move(movement.iva, debit=other, credit=CREDITABLE_PENDING)


def _declaring(sums: Sums) -> Sequence[Posting]:
    """Net the IVA that was collected, paid, and paid to the SAT into one balance."""
    emptied = [Posting(each, -sums[None, each]) for each in _DECLARED]
    net = total(sums[None, each] for each in _DECLARED)
    return merged([*emptied, Posting(IN_FAVOUR if net > 0 else PAYABLE, net)])


def _add(sums: Sums, portfolio: str | None, postings: Iterable[Posting]) -> None:
    for each in postings:
        sums[_place(portfolio, each.account)] += each.amount


def _place(portfolio: str | None, account: str) -> tuple[str | None, str]:
    return None if account in _DECLARED else portfolio, account
