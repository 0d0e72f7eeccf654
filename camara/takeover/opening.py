"""Opening the books of a running portfolio: its history, what is open, its cash and its papers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import takewhile

from camara.billing import accounts
from camara.billing.closing import close_next
from camara.billing.history import Takeover, record_takeover, takeover_of
from camara.billing.history_payments import LeftOpen, close_out, count_as_paid, rounding_uncollected
from camara.billing.holds import release_holds
from camara.billing.open_items import OpenItem, open_items, open_other_item
from camara.billing.results import closes
from camara.context import Context
from camara.contracts.changes import locked
from camara.core.calendar import DAY, Month
from camara.core.errors import RefusedError
from camara.core.messages import counted, say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.integrations.tables.specs_takeover import CARRIED, LATE_PAYMENTS, OPENING_CASH, PAPERS
from camara.invoicing.history import lacking_the_houses_cfdi
from camara.invoicing.standing import awaited_from_parties
from camara.ledger.balances import balances
from camara.mending.unmatching import Unmatching
from camara.payments.bank_lines import bank_lines
from camara.payments.funds import funds, owed_to_operator, uncollected
from camara.payments.opening import first_statement
from camara.payments.orders import runs
from camara.payments.stretches import Statement
from camara.payments.verdicts import Match
from camara.registry.contracts import read_portfolio
from camara.registry.listed_rows import Listed
from camara.rulebook import periods_from
from camara.settlement.gaps import MissingInputsError
from camara.settlement.periods import Period
from camara.takeover import carried, cash, documents, report
from camara.takeover.billed import check_kept, read_billed
from camara.takeover.folder import Folder
from camara.takeover.report import Report

# Is told how many periods are done, and of how many.
Progress = Callable[[int, int], None]


@dataclass(frozen=True, slots=True)
class Opening:
    """All that a portfolio's books are opened from."""

    start: Month
    folder: Folder = field(default_factory=Folder)
    bills_differences: bool = False
    # Books the bank's files that the folder holds.
    book_statements: Callable[[], object] = lambda: None
    # The certificates that CFDIs are checked against.
    authorities: Sequence[bytes] = ()
    progress: Progress = lambda _done, _of: None


@dataclass(frozen=True, slots=True)
class Joining:
    """What a novation adds to a takeover. Its history need not have ended yet."""

    # What its parties have agreed that they owe and are owed, on no statement.
    balances: Sequence[OpenItem]
    # Whether those are all, so that history leaves nothing held.
    are_all: bool


def open_books(
    tx: Tx, context: Context, name: str, opening: Opening, joining: Joining | None = None
) -> Report:
    """Do all of a takeover, and report on it. The caller keeps it or takes it back."""
    folder, rows = opening.folder, opening.folder.rows(OPENING_CASH)
    _clear_the_way(tx, context, name)
    before, cash_before = balances(tx, name), funds(tx, name, context.today)
    with tx.attempt(keep=False):
        opening.book_statements()
        first = first_statement(tx, name)
    cash.check_against_the_bank(rows, first)
    cfdis, told_eve = documents.read_cfdis(folder), cash.eve_in(rows, context.today)
    others = {each.folio for each in open_items(tx, name)}

    carried.carry_in(tx, context, read_portfolio(tx, name), folder.rows(CARRIED), opening.start)
    history = _history(tx, context, name, opening.start, must_have_ended=joining is None)
    billed = read_billed(folder, read_portfolio(tx, name), history)
    keeps_holds = not (joining and joining.are_all)
    taken = Takeover(opening.start.first_day, opening.bills_differences)
    record_takeover(tx, name, taken, [each.line for each in billed])
    issued_on = _close_history(tx, context, name, history, opening.progress)
    check_kept(tx, name, billed)

    eve = told_eve or issued_on or min(opening.start.first_day - DAY, context.today)
    release_holds(tx, context.actor, name, eve)
    items = [each for each in open_items(tx, name) if each.folio not in others]
    left = {n.folio: LeftOpen(n.held, n.held) for n in items if n.held and keeps_holds}
    left |= documents.left_open(tx, name, folder, items, eve)
    fufs = documents.adopt_cfdis(tx, context, name, folder, cfdis, opening.authorities)
    count_as_paid(tx, context, name, items, documents.with_instalments(left, cfdis, fufs), eve)
    for item in joining.balances if joining else ():
        open_other_item(tx, context, name, item, accounts.TAKEOVER, say("Opening balance"))

    on_the_eve = replace(context, today=eve)
    cash.book_balance(tx, on_the_eve, name, rows, first)
    cash.give_to_owners(tx, on_the_eve, name, rows)
    cash.lodge_papers(tx, on_the_eve, name, folder.rows(PAPERS))
    kept = _kept_of_earnings(tx, name, cash.owned_by(rows, "reserve"))
    close_out(tx, context, name, before, kept, max(eve, issued_on or eve))

    posted = report.change_since(tx, name, before)
    owners = list(report.cash_by_owner(rows, cash_before, funds(tx, name, eve)))
    early = [n for n in items if n.fuec and n.due_on > eve and n.folio not in left]
    found = Report(
        name,
        str(opening.start),
        eve,
        len(history),
        len(fufs),
        opening.bills_differences,
        [
            *_of_the_cash(owners, first),
            *_of_the_documents(tx, name, early, eve),
            *_of_late_payments(folder.rows(LATE_PAYMENTS)),
        ],
        owners,
        list(report.owing(tx, posted, eve)),
        list(report.differing(tx, name, billed)),
        list(report.trial_balance(posted)),
    )
    opening.book_statements()
    return found


def _clear_the_way(tx: Tx, context: Context, name: str) -> None:
    """Refuse books that are in use. A receipt that came early has yet to meet its invoice."""
    locked(tx, name)
    if taken := takeover_of(tx, name):
        raise RefusedError("{} was already taken over, from {}.", name, Month.of(taken.start))
    if closes(tx, name):
        raise RefusedError("{} has closed periods, so it can no longer be taken over.", name)
    lines = bank_lines(tx, name, kind=Match.RECEIPT)
    if lines and runs(tx, name, status=["sent"]):
        raise RefusedError("{} has already sent money back, so it cannot be taken over.", name)
    if lines:
        Unmatching(tx, context, name, say("Applied again, after the takeover")).unmatch(lines)


def _history(
    tx: Tx, context: Context, name: str, start: Month, *, must_have_ended: bool
) -> list[Period]:
    """List the periods before `start` whose statements have been issued."""
    rulebook = context.rulebook(tx, name)
    first = rulebook.next_period([])
    if first is None:
        raise rulebook.why_idle()
    if must_have_ended and start < first.last_month:
        raise RefusedError("The first month of {} is {}.", name, first)
    periods = list(takewhile(lambda each: each < Period(start), periods_from(rulebook, first)))
    days = {each: each.scheduled_on(context.rules, context.calendar) for each in periods}
    for period in (n for n in periods if days[n] > context.today and must_have_ended):
        raise RefusedError(
            "The statements of {} are not due until {}, so it is no history yet. Wait, or take "
            "over from an earlier month.",
            period,
            days[period],
        )
    return [each for each in periods if days[each] <= context.today]


def _close_history(
    tx: Tx, context: Context, name: str, history: Sequence[Period], progress: Progress
) -> date | None:
    """Close each period, and return the day of the last statements."""
    closed = None
    for done, period in enumerate(history):
        progress(done, len(history))
        try:
            closed = close_next(tx, context, name, period)
        except MissingInputsError as error:
            raise RefusedError(
                "{!t}\nImport what is missing. If your inputs begin in a later year, put the table "
                "carried in the folder.",
                error,
            ) from error
    progress(len(history), len(history))
    return closed.issued_on if closed else None


def _kept_of_earnings(tx: Tx, name: str, reserve_cash: Decimal) -> Mapping[str, Decimal]:
    """The fund keeps its cash. It and the operator keep what open invoices still owe them."""
    (of_reserve, _), (fee, iva) = uncollected(tx, name), owed_to_operator(tx, name)
    return {
        accounts.RESERVE: reserve_cash + of_reserve,
        accounts.OPERATOR_FEE: fee,
        accounts.OPERATOR_FEE_IVA: iva,
        accounts.OPERATOR_ROUNDING: rounding_uncollected(tx, name),
    }


def _of_the_cash(owners: Sequence[report.Cash], first: Statement | None) -> Iterator[str]:
    [operator] = (each for each in owners if each.owner == "operator")
    if first is None:
        yield say("No bank statement is loaded, so the cash has not been checked against the bank.")
    # Each month's rounding of IVA leaves the operator a few centavos more or less.
    if abs(operator.difference or ZERO) >= 1:
        yield say(
            "The listed cash does not fit what is open, so the operator has {:,} in place of "
            "{:,}. A document may be missing from the list.",
            operator.in_the_books,
            operator.listed,
        )
    elif operator.listed is None and operator.in_the_books:
        yield say("No cash is listed, so the operator is left with {:,}.", operator.in_the_books)


def _of_the_documents(tx: Tx, name: str, early: Sequence[OpenItem], eve: date) -> Iterator[str]:
    for side, whose in (("receivable", say("to collect")), ("payable", say("to pay"))):
        if own := [each for each in early if each.side == side]:
            yield say(
                "Not due by {}, and yet counted as paid since they are not listed: {}, with "
                "{:,} {!t}.",
                eve,
                counted(len(own), "document"),
                total(each.free for each in own),
                whose,
            )
    still_open = [each.folio for each in open_items(tx, name)]
    lacking = [*lacking_the_houses_cfdi(tx, name), *awaited_from_parties(tx, name, still_open)]
    if lacking:
        yield say(
            "Open, and with no CFDI in the folder: {}, such as {}. Without it, none is paid or "
            "gets a payment complement.",
            counted(len(lacking), "document"),
            lacking[0],
        )


def _of_late_payments(rows: Sequence[Listed]) -> Iterator[str]:
    if rows:
        paid = total(row.amount("paid") for row in rows)
        yield say("The first statements bill interest on {:,} that was paid late.", paid)
