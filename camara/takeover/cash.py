"""The bank's balance on the eve, given to its owners, and the papers that back the contracts."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from camara.billing import accounts
from camara.billing.history_payments import CAUSE, against_takeover
from camara.billing.open_items import OpenItem, open_other_item
from camara.context import Context
from camara.core.errors import Fault, Faults, FaultsError, InputError, NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.integrations.bank import Movement
from camara.ledger.entries import Posting
from camara.ledger.journal import post, unused_key
from camara.ledger.kinds import Kind
from camara.payments.opening import booked_opening, post_opening
from camara.payments.opening_lines import book_suspense
from camara.payments.stretches import Statement
from camara.registry.listed_rows import Listed
from camara.registry.parties import check_known
from camara.risk.collateral.instruments import Purpose, change, deposit_of
from camara.risk.collateral.lodging import Paper, lodge_paper, owner_of_collateral

_PURPOSES: dict[str, Purpose] = {"guarantee": "guarantee", "contribution": "reserve"}
# A short account is told by these two, since no other owner's cash can be below zero.
_MAY_BE_SHORT = ("payees", "operator")


def owned_by(rows: Sequence[Listed], *owners: str) -> Decimal:
    """Sum the cash of some owners, or with none named that of all."""
    return total(row.amount("amount") for row in rows if row.text("owner") in owners or not owners)


def eve_in(rows: Sequence[Listed], today: date) -> date | None:
    """Return the day that the balance is of, if the rows say."""
    faults, days = Faults(), [(row, day) for row in rows if (day := row.day("eve"))]
    for row, day in days:
        if day != days[0][1] or day > today:
            faults.add(row.fault("eve", say("expected one day in every row, and none to come")))
    faults.raise_if_any()
    return days[0][1] if days else None


def check_against_the_bank(rows: Sequence[Listed], first: Statement | None) -> None:
    if rows and first and first.opening != owned_by(rows):
        problem = say(
            "the cash comes to {:,}, and the first statement, {}, opens at {:,}",
            owned_by(rows),
            first.name,
            first.opening,
        )
        raise FaultsError([Fault(rows[-1].file, problem, rows[-1].row, "amount")])


def book_balance(
    tx: Tx, context: Context, portfolio: str, rows: Sequence[Listed], first: Statement | None
) -> None:
    """Book the bank's balance as the operator's, but for its suspense. `context` is of the eve."""
    day = min(context.today, first.opened_on) if first else context.today
    waiting = [
        Movement(day, row.amount("amount"), row.text("note") or "TAKEOVER")
        for row in rows
        if row.text("owner") == "suspense" and row.amount("amount") > 0
    ]
    whole = owned_by(rows) if rows or not first else first.opening
    rest = whole - total(each.amount for each in waiting)
    if booked := booked_opening(tx, portfolio):
        if booked.postings[0].amount != rest:
            raise RefusedError(
                "An opening balance of {:,} is booked. Withdraw it first.",
                booked.postings[0].amount,
            )
    elif rest:
        post_opening(tx, context, portfolio, rest, day, CAUSE)
    if waiting:
        book_suspense(tx, context, portfolio, rest, waiting)


def give_to_owners(tx: Tx, context: Context, portfolio: str, rows: Sequence[Listed]) -> None:
    """Open the deposits and refunds. What is the payees' or held follows from the documents."""
    faults = Faults()
    for number, row in enumerate(rows, 1):
        owner, amount = row.text("owner"), row.amount("amount")
        column = "contract" if owner in _PURPOSES else "party"
        if amount < 0 and owner not in _MAY_BE_SHORT:
            faults.add(row.fault("amount", say("this owner's cash cannot be below zero")))
        elif amount and owner in (*_PURPOSES, "refund", "deposit interest"):
            try:
                if not row.text(column):
                    raise InputError("this owner needs it")
                _give(tx, context, portfolio, row, number)
            except (InputError, NotFoundError, RefusedError) as error:
                faults.add(row.fault(column, error.args[0]))
    faults.raise_if_any()


def lodge_papers(tx: Tx, context: Context, portfolio: str, rows: Sequence[Listed]) -> None:
    faults = Faults()
    for row in rows:
        typed: dict[str, Any] = {
            "contract": int(row.text("contract")),
            "amount": row.amount("amount"),
            "expires_on": row.day("expires_on"),
        }
        try:
            with tx.attempt():
                lodge_paper(tx, context, portfolio, Paper(**{**row.cells, **typed}))
        except (InputError, NotFoundError, RefusedError) as error:
            faults.add(Fault(row.file, error.args[0], row.row))
    faults.raise_if_any()


def _give(tx: Tx, context: Context, portfolio: str, row: Listed, number: int) -> None:
    owner, party, amount, eve = (
        row.text("owner"),
        row.text("party"),
        row.amount("amount"),
        context.today,
    )
    description = say("Opening balance")
    deposit = None
    if purpose := _PURPOSES.get(owner):
        kept_under = owner_of_collateral(tx, context, portfolio, int(row.text("contract")), purpose)
        deposit = deposit_of(tx, portfolio, *kept_under, purpose)
    else:
        check_known(tx, party)
    if owner == "refund":
        item = OpenItem(f"REEMBOLSO-{number}", None, party, "refund", eve, amount, amount)
        open_other_item(tx, context, portfolio, item, accounts.TAKEOVER, description)
        return
    account = deposit.account if deposit else accounts.of(accounts.DEPOSIT_INTEREST, party)
    key = unused_key(tx, portfolio, Kind.TAKEOVER.key("cash"))
    entry = against_takeover(key, eve, description, [Posting(account, -amount)])
    if deposit:
        entry = replace(entry, cause=deposit.folio)
        change(tx, portfolio, deposit, "lodged", amount, entry)
    post(tx, portfolio, context.actor, [entry])
