"""The auditor's reports and the journal."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Annotated

from camara.audit.journal_query import COLUMNS, Search, search_journal
from camara.audit.reports import ageing as ages
from camara.audit.reports import iva, ledgers
from camara.audit.reports import neutrality as residues
from camara.audit.reports import trial_balance as balances
from camara.audit.reports.values import Report, Scope
from camara.web.declarations import STAFF, Listing, Page, Rows, route
from camara.web.parameters import (
    Amount,
    Ask,
    First,
    Folio,
    KnownAt,
    Last,
    Party,
    Portfolio,
    day,
    number,
)
from camara.web.visit import Visit

On = Annotated[date, day("At the end of")]
Account = Annotated[str, Ask("Account")]

_REPORTS = "/portfolios/{portfolio}/reports"
_LEDGER = " ".join(ledgers.COLUMNS)


def scope_of(visit: Visit, portfolio: str, on: date | None, known_at: datetime | None) -> Scope:
    return Scope(portfolio, on or visit.context.today, known_at)


def rows_of(report: Report, next_after: int | None = None) -> Rows:
    rows = (dict(zip(report.columns, row, strict=True)) for row in report.rows)
    return Rows(
        rows, [dict(zip(report.columns, r, strict=True)) for r in report.totals], next_after
    )


@route(Page, _REPORTS, STAFF, "Reports", in_api=False)
def reports(
    visit: Visit, portfolio: Portfolio, on: On | None = None, known_at: KnownAt | None = None
) -> Mapping[str, object]:
    """Each can be had for any date, and as it was known at any earlier time."""
    return {}


@route(
    Listing, f"{_REPORTS}/trial-balance", STAFF, "Trial balance", columns=" ".join(balances.COLUMNS)
)
def trial_balance(
    visit: Visit, portfolio: Portfolio, on: On | None = None, known_at: KnownAt | None = None
) -> Rows:
    """Each account's debits, credits and balance."""
    return rows_of(balances.trial_balance(visit.tx, scope_of(visit, portfolio, on, known_at)))


@route(Listing, f"{_REPORTS}/account", STAFF, "Ledger of an account", columns=_LEDGER)
def account_ledger(
    visit: Visit,
    portfolio: Portfolio,
    account: Account,
    start: First | None = None,
    on: On | None = None,
    known_at: KnownAt | None = None,
) -> Rows:
    """The postings of an account and those under it, with a running balance."""
    scope = scope_of(visit, portfolio, on, known_at)
    return rows_of(ledgers.account_ledger(visit.tx, scope, account, start))


@route(Listing, f"{_REPORTS}/party", STAFF, "A party's statement of account", columns=_LEDGER)
def party_ledger(
    visit: Visit,
    portfolio: Portfolio,
    party: Party,
    start: First | None = None,
    on: On | None = None,
    known_at: KnownAt | None = None,
) -> Rows:
    """A positive balance is what the party owes."""
    scope = scope_of(visit, portfolio, on, known_at)
    return rows_of(ledgers.party_statement(visit.tx, scope, party, start))


@route(Listing, f"{_REPORTS}/ageing", STAFF, "Ageing", columns=" ".join(ages.COLUMNS))
def ageing(
    visit: Visit, portfolio: Portfolio, on: On | None = None, known_at: KnownAt | None = None
) -> Rows:
    """What is open on each document, by how long it has been due."""
    return rows_of(ages.ageing(visit.tx, scope_of(visit, portfolio, on, known_at)))


@route(Listing, f"{_REPORTS}/iva", STAFF, "IVA summary", columns=" ".join(iva.COLUMNS))
def iva_summary(
    visit: Visit, portfolio: Portfolio, on: On | None = None, known_at: KnownAt | None = None
) -> Rows:
    """By month, what the house invoiced and was invoiced, and the IVA on it."""
    return rows_of(iva.iva_summary(visit.tx, scope_of(visit, portfolio, on, known_at)))


@route(Listing, f"{_REPORTS}/neutrality", STAFF, "Neutrality", columns=" ".join(residues.COLUMNS))
def neutrality(
    visit: Visit, portfolio: Portfolio, on: On | None = None, known_at: KnownAt | None = None
) -> Rows:
    """What came in, went out and is left of each charge and product."""
    return rows_of(residues.neutrality(visit.tx, scope_of(visit, portfolio, on, known_at)))


@route(
    Listing,
    "/portfolios/{portfolio}/journal",
    STAFF,
    "Journal",
    columns=" ".join(COLUMNS),
    empty="No entry matches.",
)
def journal(
    visit: Visit,
    portfolio: Portfolio,
    folio: Folio | None = None,
    party: Party | None = None,
    account: Account | None = None,
    start: First | None = None,
    end: Last | None = None,
    amount: Amount | None = None,
    actor: Annotated[str, Ask("User")] | None = None,
    known_at: KnownAt | None = None,
    after: Annotated[int, replace(number(""), widget="paging")] = 0,
    limit: Annotated[int, replace(number(""), widget="paging")] | None = None,
) -> Rows:
    """Each entry that matches is shown whole. A debit is positive."""
    search = Search(folio, party, account, start, end, amount, actor, known_at)
    page = search_journal(visit.tx, portfolio, search, after=after, limit=limit)
    return rows_of(page.report, page.next_after)
