"""Postings in order of date with a running balance: an account's ledger, a party's statement."""

from collections.abc import Iterator, Sequence
from datetime import date

from camara.audit.reports.names import accounts_of, accounts_under, party_named
from camara.audit.reports.values import (
    WITH_SEEN,
    Cells,
    Report,
    Scope,
    check_order,
    debit_and_credit,
    in_places,
)
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.ledger.entries import PESOS

COLUMNS = (
    "date", "seq", "cause", "description", "account", "commodity", "debit", "credit", "balance",
)  # fmt: skip

_POSTINGS = "FROM seen JOIN posting USING (portfolio, seq) WHERE account = ANY(:accounts)"
_OPENING = f"""{WITH_SEEN}
SELECT commodity, coalesce(sum(amount) FILTER (WHERE effective_on < :start), 0) {_POSTINGS}
GROUP BY 1 ORDER BY 1
"""
_MOVEMENTS = f"""{WITH_SEEN}
SELECT effective_on, seq, cause, split_part(description, ', XML ', 1) AS description, account,
       commodity, amount {_POSTINGS}
AND effective_on >= :start ORDER BY effective_on, seq, leg
"""


def account_ledger(tx: Tx, scope: Scope, account: str, start: date | None = None) -> Report:
    """An account together with those under it. Each commodity has its own running balance."""
    name, accounts = accounts_under(tx, scope.portfolio, account)
    return _report(tx, scope, say("Ledger of {}", name), accounts, start)


def party_statement(tx: Tx, scope: Scope, party: str, start: date | None = None) -> Report:
    """A party's pesos. The balance is positive while it owes more than it is owed."""
    key, name = party_named(tx, party)
    subject = say("Statement of account of {} ({})", key, name)
    return _report(tx, scope, subject, accounts_of(key, products=False), start)


def _report(
    tx: Tx, scope: Scope, subject: str, accounts: Sequence[str], start: date | None
) -> Report:
    check_order(start, scope.on)
    title = (
        say("{} from {}, in {}", subject, start, scope)
        if start
        else say("{} in {}", subject, scope)
    )
    return Report(title, COLUMNS, _rows(tx, scope, accounts, start))


def _rows(tx: Tx, scope: Scope, accounts: Sequence[str], start: date | None) -> Iterator[Cells]:
    values = scope.values | {"accounts": accounts, "start": start or date.min}
    running = {}
    if start:
        running = {row[0]: row[1] for row in tx.rows(_OPENING, **values)} or {PESOS: ZERO}
    for unit, opening in running.items():
        yield (
            start,
            None,
            None,
            say("Opening balance"),
            None,
            unit,
            None,
            None,
            in_places(opening, unit),
        )
    for *heading, unit, amount in tx.stream(_MOVEMENTS, **values):
        running[unit] = running.get(unit, ZERO) + amount
        sides = debit_and_credit(in_places(amount, unit))
        yield *heading, unit, *sides, in_places(running[unit], unit)
