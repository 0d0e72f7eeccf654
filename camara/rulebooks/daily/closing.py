"""Closing an operating day: one statement for each account that has something to be billed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from camara.billing.interest import bill_interest
from camara.billing.issuing import heading_of, issue
from camara.billing.manual_charges import ManualCharge, bill_manual_charges
from camara.billing.results import Results, record_close
from camara.context import Context
from camara.db.database import Tx
from camara.folios import MARKET, Fuecd
from camara.ledger.journal import post
from camara.rulebooks.daily.bad_debt import bad_debt_charges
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
    for account, charge in bad_debt_charges(tx, of_the_day, close, sorted(placed)).items():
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


def _record_days(
    tx: Tx, context: Context, close: Close, placed: Mapping[str, Sequence[Placed]]
) -> list[str]:
    """Each day that the close bills, with the rule tables that it was billed by."""
    results = Results(tx, MARKET, close.number)
    days = sorted({str(close.period), *(n.line.period for each in placed.values() for n in each)})
    for period in map(Period.parse, days):
        results.record(period, results.rules_for(period, context.rules), ())
    return days
