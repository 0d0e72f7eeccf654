"""`camara settle`, `camara lines` and `camara statements`."""

from pathlib import Path
from typing import Annotated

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
    from camara.billing.readiness import readiness
    from camara.cli.access import installation, named
    from camara.settlement.periods import Period

    with installation() as here:
        name = named(here, portfolio)
        with here.database.transaction(keep=False) as tx:
            found = readiness(tx, here.context(), name, Period.parse(through) if through else None)
    if found.wants or format != Format.TABLE:
        listing(format, ("period", "blocks", "table", "subject", "missing"), found.wants)
    say = print if format == Format.TABLE else note
    if not found.periods:
        say(f"{name} has nothing to close through {through}.")
        return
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
    format: FormatOption = Format.TABLE,
) -> None:
    """Close each open period in order. December brings the annual statement."""
    from camara.app import closing
    from camara.app.cases import billing as cases
    from camara.app.use_case import Caller, Machine
    from camara.cli.access import installation, named
    from camara.settlement.periods import Period

    last = Period.parse(through)
    with installation() as here:
        name, context = named(here, portfolio), here.context()
        nothing = f"{name} has nothing to close through {through}."
        if dry_run:
            rehearsed = closing.rehearse(here.database, context, name, last, backdate=backdate)
            listing(format, _line_columns(format), rehearsed, empty=nothing)
            note("A dry run: nothing was stored.")
            return
        done: list[closing.Summary] = []
        try:
            done += cases.settle(Caller(here, Machine.OPERATOR), name, last, backdate=backdate)
        except BaseException:
            if done:  # These are closed for good, whatever stopped the next.
                listing(format, _CLOSE_COLUMNS, done)
            raise
        listing(format, _CLOSE_COLUMNS, done, empty=nothing)
        if not context.is_sandbox and any(each.issued < context.today for each in done):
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
            save_statements(request.tx, request.portfolio, rows, save)
            note(f"Wrote {counted(len(rows), 'statement')} to {save}.")


def reissue(
    fuf: Annotated[str, typer.Argument(metavar="FUF", help="The invoice or note that is wrong.")],
    reason: Reason,
    same_amounts: Annotated[
        bool, typer.Option("--same-amounts", help="Leave changed inputs to the next statement.")
    ] = False,
    user: UserOption = None,
) -> None:
    """Cancel a document that is not yet due and issue it again, with all that changes with it."""
    from camara.app.cases import billing as cases
    from camara.cli.access import perform
    from camara.rulebooks.monthly import reissuing

    wrong = reissuing.reissuable(fuf)
    replaced = perform(user, cases.reissue, wrong, reason, same_amounts=same_amounts)
    columns = ("fuec", "net_before", "net_now", "due")
    listing(Format.TABLE, columns, replaced, empty="It was already reissued today, and stands.")


def _line_columns(format: Format) -> tuple[str, ...]:
    return _SHORT_LINE_COLUMNS if format == Format.TABLE else _LINE_COLUMNS
