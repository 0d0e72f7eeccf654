"""`camara fetch`: market data from its publishers."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal

import typer

from camara.cli import options
from camara.cli.options import Format, FormatOption, group
from camara.core.calendar import DAY, Span

app = group("Fetch market data, and import it.")

First = Annotated[
    date, typer.Option("--from", parser=options.day, metavar="YYYY-MM-DD", help="The first day.")
]
Last = Annotated[
    date, typer.Option("--to", parser=options.day, metavar="YYYY-MM-DD", help="The last day.")
]


@app.command()
def prices(
    first: First,
    last: Last,
    market: Annotated[Literal["MTR", "MDA"], typer.Option(help="Only MTR settles.")] = "MTR",
    format: FormatOption = Format.TABLE,
) -> None:
    """Fetch CENACE's hourly prices for the node of every metered contract."""
    from camara.cli.access import installation
    from camara.jobs.fetching import fetch_prices

    days = _days(first, last)
    with installation() as here:
        _show(format, fetch_prices(here, market, days))


@app.command()
def indices(first: First, last: Last, format: FormatOption = Format.TABLE) -> None:
    """Fetch Banxico's FIX, UDI and TIIE, or the series in the settings."""
    from camara.cli.access import installation
    from camara.jobs.fetching import fetch_indices

    days = _days(first, last)
    with installation() as here:
        _show(format, fetch_indices(here, days))


def _days(first: date, last: date) -> Span:
    if last < first:
        raise typer.BadParameter("--to is before --from")
    return Span(first, last + DAY)


def _show(format: Format, loaded: Sequence[object]) -> None:
    from camara.cli.output import listing

    columns = ("file", "rows", "added", "changed")
    listing(format, columns, loaded, empty="Nothing has been published for those days.")
