"""`camara fetch`: market data from its publishers."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import typer

from camara.cli.groups import group
from camara.cli.options import First, Format, FormatOption, Last, days_from
from camara.cli.output import listing, note

app = group("Fetch market data, and import it.")


@app.command()
def prices(
    first: First,
    last: Last,
    market: Annotated[Literal["MTR", "MDA"], typer.Option(help="Only MTR settles.")] = "MTR",
    format: FormatOption = Format.TABLE,
) -> None:
    """Fetch CENACE's hourly prices for the node of every metered contract."""
    from camara.app.cases import inputs as cases
    from camara.cli.access import perform_unattended

    days = days_from(first, last)
    _show(format, perform_unattended(cases.fetch_prices, market, days))


@app.command()
def indices(first: First, last: Last, format: FormatOption = Format.TABLE) -> None:
    """Fetch Banxico's FIX, UDI and TIIE, the BLS's US PPI and INEGI's INPP, as set up."""
    from camara.app.cases import inputs as cases
    from camara.cli.access import perform_unattended

    days = days_from(first, last)
    _show(format, perform_unattended(cases.fetch_indices, days))


def _show(format: Format, loaded: Sequence[Any]) -> None:
    from camara.app.fetching import problems_in

    columns = ("file", "rows", "added", "changed")
    listing(format, columns, loaded, empty="Nothing has been published for those days.")
    for problem in (problems := problems_in(loaded)):
        note(problem)
    if problems:
        raise typer.Exit(1)
