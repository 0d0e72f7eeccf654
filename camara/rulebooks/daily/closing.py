"""Closing an operating day: one statement for each account that has something to be billed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from camara.billing.interest import bill_interest, interest_charges
from camara.billing.issuing import heading_of, issue
from camara.billing.manual_charges import ManualCharge, bill_manual_charges, billed_manual_charges
from camara.billing.results import Results, closes, record_close
from camara.context import Context
from camara.db.database import Tx
from camara.folios import MARKET, Fuecd
from camara.ledger.journal import post
from camara.rulebooks.daily.bad_debt import bad_debt_charges, billed_bad_debt
from camara.rulebooks.daily.batches import (
    account_numbers,
    account_systems,
    accounts_awaited,
    take_batches,
)
from camara.rulebooks.daily.days import rounding_entries
from camara.rulebooks.daily.drafting import Placed, billed_documents, place_own, place_reported
from camara.rulebooks.daily.statement_xml import EcdWriter
from camara.settlement.charges import Charge
from camara.settlement.closes import Close
from camara.settlement.daily.cycle import paydays
from camara.settlement.gaps import Gaps
from camara.settlement.periods import Period
from camara.settlement.statements import Dates, Statement


def last_day(done: Sequence[Close]) -> date | None:
    return max((each.period.day for each in done), default=None)


def weekly_dates(context: Context, period: Period, issued_on: date) -> Dates:
    dated = period.scheduled_on(context.rules, context.calendar)
    participant, operator = paydays(dated, issued_on, context.rules, context.calendar)
    return Dates(issued_on, invoice_by=participant, party_pays=participant, house_pays=operator)


def close_day(
    tx: Tx, context: Context, close: Close, done: Sequence[Close], dates: Dates
) -> list[Statement]:
    record_close(tx, context, MARKET, close)
    return bill_day(tx, context, close, done, dates)


def bill_day(
    tx: Tx, context: Context, close: Close, done: Sequence[Close], dates: Dates
) -> list[Statement]:
    """Issue the statements of a close that is on record."""
    days_rules = Results(tx, MARKET, close.number).rules_for(close.period, context.rules)
    of_the_day = replace(context, rules=days_rules)
    take_batches(tx, context.rules, close.period.day, last_day(done), close.number)
    numbers, placed = account_numbers(tx), place_reported(tx, context.rules, close)
    if not close.revision:
        gaps = Gaps()
        awaited = accounts_awaited(tx, context.rules, close.period.day, last_day(done))
        but = [numbers[each] for each in awaited]
        interest = bill_interest(tx, of_the_day, MARKET, close, gaps, but)
        gaps.refuse_if_any(f"{MARKET} {close.period}")
        manual = bill_manual_charges(tx, of_the_day, MARKET, close, but)
        for account, charge in own_charges(of_the_day, interest, manual, numbers):
            placed[account].append(place_own(close, account, charge))
    reissued = _reissued_in(tx, close)
    levied = bad_debt_charges(tx, of_the_day, close, sorted(placed.keys() - reissued.keys()))
    for account, charge in [*levied.items(), *_carried_over(tx, of_the_day, close)]:
        placed[account].append(place_own(close, account, charge))

    days = _record_days(tx, context, close, placed)
    statements = [
        Statement(
            Fuecd(close.period.day, account),
            numbers[account],
            close.number,
            str(close.period),
            dates,
            tuple(billed_documents(placed[account], dates)),
        )
        for account in sorted(placed)
    ]
    writer = EcdWriter(context.rules, placed, account_systems(tx))
    heading = heading_of(tx, of_the_day, MARKET, close, dates)
    issue(tx, context, heading, statements, writer.write)
    post(tx, MARKET, context.actor, list(rounding_entries(tx, close, days)))
    return statements


def own_charges(
    context: Context,
    interest: Mapping[int, Charge],
    manual: Sequence[tuple[ManualCharge, Charge]],
    numbers: Mapping[str, int],
) -> Iterator[tuple[str, Charge]]:
    """Yield each with its account. Interest takes a code that means nothing else to CENACE."""
    own = context.rules.daily.interest
    for account, number in numbers.items():
        if (charge := interest.get(number)) and charge.amount:
            yield account, replace(charge, code=own.code, name=own.name)
        yield from ((account, each) for asked, each in manual if asked.contract == number)


def own_charges_of(tx: Tx, context: Context, close: Close) -> list[tuple[str, Charge]]:
    """Work out again all that the operator added to a close's statements."""
    own = [*billed_bad_debt(tx, context, close).items(), *_carried_over(tx, context, close)]
    if not close.revision:
        gaps = Gaps()
        interest = interest_charges(tx, context, MARKET, close, gaps)
        gaps.refuse_if_any(f"{MARKET} {close.period}")
        manual = billed_manual_charges(tx, context, MARKET, close)
        own += own_charges(context, interest, manual, account_numbers(tx))
    return own


def _carried_over(tx: Tx, context: Context, close: Close) -> Iterator[tuple[str, Charge]]:
    """A reissued statement keeps the operator's own charges of the one that it replaces."""
    for account, number in _reissued_in(tx, close).items():
        earlier = own_charges_of(tx, context, closes(tx, MARKET)[number - 1])
        yield from (each for each in earlier if each[0] == account)


def _reissued_in(tx: Tx, close: Close) -> dict[str, int]:
    """Return each account whose statement a close cancels, with the close that had issued it."""
    sql = "SELECT fuec, close FROM cancellation WHERE (portfolio, cancelled_in) = (:p, :close)"
    rows = tx.rows(sql, p=MARKET, close=close.number) if close.revision else ()
    return {Fuecd.parse(fuec).account: number for fuec, number in rows}


def _record_days(
    tx: Tx, context: Context, close: Close, placed: Mapping[str, Sequence[Placed]]
) -> list[str]:
    """Each day that the close bills, with the rule tables that it was billed by."""
    results = Results(tx, MARKET, close.number)
    days = sorted({str(close.period), *(n.line.period for each in placed.values() for n in each)})
    for period in map(Period.parse, days):
        results.record(period, results.rules_for(period, context.rules), ())
    return days
