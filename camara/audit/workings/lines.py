"""The lines that a folio stands for, for staff or for their own party."""

from typing import BinaryIO

from camara.audit.explaining.inputs import ExplainedLine, explained_lines
from camara.audit.workings.sources import Sources
from camara.context import Context
from camara.core.errors import NotFoundError
from camara.db.database import Tx
from camara.registry.contracts import trust_accounts


def lines_of(tx: Tx, folio: str, party: str | None) -> tuple[str, list[ExplainedLine]]:
    """Return the portfolio and the lines of a FUEC, FUF or FUL. Another party's is not found."""
    for portfolio in trust_accounts(tx):
        if lines := explained_lines(tx, portfolio, "".join(folio.upper().split()), party):
            return portfolio, lines
    raise NotFoundError("There is no statement, document or line {!r}.", folio)


def sources_of(tx: Tx, context: Context, ful: str, party: str | None) -> Sources:
    portfolio, [line, *_] = lines_of(tx, ful, party)
    return Sources(tx, context, portfolio, line)


def write_lines(tx: Tx, context: Context, folio: str, party: str | None, file: BinaryIO) -> None:
    from camara.audit.workings.workbook import write_workings  # Slow to load.

    portfolio, lines = lines_of(tx, folio, party)
    write_workings(tx, context, portfolio, f"{folio.upper()} · {portfolio}", lines, file)
