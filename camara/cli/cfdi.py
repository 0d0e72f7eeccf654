"""`camara cfdi` and `camara notices`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, UserOption
from camara.cli.output import listing, note

if TYPE_CHECKING:
    from camara.invoicing.receiving import Answer

app = group("Tax invoices: the house's own, and those that parties send.")

Save = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write the files there.")]


@app.command()
def stamp(format: FormatOption = Format.TABLE) -> None:
    """Seal and stamp the house's invoices, notes and complements, and cancel those undone."""
    from camara.app.cases import billing as cases
    from camara.cli.access import perform_unattended

    result = perform_unattended(cases.stamp)
    listing(
        format,
        ("portfolio", "folio", "party", "state", "uuid"),
        result.done,
        empty="Nothing was stamped.",
    )
    for problem in result.problems:
        note(problem)
    if result.problems:
        raise typer.Exit(1)


@app.command()
def receive(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="XML files, zips or folders.")
    ],
    received_on: Annotated[
        date | None, options.day_option("The day that they came another way. It takes a login.")
    ] = None,
    user: UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Check parties' CFDIs, and accept or reject each. Exits with 1 if any is rejected."""
    from camara.app.cases import billing as cases
    from camara.app.files import find_files, uploads_in
    from camara.cli.access import perform, perform_unattended

    uploads = [replace(n, received_on=received_on) for n in uploads_in(find_files(paths).sources)]
    if received_on:
        show_answers(format, perform(user, cases.receive_cfdis, uploads))
    else:
        show_answers(format, perform_unattended(cases.receive_cfdis, uploads))


@app.command("list")
def list_(portfolio: Portfolio, save: Save = None, format: FormatOption = Format.TABLE) -> None:
    """List each document's CFDI, and the house's complements."""
    from camara.app.invoicing import save_cfdis
    from camara.cli.access import reading
    from camara.invoicing.standing import documents_standing, others_issued

    with reading(portfolio) as request:
        tx, name = request.tx, request.portfolio
        columns = ("folio", "party", "by_house", "total", "state", "uuid", "note")
        listing(format, columns, [*documents_standing(tx, name), *others_issued(tx, name)])
        if save:
            save_cfdis(tx, name, save, request.context.mark)


@app.command()
def uploads(save: Save = None, format: FormatOption = Format.TABLE) -> None:
    """List every file that parties have sent, with the reasons for any rejection."""
    from camara import archive
    from camara.cli.access import installation
    from camara.invoicing import standing

    with installation() as here, here.database.snapshot() as tx:
        rows = standing.uploads(tx)
        listing(
            format, ("number", "name", "received_on", "party", "fuf", "accepted", "reasons"), rows
        )
        if save:
            save.mkdir(parents=True, exist_ok=True)
            for row in rows:
                (save / f"upload-{row.number}.xml").write_bytes(archive.fetch(tx, row.xml))


@app.command()
def complements(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the payment complements that parties owe the house."""
    from camara.cli.access import reading
    from camara.invoicing.standing import complements_owed

    with reading(portfolio) as request:
        owed = complements_owed(request.tx, request.context, request.portfolio)
        listing(
            format,
            ("party", "fuf", "uuid", "paid_on", "uncovered", "due_on"),
            owed,
            empty="None is owed.",
        )


@app.command()
def retry(
    portfolio: Portfolio,
    folio: Annotated[
        str, typer.Argument(parser=options.key, metavar="FOLIO", help="The refused CFDI's.")
    ],
    user: UserOption = None,
) -> None:
    """Try a refused stamp or a stalled cancellation again, once its cause is mended."""
    from camara.app.cases import billing as cases
    from camara.cli.access import perform

    perform(user, cases.retry_cfdi, portfolio, folio)
    print(f"{folio} goes with the next `camara cfdi stamp`.")


def notices(
    party: Annotated[
        str | None,
        typer.Option(parser=options.key, metavar="KEY", help="A party's, not treasury's."),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the notices to treasury, or to a party."""
    from camara.cli.access import installation
    from camara.notices import notices

    with installation() as here, here.database.snapshot() as tx:
        columns = ("raised_on", "subject", "body", "opened_by", "opened_at")
        listing(format, columns, notices(tx, party), empty="No notices.")


def announce(
    subject: Annotated[str, typer.Option(parser=options.text, metavar="TEXT", help="In Spanish.")],
    body: Annotated[str, typer.Option(parser=options.text, metavar="TEXT", help="In Spanish.")],
    due_from: Annotated[
        date | None, options.day_option("Move every due date from this day on. Someone approves.")
    ] = None,
    business_days: Annotated[int, typer.Option(help="By how many days they move.")] = 0,
    user: UserOption = None,
) -> None:
    """Send one notice to every party, such as that of a contingency, with any new due dates."""
    from camara.app.cases import people
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    if bool(due_from) != bool(business_days):
        raise typer.BadParameter("give both --due-from and --business-days, or neither")
    if due_from:
        show_request(
            perform(user, people.request_postponement, subject, body, due_from, business_days)
        )
    else:
        print(f"Parties told: {perform(user, people.announce, subject, body):,}.")


def show_answers(format: Format, answers: Sequence["Answer"]) -> None:
    from camara.core.text import one_line

    rows = [
        {
            "file": each.upload.name,
            "accepted": not each.faults,
            "fuf": each.document and each.document.fuf,
            "postponed_to": each.postponed_to,
            "reasons": " ".join(each.faults),
            "not_checked": " ".join(c.detail for c in each.checks if c.outcome == "not made"),
        }
        for each in answers
    ]
    if format != Format.TABLE:
        listing(format, ("file", "accepted", "fuf", "postponed_to", "reasons", "not_checked"), rows)
    for each in answers if format == Format.TABLE else ():
        print(one_line(f"{each.upload.name}: {'rejected' if each.faults else 'accepted'}"))
        for check in (check for check in each.checks if check.outcome != "passed"):
            print(f"  {check.name}, {check.outcome}: {one_line(check.detail)}")
        if each.is_repeated:
            print("  It had been accepted before.")
        if each.postponed_to:
            print(f"  It came late, so it is paid on {each.postponed_to}.")
    if any(each.faults for each in answers):
        raise typer.Exit(1)
