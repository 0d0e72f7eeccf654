"""Locking a month of the house's books, what stands in its way, and reopening it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from camara.access import requests
from camara.access.actions import record
from camara.access.requests import Request
from camara.accounting.diot import diot
from camara.accounting.findings import findings
from camara.accounting.sat_files import balanza
from camara.billing.closing import next_period
from camara.billing.open_items import open_items
from camara.context import Context
from camara.core.calendar import DAY, Month
from camara.core.errors import RefusedError
from camara.core.messages import counted, joined, say
from camara.db.database import Tx
from camara.invoicing.outbox import unstamped
from camara.ledger.chain import journals
from camara.ledger.journal import lock_ledger
from camara.ledger.locks import first_open_day, hold_locks, open_only_from
from camara.mending.log import checked_reason
from camara.payments import inbox, statements
from camara.payments.bank_lines import waiting_lines
from camara.payments.booking import described
from camara.payments.reconciliation import reconcile
from camara.payments.trust_accounts import balance_of
from camara.registry.bank_accounts import bank_accounts
from camara.registry.contracts import trust_accounts
from camara.registry.versions import hold_inputs

REOPENING = "reopening"


@dataclass(frozen=True, slots=True)
class Obstacle:
    """One that only warns does not keep the month from being locked."""

    portfolio: str | None
    effect: Literal["stops", "warns"]
    finding: str


def locked_through(tx: Tx) -> Month | None:
    day = first_open_day(tx)
    return Month.of(day) - 1 if day > date.min else None


def month_to_lock(tx: Tx, today: date) -> Month:
    """Return the first open month, or else the last that has ended."""
    last = locked_through(tx)
    return last + 1 if last else Month.of(today) - 1


def may_change(tx: Tx, month: Month) -> list[str]:
    """Return the warning for what is drawn from a month that is not locked."""
    is_open = month.first_day >= first_open_day(tx)
    return [say("{} is not locked, so its figures may still change.", month)] if is_open else []


def checklist(
    tx: Tx, context: Context, month: Month, *, bank_is_quiet: bool = False
) -> list[Obstacle]:
    """`bank_is_quiet` is a person's word that no more statements will come for the month."""
    if month.last_day >= context.today:
        return [Obstacle(None, "stops", say("{} has not ended.", month))]
    found = list(_of_the_house(tx, context, month))
    for portfolio in trust_accounts(tx):
        found += _of_the_bank(tx, context, portfolio, month, bank_is_quiet=bank_is_quiet)
        found += _of_billing(tx, context, portfolio, month)
    return sorted(found, key=lambda each: each.effect)


def lock_month(tx: Tx, context: Context, month: Month, *, bank_is_quiet: bool = False) -> list[str]:
    """Lock a month with all before it, and return what only warned. Twice changes nothing."""
    _become_the_only_writer(tx)
    if month.first_day < first_open_day(tx):
        return []
    found = checklist(tx, context, month, bank_is_quiet=bank_is_quiet)
    told = [say("{}: {!t}", n.portfolio, n.finding) if n.portfolio else n.finding for n in found]
    if stops := sum(each.effect == "stops" for each in found):
        raise RefusedError("{} cannot be locked yet.\n{!t}", month, joined("\n", told[:stops]))
    open_only_from(tx, month + 1, context.actor)
    record(tx, context.actor, "lock month", period=month, bank_is_quiet=bank_is_quiet)
    return told


def request_reopening(tx: Tx, context: Context, month: Month, reason: str) -> Request:
    last = _locked_from(tx, month)
    summary = say("Reopen the books from {} through {}: {}", month, last, checked_reason(reason))
    content = {"month": str(month), "through": str(last)}
    return requests.ask(tx, context, REOPENING, summary, content, besides={"reason": reason})


def apply_reopening(tx: Tx, context: Context, request: Request) -> None:
    """What came late meanwhile stays in the month that it was posted to."""
    _become_the_only_writer(tx)
    month = Month.parse(request.content["month"])
    requests.check_same(request, {"through": str(_locked_from(tx, month))})
    open_only_from(tx, month, context.actor, request.number)


def _locked_from(tx: Tx, month: Month) -> Month:
    last = locked_through(tx)
    if last is None or month > last:
        raise RefusedError("{} is not locked.", month)
    return last


def _become_the_only_writer(tx: Tx) -> None:
    hold_inputs(tx)  # No ledger is opened meanwhile.
    hold_locks(tx)
    for portfolio in journals(tx):
        lock_ledger(tx, portfolio)


def _of_the_house(tx: Tx, context: Context, month: Month) -> Iterator[Obstacle]:
    try:
        balanza(tx, context, month)
        yield from (Obstacle(None, "warns", each) for each in diot(tx, context, month).warnings)
    except RefusedError as error:
        yield Obstacle(None, "stops", error.args[0])
    for file in inbox.files(tx, "quarantined"):
        yield Obstacle(None, "stops", inbox.problem_of(file))
    for request in requests.requests(tx, "pending"):
        yield Obstacle(None, "warns", say("Request {} waits for approval.", request.number))
    for each in findings(tx, context):
        yield Obstacle(each.portfolio, "warns", each.finding)


def _of_the_bank(
    tx: Tx, context: Context, portfolio: str, month: Month, *, bank_is_quiet: bool
) -> Iterator[Obstacle]:
    last_day = context.calendar.add(month.last_day + DAY, -1)
    paying = trust_accounts(tx, month.last_day)[portfolio]
    for account in bank_accounts(tx, portfolio):
        own = [n.closed_on for n in statements.headings(tx, portfolio, account.key) if n.counts]
        # A later statement that goes on from the month's last shows that nothing is missing.
        reaching = min((each for each in own if each >= last_day), default=None)
        on = max(reaching or date.min, month.last_day)
        for item in reconcile(tx, portfolio, on, account.clabe).problems:
            yield Obstacle(
                portfolio,
                "stops",
                say("{} does not reconcile: {!t} ({:,}).", account.clabe, item.what, item.amount),
            )
        if not reaching and (account.clabe == paying or balance_of(tx, account, month.last_day)):
            text = say(
                "No statement of {} reaches {}. Load it, or say that no more will come.",
                account.clabe,
                last_day,
            )
            yield Obstacle(portfolio, "warns" if bank_is_quiet else "stops", text)
    for line in waiting_lines(tx, portfolio):
        if line.movement.date <= month.last_day:
            text = say("The bank line {!t} is not identified.", described(line))
            yield Obstacle(portfolio, "stops" if line.movement.amount < 0 else "warns", text)


def _of_billing(tx: Tx, context: Context, portfolio: str, month: Month) -> Iterator[Obstacle]:
    period = next_period(tx, context, portfolio)
    if period and period.scheduled_on(context.rules, context.calendar) <= month.last_day:
        yield Obstacle(portfolio, "warns", say("{} was due, and is not closed.", period))
    awaiting = [each.folio for each in open_items(tx, portfolio) if each.awaits == "stamp"]
    late = [each for each in unstamped(tx, portfolio) if each.since <= month.last_day]
    if late and not context.is_shadow:
        # A stamp that comes late moves its due date, and so the month's ageing.
        stops = awaiting and not all(each.is_complement for each in late)
        text = say("Not stamped yet: {}, since {}.", counted(len(late), "CFDI"), late[0].since)
        yield Obstacle(portfolio, "stops" if stops else "warns", text)
