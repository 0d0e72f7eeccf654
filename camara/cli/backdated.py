"""`camara backdated`: the history that `settle --backdate` loaded."""

from dataclasses import fields
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, UserOption
from camara.cli.output import listing

app = group("Backdated periods, which are not stamped, notified or overdue until released.")


@app.command("list")
def list_(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the periods that wait, with what releasing each would stamp and collect."""
    from camara.billing.backdated import Backdated, backdated_periods
    from camara.cli.access import reading

    with reading(portfolio) as request:
        found = backdated_periods(request.tx, request.portfolio)
    listing(format, [each.name for each in fields(Backdated)], found, empty="None waits.")


@app.command()
def release(
    portfolio: Portfolio,
    periods: Annotated[
        list[str],
        typer.Argument(parser=options.period, metavar="PERIOD...", help="Such as 2020-01."),
    ],
    user: UserOption = None,
) -> None:
    """Have periods stamped and collected. Never release one that was invoiced by other means."""
    from camara.app.cases import billing as cases
    from camara.cli.access import perform
    from camara.core.messages import counted

    done = perform(user, cases.release_periods, portfolio, periods)
    for period, released in done.items():
        if released:
            cfdis = counted(released.to_stamp, "CFDI")
            print(f"Released {period}: {cfdis} to stamp, and {released.to_collect:,} to collect.")
        else:
            print(f"{period} does not wait to be released.")
