"""Whether whoever takes on a contract has the collateral for it."""

from dataclasses import dataclass

from camara.access.requests import Request
from camara.context import Context
from camara.contracts.changes import Inputs, load_inputs
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.registry.contracts import read_portfolio
from camara.risk.collateral.holders import as_from
from camara.risk.collateral.valuing import Valuer


@dataclass(frozen=True, slots=True)
class Asked:
    request: Request
    # What would make its approval fail today.
    obstacle: str | None = None


class _RehearsedError(Exception):
    pass


def check_covered(tx: Tx, context: Context, name: str, contract: int, start: Month) -> None:
    """At today's prices, as if the shares and terms of that month were already in force."""
    then = as_from(read_portfolio(tx, name), start.first_day)
    Valuer(tx, context, then, context.today).check_covered(contract)


def rehearse(
    tx: Tx, context: Context, name: str, inputs: Inputs, start: Month, covered: int | None
) -> str | None:
    """Load the inputs and undo it. Returns what the contract `covered` would then lack."""
    try:
        with tx.attempt():
            load_inputs(tx, context, name, "proposed", inputs)
            if covered is not None:
                check_covered(tx, context, name, covered, start)
            raise _RehearsedError
    except _RehearsedError:
        return None
    except RefusedError as error:
        return str(error)
