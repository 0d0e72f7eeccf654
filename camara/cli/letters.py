"""`camara letters`: asking the parties to confirm their balances."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, PartyOption, Portfolio, UserOption
from camara.cli.output import listing

app = group("Letters that ask the parties to confirm their balances.")

Number = Annotated[int, typer.Argument(metavar="LETTER", help="Its number.")]
_COLUMNS = ("letter", "portfolio", "party", "balance_on", "owes", "is_owed", "collateral", "answer")


@app.command()
def issue(
    portfolio: Portfolio,
    on: Annotated[date, options.day_option("The day that the balances are of.")],
    user: UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Write to each party, unless its last letter for that day still holds."""
    from camara.app.cases.accounting import issue_letters
    from camara.cli.access import perform

    listing(
        format,
        _COLUMNS,
        perform(user, issue_letters, portfolio, on),
        empty="No party had an account.",
    )


@app.command("list")
def list_(party: PartyOption = None, format: FormatOption = Format.TABLE) -> None:
    """List the letters, with their answers."""
    from camara.accounting.letters import letters
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, _):
        rows = letters(tx, party)
    more = ("comment", "answered_by", "answered_on", "is_replaced")
    listing(format, (*_COLUMNS, *more), rows, empty="No letters.")


@app.command()
def save(letter: Number, file: Annotated[Path, typer.Argument(help="The PDF to write.")]) -> None:
    """Save a letter as it was issued."""
    from camara import archive
    from camara.accounting.letters import read_letter
    from camara.cli.access import reading_the_house
    from camara.core.files import whole_file

    with reading_the_house() as (tx, _), whole_file(file) as opened:
        opened.write(archive.fetch(tx, read_letter(tx, letter, None).file))


@app.command()
def answer(
    letter: Number,
    agrees: Annotated[
        bool, typer.Option("--agree/--object", help="Whether your books show the same.")
    ],
    comment: Annotated[
        str, typer.Option(parser=options.text, metavar="TEXT", help="What they show.")
    ] = "",
    user: UserOption = None,
) -> None:
    """Answer a letter, as a user of its party."""
    from camara.app.cases.accounting import answer_letter
    from camara.cli.access import perform

    perform(user, answer_letter, letter, agrees=agrees, comment=comment)
    print(f"Letter {letter} is answered.")
