"""`camara report`, `camara journal` and `camara export`."""

import sys
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli.delivery import As, Output, Shape, deliver, opened, printing_to
from camara.cli.groups import group
from camara.cli.options import Party, PartyOption, Portfolio, day, day_option, parser, text
from camara.cli.output import note
from camara.core import typed

if TYPE_CHECKING:
    from camara.audit.reports.values import Report, Scope
    from camara.db.database import Tx

app = group("Reports for any effective date, as known at any time.")

_LARGEST_SEQ = 2**63 - 1


class Dialect(StrEnum):
    BEANCOUNT = "beancount"
    HLEDGER = "hledger"
    CSV = "csv"
    XLSX = "xlsx"


def _named(metavar: str, help: str) -> object:
    return typer.Option(parser=text, metavar=metavar, help=help)


On = Annotated[date | None, day_option("The last effective date that counts. Today by default.")]
From = Annotated[
    date | None,
    typer.Option("--from", parser=day, metavar="YYYY-MM-DD", help="The first effective date."),
]
KnownAt = Annotated[
    datetime | None,
    typer.Option(
        parser=parser(typed.moment),
        metavar="TIME",
        help="Only what was recorded by then: an ISO time, Mexico City's unless it has a zone. "
        "A date means its end.",
    ),
]
Account = Annotated[
    str, typer.Argument(parser=text, metavar="ACCOUNT", help="Such as Assets:Bank.")
]


@app.command("trial-balance")
def trial_balance(
    portfolio: Portfolio, on: On = None, known_at: KnownAt = None,
    format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """Each account's debits, credits and balance."""
    from camara.audit.reports.trial_balance import trial_balance

    _report(trial_balance, portfolio, on, known_at, format, output)


@app.command()
def account(
    portfolio: Portfolio, account: Account, start: From = None, on: On = None,
    known_at: KnownAt = None, format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """The postings of an account and those under it, with a running balance."""
    from camara.audit.reports.ledgers import account_ledger

    make = partial(account_ledger, account=account, start=start)
    _report(make, portfolio, on, known_at, format, output)


@app.command()
def party(
    portfolio: Portfolio, party: Party, start: From = None, on: On = None,
    known_at: KnownAt = None, format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """A party's statement of account. A positive balance is what it owes."""
    from camara.audit.reports.ledgers import party_statement

    make = partial(party_statement, party=party, start=start)
    _report(make, portfolio, on, known_at, format, output)


@app.command()
def ageing(
    portfolio: Portfolio, on: On = None, known_at: KnownAt = None,
    format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """What is open on each document, by how long it has been due."""
    from camara.audit.reports.ageing import ageing

    _report(ageing, portfolio, on, known_at, format, output)


@app.command()
def iva(
    portfolio: Portfolio, on: On = None, known_at: KnownAt = None,
    format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """By month, what the house invoiced and was invoiced, and the IVA on it."""
    from camara.audit.reports.iva import iva_summary

    _report(iva_summary, portfolio, on, known_at, format, output)


@app.command()
def neutrality(
    portfolio: Portfolio, on: On = None, known_at: KnownAt = None,
    format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """What came in, went out and is left of each charge and product."""
    from camara.audit.reports.neutrality import neutrality

    _report(neutrality, portfolio, on, known_at, format, output)


@app.command()
def adjustments(
    portfolio: Portfolio, on: On = None, known_at: KnownAt = None,
    format: As = Shape.TABLE, output: Output = None,
) -> None:  # fmt: skip
    """Every undo, withdrawal, adjustment and manual charge, with who did it and why."""
    from camara.audit.reports.adjustments import adjustments

    _report(adjustments, portfolio, on, known_at, format, output)


def journal(
    portfolio: Portfolio,
    folio: Annotated[str | None, _named("TEXT", "A FUEC, FUF, FUL or bank line (B12).")] = None,
    party: PartyOption = None,
    account: Annotated[str | None, _named("NAME", "This account, or one under it.")] = None,
    start: From = None,
    to: Annotated[date | None, day_option("The last effective date.")] = None,
    amount: Annotated[
        Decimal | None,
        typer.Option(
            parser=parser(typed.amount), metavar="NUMBER", help="A posting of this, in either sign."
        ),
    ] = None,
    actor: Annotated[str | None, _named("NAME", "Who posted it.")] = None,
    known_at: KnownAt = None,
    after: Annotated[
        int, typer.Option(min=0, max=_LARGEST_SEQ, metavar="SEQ", help="Start after this entry.")
    ] = 0,
    limit: Annotated[
        int | None, typer.Option(min=1, max=10**9, metavar="N", help="At most so many entries.")
    ] = None,
    format: As = Shape.TABLE,
    output: Output = None,
) -> None:
    """Search the journal. Each entry that matches is shown whole."""
    from camara.audit.journal_query import Search, search_journal
    from camara.cli.access import auditing

    search = Search(folio, party, account, start, to, amount, actor, known_at)
    with auditing(portfolio) as request:
        page = search_journal(request.tx, request.portfolio, search, after=after, limit=limit)
        deliver(page.report, format, output, known_at)
    if page.next_after:
        note(f"There is more. For the next page, repeat this with --after {page.next_after}")


def export(
    portfolio: Portfolio,
    format: Annotated[Dialect, typer.Option("--format", case_sensitive=False, help="For what.")],
    output: Output = None,
) -> None:
    """Write the whole journal for other tools, with its closing balances."""
    from camara.audit.export import export_text, export_workbook
    from camara.cli.access import auditing

    with auditing(portfolio) as request:
        if format == Dialect.XLSX:
            with opened(output) as file:
                export_workbook(request.tx, request.portfolio, file)
        else:
            with printing_to(output):
                export_text(request.tx, request.portfolio, format, sys.stdout)


def _report(
    make: "Callable[[Tx, Scope], Report]", portfolio: str, on: date | None,
    known_at: datetime | None, format: Shape, output: Path | None,
) -> None:  # fmt: skip
    from camara.audit.reports.values import Scope
    from camara.cli.access import auditing

    with auditing(portfolio) as request:
        scope = Scope(request.portfolio, on or request.context.today, known_at)
        deliver(make(request.tx, scope), format, output, known_at)
