"""`camara settle`, `camara lines` and `camara statements`."""

from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli import options
from camara.cli.options import (
    Format,
    FormatOption,
    PartyOption,
    PeriodOption,
    Portfolio,
    Reason,
    UserOption,
)
from camara.cli.output import listing, note

if TYPE_CHECKING:
    from camara.app.closing import Preview

_LINE_COLUMNS = (
    "ful",
    "fuf",
    "amount",
    "iva",
    "issued",
    "due",
    "party",
    "period",
    "code",
    "description",
    "quantity",
    "unit",
)
_SHORT_LINE_COLUMNS = ("ful", "fuf", "description", "amount", "iva", "issued", "due")
_CLOSE_COLUMNS = ("period", "issued", "statements", "lines", "corrections", "to_collect", "to_pay")


def ready(
    portfolio: Portfolio,
    through: Annotated[
        str | None,
        typer.Option(
            parser=options.month_or_day, metavar="YYYY-MM[-DD]", help="If not just the next period."
        ),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List what is still missing before a period can close. Exits with 1 if anything is."""
    from camara.billing.doubting import open_doubts
    from camara.billing.readiness import readiness
    from camara.cli.access import installation, named
    from camara.settlement.periods import Period

    with installation() as here:
        name = named(here, portfolio)
        with here.database.transaction(keep=False) as tx:
            doubts = open_doubts(tx, here.context(), name)
            found = readiness(tx, here.context(), name, Period.parse(through) if through else None)
    if found.wants or format != Format.TABLE:
        listing(format, ("period", "blocks", "table", "subject", "missing"), found.wants)
    say = print if format == Format.TABLE else note
    if not found.periods:
        say(f"{name} has nothing to close through {through}.")
        return
    for doubt in (each for each in doubts if each.day < found.periods[-1].days.end):
        note(f"In doubt: {doubt.problem}")
    span = " to ".join(dict.fromkeys(str(found.periods[end]) for end in (0, -1)))
    say(f"{name} {span} {'is ready to' if found.ready else 'cannot'} close.")
    if not found.ready:
        raise typer.Exit(1)


def settle(
    portfolio: Portfolio,
    through: Annotated[
        str,
        typer.Option(
            parser=options.month_or_day,
            metavar="YYYY-MM[-DD]",
            help="The last month to close, or the market's last operating day.",
        ),
    ],
    backdate: Annotated[
        bool, typer.Option("--backdate", help="Issue each on its scheduled date, to load history.")
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show the lines that would be issued, and keep nothing."),
    ] = False,
    preview: Annotated[
        str | None,
        typer.Option(
            parser=options.key, metavar="CODE", help="Close only what that dry run showed."
        ),
    ] = None,
    user: options.ControlledUser = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Close each open period in order. December brings the annual statement."""
    from camara.app import closing
    from camara.app.cases import billing as cases
    from camara.billing.doubting import billed_in_doubt, open_doubts
    from camara.cli.access import importer, installation, named
    from camara.settlement.periods import Period

    last = Period.parse(through)
    with installation() as here:
        name, context = named(here, portfolio), here.context()
        nothing = f"{name} has nothing to close through {through}."
        if dry_run:
            rehearsed = closing.rehearse(here.database, context, name, last, backdate=backdate)
            _show_preview(rehearsed, format, nothing)
            return
        caller = importer(here, user, cases.settle)
        with here.database.snapshot() as tx:
            doubts = open_doubts(tx, context, name, last)
        done: list[closing.Summary] = []
        try:
            done += cases.settle(caller, name, last, backdate=backdate, seen=preview)
        except BaseException:
            if done:  # These are closed for good, whatever stopped the next.
                listing(format, _CLOSE_COLUMNS, done)
            raise
        finally:
            end = Period.parse(done[-1].period).days.end if done else date.min
            for doubt in (each for each in doubts if each.day < end):
                note(billed_in_doubt(doubt))
        listing(format, _CLOSE_COLUMNS, done, empty=nothing)
        if here.settings.mode == "production" and any(each.issued < context.today for each in done):
            note("Nothing backdated is stamped, notified or overdue: see `camara backdated`.")


def lines(
    portfolio: Portfolio,
    period: PeriodOption = None,
    party: PartyOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List statement lines. A positive amount is paid to the party."""
    from camara.billing import listings
    from camara.cli.access import reading

    with reading(portfolio) as request:
        rows = listings.lines(request.tx, request.portfolio, period=period, party=party)
        listing(format, _line_columns(format), rows, empty="No lines.")


def statements(
    portfolio: Portfolio,
    period: PeriodOption = None,
    party: PartyOption = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write each one's files there.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List statements, with their net and what is still open."""
    from camara.app.closing import save_statements
    from camara.billing import listings
    from camara.cli.access import reading
    from camara.core.messages import counted

    with reading(portfolio) as request:
        rows = listings.statements(request.tx, request.portfolio, period=period, party=party)
        columns = ("fuec", "period", "party", "issued", "due", "net", "open")
        listing(format, columns, rows, empty="No statements.")
        if save:
            save_statements(request.tx, request.portfolio, rows, save, request.context.mark)
            note(f"Wrote {counted(len(rows), 'statement')} to {save}.")


def reissue(
    fuf: Annotated[str, typer.Argument(metavar="FUF", help="The invoice or note that is wrong.")],
    reason: Reason,
    same_amounts: Annotated[
        bool, typer.Option("--same-amounts", help="Leave changed inputs to the next statement.")
    ] = False,
    also: Annotated[
        list[str] | None, typer.Option(metavar="FUF", help="Another of the same market day.")
    ] = None,
    corrected: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A market day's right charges.")
    ] = None,
    user: UserOption = None,
) -> None:
    """Cancel a document that is not yet due and issue it again, with all that changes with it."""
    from camara.app.cases import billing as cases
    from camara.app.files import find_files
    from camara.cli.access import perform

    wrong, sources = [fuf, *(also or ())], find_files(corrected or []).sources
    replaced = perform(
        user, cases.reissue, wrong, reason, same_amounts=same_amounts, corrected=sources
    )
    columns = ("fuec", "net_before", "net_now", "due")
    listing(Format.TABLE, columns, replaced, empty="It was already reissued today, and stands.")


def _show_preview(preview: "Preview", format: Format, nothing: str) -> None:
    from camara.billing.comparison import Compared

    listing(format, _line_columns(format), preview.lines, empty=nothing)
    if preview.contracts and format == Format.TABLE:
        print(f"\nEach contract in {preview.summaries[-1].period}, before IVA\n")
        listing(format, [each.name for each in fields(Compared)], preview.contracts)
    for doubt in preview.doubts:
        note(f"In doubt: {doubt.problem}")
    note("A dry run: nothing was stored.")
    if preview.digest:
        note(f"To close just this, replace --dry-run with --preview {preview.digest}.")


def _line_columns(format: Format) -> tuple[str, ...]:
    return _SHORT_LINE_COLUMNS if format == Format.TABLE else _LINE_COLUMNS
