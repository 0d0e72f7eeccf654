"""`camara dispute`: disputes against a folio."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Reason, UserOption
from camara.cli.output import listing

if TYPE_CHECKING:
    from camara.contracts.disputes import Dispute

app = group("Disputes against a statement, document or line. None stops a payment.")

Number = Annotated[int, typer.Argument(metavar="DISPUTE", help="Its number.")]


@app.command("open")
def open_(
    folio: Annotated[str, typer.Argument(parser=options.key, metavar="FOLIO")],
    claim: Annotated[str, typer.Option(parser=options.text, metavar="TEXT", help="What is wrong.")],
    user: UserOption = None,
) -> None:
    """Open a dispute, as treasury or as the folio's party."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    now = perform(user, cases.open_dispute, folio, claim)
    _show(now)


@app.command("list")
def list_(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the disputes, with the stage that each has reached."""
    from camara.cli.access import reading
    from camara.contracts.disputes import COLUMNS, disputes

    with reading(portfolio) as request:
        found = disputes(request.tx, request.portfolio)
        listing(format, COLUMNS.split(), found, empty="No disputes.")


@app.command()
def show(portfolio: Portfolio, number: Number, format: FormatOption = Format.TABLE) -> None:
    """List a dispute's steps."""
    from camara.cli.access import reading
    from camara.contracts.disputes import STEP_COLUMNS, dispute, steps

    with reading(portfolio) as request:
        dispute(request.tx, request.portfolio, number)
        columns = [*STEP_COLUMNS.split(), "actor", "input_version"]
        listing(format, columns, steps(request.tx, request.portfolio, number))


@app.command()
def advance(
    portfolio: Portfolio,
    number: Number,
    stage: Annotated[Literal["negotiation", "expert", "arbitration"], typer.Argument()],
    reason: Reason,
    due: Annotated[date | None, options.day_option("A deadline that the parties agreed.")] = None,
    user: UserOption = None,
) -> None:
    """Take a dispute to a later stage, or extend the one that it is in."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    now = perform(
        user, cases.advance_dispute, portfolio, number, stage=stage, remarks=reason, due_on=due
    )
    _show(now)


@app.command()
def resolve(
    portfolio: Portfolio,
    number: Number,
    reason: Reason,
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH]...", help="The corrected inputs.")
    ] = None,
    no_change: Annotated[bool, typer.Option("--no-change", help="The folio stands.")] = False,
    credit: Annotated[
        Decimal | None,
        typer.Option(parser=options.pesos, metavar="PESOS", help="Before IVA. Someone approves."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only show the files' effect.")
    ] = False,
    user: UserOption = None,
) -> None:
    """Resolve a dispute. The next statement carries what its corrected inputs change."""
    from camara.app.cases import contracts as cases
    from camara.app.files import find_files
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    if bool(paths) + no_change + (credit is not None) != 1 or (dry_run and not paths):
        raise typer.BadParameter("give either the corrected files, --credit or --no-change")
    sources = find_files(paths).sources if paths else None
    columns = ("period", "code", "stood_before", "stood_at", "difference")
    if credit is not None:
        show_request(perform(user, cases.request_credit, portfolio, number, credit, reason))
    elif sources and dry_run:
        effects = perform(user, cases.try_correction, portfolio, number, sources)
        listing(Format.TABLE, columns, effects, empty="These files change nothing on that folio.")
    else:
        done = perform(user, cases.resolve_dispute, portfolio, number, reason, sources)
        if done.effects:
            listing(Format.TABLE, columns, done.effects)
        _show(done.dispute)


@app.command()
def withdraw(portfolio: Portfolio, number: Number, reason: Reason, user: UserOption = None) -> None:
    """Withdraw a dispute, as treasury or as its party."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    now = perform(user, cases.withdraw_dispute, portfolio, number, reason)
    _show(now)


def _show(dispute: "Dispute") -> None:
    deadline = f", until {dispute.due_on}" if dispute.due_on else ""
    print(f"Dispute {dispute.number} of {dispute.portfolio}: {dispute.stage}{deadline}.")
