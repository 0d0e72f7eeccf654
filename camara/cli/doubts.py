"""`camara doubts`: inputs that are loaded, and look wrong."""

from typing import Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Reason, UserOption
from camara.cli.output import listing

app = group("Inputs that look wrong. The scheduler bills none until it is corrected or confirmed.")

Key = Annotated[str, typer.Argument(parser=options.key, metavar="DOUBT", help="As it is listed.")]


@app.command("list")
def list_(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the doubtful inputs that no close has billed."""
    from camara.billing.doubting import doubts_of
    from camara.cli.access import reading

    with reading(portfolio) as request:
        found = doubts_of(request.tx, request.context, request.portfolio)
    columns = ("doubt", "table", "subject", "problem", "confirmed_by", "reason")
    listing(format, columns, found, empty="No input is in doubt.")


@app.command()
def confirm(portfolio: Portfolio, doubt: Key, reason: Reason, user: UserOption = None) -> None:
    """Vouch that a doubtful input is right. To correct it, import it again."""
    from camara.app.cases import inputs as cases
    from camara.cli.access import perform

    print(f"Confirmed: {perform(user, cases.confirm_doubt, portfolio, doubt, reason).problem}")


@app.command()
def reopen(portfolio: Portfolio, doubt: Key, user: UserOption = None) -> None:
    """Take back a confirmation."""
    from camara.app.cases import inputs as cases
    from camara.cli.access import perform

    print(f"In doubt again: {perform(user, cases.reopen_doubt, portfolio, doubt).problem}")
