"""`camara search` and `camara contracts`."""

from dataclasses import fields
from typing import Annotated

import typer

from camara.cli import options
from camara.cli.options import Format, FormatOption
from camara.cli.output import listing


def search(
    text: Annotated[
        str, typer.Argument(parser=options.text, metavar="TEXT", help="Or a part of it.")
    ],
    format: FormatOption = Format.TABLE,
) -> None:
    """Find statements, documents, lines and transfers by folio, name or amount."""
    from camara.audit.search import search as find
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        columns = ("kind", "portfolio", "folio", "party", "date", "amount")
        listing(format, columns, find(tx, text), empty="Nothing was found.")


def contracts(format: FormatOption = Format.TABLE) -> None:
    """List the public register of contracts."""
    from camara.cli.access import installation
    from camara.registry.register import Registered, register

    with installation() as here, here.database.snapshot() as tx:
        here.context().refuse_in_shadow()
        columns = [each.name for each in fields(Registered)]
        listing(format, columns, register(tx, here.context().today), empty="No contracts.")
