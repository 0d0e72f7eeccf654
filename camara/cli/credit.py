"""`camara credit`: reports on a party's credit quality, and their certificates."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Party, PartyOption, UserOption
from camara.cli.output import listing, print_json

if TYPE_CHECKING:
    from camara.risk.credit.reports import Report

app = group("Credit reports, and the unsecured allowances that they grant.")

Number = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="This report, and not the party's newest.")
]
_COLUMNS = "party number state issued_on valid_through guarantor rating score allowance"


@app.command()
def report(
    party: Party,
    guarantor: Annotated[
        str | None,
        typer.Option(
            parser=options.text,
            metavar="NAME",
            help="Assess this corporate guarantor, named as in financial_statements.",
        ),
    ] = None,
    user: UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Issue a report from the statements and ratings that are loaded. It applies at once."""
    from camara.app.cases import risk as cases
    from camara.cli.access import perform

    issued = perform(user, cases.issue_report, party, guarantor)
    _print(issued, format, steps=False)


@app.command()
def show(party: Party, number: Number = None, format: FormatOption = Format.TABLE) -> None:
    """Show a report with every step. As CSV, it gives the steps alone."""
    from camara.cli.access import installation
    from camara.risk.credit.reports import report_of

    with installation() as here, here.database.snapshot() as tx:
        found = report_of(tx, here.context().today, party, number)
    _print(found, format, steps=True)


@app.command("list")
def list_reports(party: PartyOption = None, format: FormatOption = Format.TABLE) -> None:
    """List the reports, and say which are in force."""
    from camara.cli.access import installation
    from camara.risk.credit.reports import reports

    with installation() as here, here.database.snapshot() as tx:
        found = reports(tx, here.context().today, party)
    listing(format, _COLUMNS.split(), found, empty="No credit reports.")


@app.command()
def certificate(
    party: Party,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The PDF to write.")],
    number: Number = None,
) -> None:
    """Write a report's certificate, in Spanish."""
    from camara.cli.access import installation
    from camara.core.files import whole_file
    from camara.risk.credit.certificate import certificate as drawn
    from camara.risk.credit.reports import report_of

    with installation() as here, here.database.snapshot() as tx:
        context = here.context()
        content = drawn(tx, context, report_of(tx, context.today, party, number))
    with whole_file(file) as written:
        written.write(content)
    print(f"Wrote {file}.")


def _print(found: "Report", format: Format, *, steps: bool) -> None:
    from camara.settlement.figures import Step

    if format == Format.JSON:
        print_json(asdict(found))
    elif not steps:
        listing(format, _COLUMNS.split(), [found])
    elif format == Format.CSV:
        listing(format, [each.name for each in fields(Step)], found.findings.steps)
    else:
        _print_workings(found)


def _print_workings(found: "Report") -> None:

    listing(Format.TABLE, _COLUMNS.split(), [found])
    print(
        f"\nIssued by {found.issued_by}, on inputs {found.input_version} and rules {found.rules}."
    )
    for rows in (found.findings.ranked, found.findings.changes, found.findings.late_payments):
        if rows:
            print()
            listing(Format.TABLE, [each.name for each in fields(rows[0])], rows)
    for step in found.findings.steps:
        print(f"\n{step.name}")
        for side in dict.fromkeys((step.formula, step.numbers, step.value)):
            print(f"  = {side}")
