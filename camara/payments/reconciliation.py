"""From the bank's balance to the ledger's, item by item."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from camara.billing import accounts
from camara.billing.history import takeover_of
from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.ledger.balances import balances
from camara.ledger.locks import posted_late
from camara.payments.history import history_of
from camara.payments.opening import booked_opening
from camara.payments.statements import Heading, headings, with_lines
from camara.payments.stretches import Statement, Stretch
from camara.registry.bank_accounts import TrustAccount, bank_accounts


@dataclass(frozen=True, slots=True)
class Item:
    """Something that the ledger has and the bank's balance has not, or, if negative, lacks."""

    what: str
    amount: Decimal
    is_problem: bool = False
    # Whether it may hide a payment, or show money that is not there.
    stops_payments: bool = False


@dataclass(frozen=True, slots=True)
class Reconciliation:
    portfolio: str
    on: date
    stated_on: date | None
    bank: Decimal
    items: Sequence[Item]
    ledger: Decimal
    # The CLABE of the one account that it is of, unless it is of several together.
    account: str | None = None

    @property
    def problems(self) -> list[Item]:
        return [item for item in self.items if item.is_problem]


def reconcile(
    tx: Tx, portfolio: str, on: date = date.max, clabe: str | None = None
) -> Reconciliation:
    """Reconcile one account, or else each by itself and then add them up."""
    own = bank_accounts(tx, portfolio) or [TrustAccount(portfolio, "", "", None)]
    parts = [
        replace(_of_account(tx, each, on), account=each.clabe)
        for each in own
        if clabe in (None, each.clabe)
    ]
    if not parts:
        raise NotFoundError("{} has no trust account {!r}.", portfolio, clabe)
    if len(parts) == 1:
        return parts[0]
    items = [
        replace(n, what=say("{}: {!t}", part.account, n.what)) for part in parts for n in part.items
    ]
    stated_on = max((part.stated_on for part in parts if part.stated_on), default=None)
    bank, ledger = total(part.bank for part in parts), total(part.ledger for part in parts)
    return Reconciliation(portfolio, on, stated_on, bank, items, ledger)


def _of_account(tx: Tx, account: TrustAccount, on: date) -> Reconciliation:
    """Go by the last statement that closes on or before that day."""
    portfolio, name = account.portfolio, accounts.bank(account.key)
    found = [n for n in headings(tx, portfolio, account.key) if n.counts and n.closed_on <= on]
    ledger = balances(tx, portfolio, name, on=on).under(name).get(name, ZERO)
    items = list(_timing(tx, account, on, found))
    if late := posted_late(tx, portfolio, name, on):
        items.append(Item(say("booked after its month was locked"), -late))
    opening = None if account.key else booked_opening(tx, portfolio)
    booked = opening.postings[0].amount if opening and opening.effective_on <= on else ZERO
    if not found:
        items += [Item(say("opening balance, on a later statement"), booked)] if booked else []
        return _completed(Reconciliation(portfolio, on, None, ZERO, items, ledger))
    stated_on, stated = found[-1].closed_on, ledger - total(item.amount for item in items)
    # The statements' lines are read only if the ledger is not at the one closing balance.
    if {each.closing for each in found if each.closed_on == stated_on} == {stated}:
        return Reconciliation(portfolio, on, stated_on, stated, items, ledger)
    stretches = history_of(with_lines(tx, portfolio, found)).stretches
    was_listed = takeover_of(tx, portfolio) is not None
    items += _opening_gap(
        stretches[0].first, booked, is_further=bool(account.key), was_listed=was_listed
    )
    items += _gaps(stretches)
    return _completed(
        Reconciliation(portfolio, on, stated_on, stretches[-1].closing, items, ledger)
    )


def _completed(found: Reconciliation) -> Reconciliation:
    if left := found.ledger - found.bank - total(item.amount for item in found.items):
        item = Item(say("not explained"), left, is_problem=True, stops_payments=True)
        return replace(found, items=[*found.items, item])
    return found


def _timing(
    tx: Tx, account: TrustAccount, on: date, statements: Sequence[Heading]
) -> Iterator[Item]:
    for line in tx.rows(
        """
        SELECT number, booked_on, amount, statement, stated FROM (
            SELECT number, booked_on, amount, statement, statement IS NOT NULL
                   AND (statement = ANY(:numbers) OR booked_on < :stated_on) AS stated
            FROM bank_line WHERE (portfolio, account) = (:portfolio, :account) AND NOT discarded
        ) l WHERE stated <> (booked_on <= :on) ORDER BY number
        """,
        portfolio=account.portfolio,
        account=account.key,
        on=on,
        numbers=[each.number for each in statements],
        stated_on=statements[-1].closed_on if statements else date.min,
    ):
        name = say("B{} of {}", line.number, line.booked_on)
        if line.stated:
            yield Item(say("{}, stated before its date", name), -line.amount)
        elif line.statement:
            yield Item(say("{}, on a later statement", name), line.amount)
        else:
            passed_over = bool(statements) and line.booked_on < statements[-1].closed_on
            yield Item(say("{}, notified but on no statement", name), line.amount, passed_over)


def _opening_gap(
    first: Statement, booked_opening: Decimal, *, is_further: bool, was_listed: bool
) -> Iterator[Item]:
    """Where a takeover listed the cash, more of it may be a receipt that the books lack."""
    if (missing := first.opening - booked_opening) and is_further:
        what = say("a statement is missing before {!t}, back to a balance of zero", first.name)
        yield Item(what, -missing, is_problem=True, stops_payments=True)
    elif missing:
        what = say("the first statement, {}, opens with money that is not booked", first.name)
        if booked_opening:
            what = say(
                "the first statement, {}, does not open with the opening balance", first.name
            )
        stops = was_listed or (missing < 0 and bool(booked_opening))
        yield Item(what, -missing, is_problem=True, stops_payments=stops)


def _gaps(stretches: Sequence[Stretch]) -> Iterator[Item]:
    for before, after in pairwise(stretches):
        if missing := after.opening - before.closing:
            names = before.last.name, after.first.name
            what = say("a statement is missing between {!t} and {!t}", *names)
            yield Item(what, -missing, is_problem=True, stops_payments=True)
