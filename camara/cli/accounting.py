"""`camara accounting`: the month's lock, its IVA, the SAT's files, and the findings."""

import sys
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Literal

import typer

from camara.cli import options
from camara.cli.approvals import show_request
from camara.cli.delivery import As, Output, Shape, deliver
from camara.cli.groups import group
from camara.cli.options import First, Format, FormatOption, Last, Reason, UserOption
from camara.cli.output import listing, note
from camara.core.calendar import Month

app = group("Lock a month, account for its IVA, and write the SAT's files.")

OfMonth = Annotated[
    Month, typer.Option("--month", parser=options.month, metavar="YYYY-MM", help="The month.")
]
BankIsQuiet = Annotated[
    bool, typer.Option("--bank-is-quiet", help="No more statements will come for that month.")
]


@app.command()
def checklist(
    month: OfMonth, bank_is_quiet: BankIsQuiet = False, format: FormatOption = Format.TABLE
) -> None:
    """List what stands in the way of locking a month. Exits with 1 if anything stops it."""
    from camara.accounting import locking
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, here):
        last = locking.locked_through(tx)
        is_locked = last is not None and month <= last
        found = (
            []
            if is_locked
            else locking.checklist(tx, here.context(), month, bank_is_quiet=bank_is_quiet)
        )
    empty = f"The books are locked through {last}." if is_locked else "Nothing is in the way."
    listing(format, ("portfolio", "effect", "finding"), found, empty=empty)
    if any(each.effect == "stops" for each in found):
        raise typer.Exit(1)


@app.command()
def lock(month: OfMonth, bank_is_quiet: BankIsQuiet = False, user: UserOption = None) -> None:
    """Lock a month and all before it, in every portfolio."""
    from camara.app.cases.accounting import lock_month
    from camara.cli.access import perform

    for warning in perform(user, lock_month, month, bank_is_quiet=bank_is_quiet):
        note(warning)
    print(f"{month} is locked.")


@app.command()
def reopen(month: OfMonth, reason: Reason, user: UserOption = None) -> None:
    """Ask to reopen a month and all after it. Someone else approves."""
    from camara.app.cases.accounting import request_reopening
    from camara.cli.access import perform

    show_request(perform(user, request_reopening, month, reason))


@app.command()
def iva(
    month: OfMonth,
    portfolio: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one.")] = None,
    format: As = Shape.TABLE,
    output: Output = None,
) -> None:
    """Show a month's IVA on a cash basis, and what is payable."""
    from camara.accounting.iva_report import iva_of_month
    from camara.cli.access import reading_the_house
    from camara.registry.contracts import portfolio_named

    with reading_the_house() as (tx, here):
        only = portfolio and portfolio_named(tx, portfolio)
        deliver(iva_of_month(tx, here.context(), month, only), format, output)


@app.command()
def balanza(month: OfMonth, format: As = Shape.TABLE, output: Output = None) -> None:
    """Show a month's trial balance in the accountant's chart."""
    from camara.accounting.sat_files import balanza_report
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, here):
        deliver(balanza_report(tx, here.context(), month), format, output)


@app.command()
def sat(
    month: OfMonth,
    save: Annotated[Path, typer.Option(metavar="FOLDER", file_okay=False, help="Where to.")],
    amends: Annotated[
        bool, typer.Option("--amends", help="The balanza amends one that was filed.")
    ] = False,
    order: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER", help="Also write the pólizas, for the SAT's order or procedure."
        ),
    ] = None,
    reason: Annotated[
        Literal["AF", "FC", "DE", "CO"] | None,
        typer.Option(help="Why the SAT asks: an audit, a cross-check, a refund or a compensation."),
    ] = None,
) -> None:
    """Write the house's catálogo and balanza, over all portfolios."""
    from camara.accounting.locking import may_change
    from camara.accounting.sat_files import order_of, sat_files
    from camara.cli.access import reading_the_house
    from camara.core.files import whole_file

    with reading_the_house() as (tx, here):
        files = sat_files(tx, here.context(), month, amends=amends, order=order_of(order, reason))
        warnings = may_change(tx, month)
    save.mkdir(parents=True, exist_ok=True)
    for each in files:
        with whole_file(path := save / f"{each.stem}.zip") as file:
            file.write(each.zipped)
        print(path)
    for warning in warnings:
        note(warning)


@app.command()
def diot(month: OfMonth) -> None:
    """Print the DIOT's batch file."""
    from camara.accounting import diot as diots
    from camara.accounting.locking import may_change
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, here):
        found = diots.diot(tx, here.context(), month)
        warnings = [*found.warnings, *may_change(tx, month)]
    sys.stdout.write(found.text)
    for warning in warnings if found.text else ["No supplier was paid.", *warnings]:
        note(warning)


@app.command()
def journal(first: First, last: Last, format: As = Shape.CSV, output: Output = None) -> None:
    """Write the journal for an ERP, in the accountant's chart."""
    from camara.accounting.erp import erp_journal
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, here):
        deliver(erp_journal(tx, here.context(), first, last), format, output)


@app.command()
def chart(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A chart to load in its place.")
    ] = None,
    user: UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show the chart of accounts, or replace it for the months that are open."""
    from camara.accounting.chart import ChartRow, chart_of
    from camara.app.cases.accounting import load_chart
    from camara.app.files import source_at
    from camara.cli.access import perform, reading_the_house

    if file:
        warnings = perform(user, load_chart, source_at(file))
        print("The chart is loaded.")
        for warning in warnings:
            note(warning)
        return
    with reading_the_house() as (tx, here):
        rows = chart_of(tx, Month.of(here.context().today)).rows
    listing(format, [each.name for each in fields(ChartRow)], rows)


@app.command()
def findings(format: FormatOption = Format.TABLE) -> None:
    """List what the SAT's metadata, the 69-B list and the parties' objections show."""
    from camara.accounting import findings as found
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, here):
        rows = found.findings(tx, here.context())
    listing(format, ("key", "portfolio", "amount", "finding"), rows, empty="Nothing is found.")


@app.command()
def explain(
    key: Annotated[str, typer.Argument(parser=options.key, metavar="KEY", help="The finding's.")],
    reason: Reason,
    user: UserOption = None,
) -> None:
    """End a finding whose cause will stay, and say why."""
    from camara.app.cases.accounting import explain_finding
    from camara.cli.access import perform

    perform(user, explain_finding, key, reason)
    print(f"{key} is explained.")
