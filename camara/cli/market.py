"""`camara market`."""

from dataclasses import fields
from datetime import date
from typing import Annotated

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, PartyOption
from camara.cli.output import listing

app = group("The daily market's operating days and summaries.")


@app.command()
def days(format: FormatOption = Format.TABLE) -> None:
    """Show whether each operating day's charges net to zero."""
    from camara.cli.access import reading
    from camara.folios import MARKET
    from camara.rulebooks.daily.days import MarketDay, market_days

    with reading(MARKET) as request:
        columns = [each.name for each in fields(MarketDay)]
        listing(format, columns, market_days(request.tx), empty="No day is closed.")


@app.command()
def summary(
    on: Annotated[date | None, options.day_option("If not today.")] = None,
    party: PartyOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show what each participant was billed, paid and was paid on a day."""
    from camara.cli.access import reading
    from camara.folios import MARKET
    from camara.rulebooks.daily.summary import COLUMNS, daily_summary

    with reading(MARKET) as request:
        day = on or request.context.today
        rows = daily_summary(request.tx, day, day, party)
        listing(format, COLUMNS.split(), rows, empty=f"Nothing was issued or paid on {day}.")


@app.command()
def behind(format: FormatOption = Format.TABLE) -> None:
    """List who has not paid, or not sent a CFDI, by its Wednesday."""
    from camara.cli.access import reading
    from camara.folios import MARKET
    from camara.rulebooks.daily import summary

    with reading(MARKET) as request:
        rows = summary.behind(request.tx, request.context)
        listing(
            format, [each.name for each in fields(summary.Behind)], rows, empty="Nobody is behind."
        )
