"""A firm that is not yet a party. It has no login, and follows its request by a code."""

import secrets
from dataclasses import asdict, dataclass

from camara import archive
from camara.context import Context
from camara.contracts.changes import load_rows
from camara.core.errors import FieldsError, NotFoundError, RefusedError, ThrottledError
from camara.core.messages import say
from camara.db.database import Tx
from camara.filings.stages import Filing, filings, read_filing
from camara.integrations.tables.model import CellError
from camara.integrations.tables.specs import spec_named
from camara.registry.parties import parties
from camara.registry.versions import lock_for_import

# So that strangers cannot fill the archive, or treasury's day.
MOST_WAITING, MOST_WAITING_FROM_AN_ADDRESS = 25, 3


@dataclass(frozen=True, slots=True)
class Firm:
    """Its fields are columns of the table of parties."""

    key: str
    name: str
    kind: str
    rfc: str
    tax_regime: str
    postal_code: str
    email: str
    clabe: str


def checked_firm(tx: Tx, typed: Firm) -> Firm:
    """Read each field as an import would, and refuse a firm that the house already knows."""
    kinds = {column.name: column.kind for column in spec_named("parties").columns}
    values, problems = {}, {}
    for name, text in asdict(typed).items():
        try:
            values[name] = str(kinds[name].parse(text))
        except CellError:
            problems[name] = say("Expected {}.", kinds[name].description)
    if problems:
        raise FieldsError(problems)
    firm = Firm(**values)
    if any(firm.key == each.key or firm.rfc == each.rfc for each in parties(tx).values()):
        raise RefusedError(
            "The house already has a party with that key or RFC. Log in to ask, or ask the house "
            "for a login."
        )
    return firm


def give_code(tx: Tx, request: int, address: str) -> str:
    """Return a new code for a request. Only its hash is kept."""
    tx.lock("requests")
    code = secrets.token_urlsafe(18)
    tx.insert(
        "request_code", sha256=archive.digest(code.encode()), request=request, address=address
    )
    [(waiting, from_there)] = tx.rows(
        "SELECT count(DISTINCT request), count(DISTINCT request) FILTER (WHERE address = :address) "
        "FROM request_code c JOIN request r ON r.number = request WHERE state = 'pending'",
        address=address,
    )
    if waiting > MOST_WAITING or from_there > MOST_WAITING_FROM_AN_ADDRESS:
        raise ThrottledError("Too many requests are waiting. Write to the house, or try later.")
    return code


def request_with(tx: Tx, code: str) -> int:
    digest = archive.digest(code.encode(errors="replace"))
    number: int | None = tx.value("SELECT request FROM request_code WHERE sha256 = :s", s=digest)
    if number is None:
        raise NotFoundError("No request has that code.")
    return number


def requests_of(tx: Tx, context: Context, code: str) -> list[Filing]:
    """Return a code's request, and then the reviews of the report that it brought."""
    first = read_filing(tx, context, request_with(tx, code))
    own = filings(tx, context, first.party) if first.outcome else []
    return [first, *(each for each in own if each.asked.content.get("report") == first.outcome)]


def register(tx: Tx, context: Context, request: int, firm: Firm) -> None:
    """Make it a party with no contracts. Nothing is paid to its account before that is tested."""
    lock_for_import(tx)
    if known := parties(tx).get(firm.key):
        if differing := [
            name for name, value in asdict(firm).items() if getattr(known, name) != value
        ]:
            raise RefusedError(
                "{} is already a party, and differs in: {}. If this request is right, import its "
                "row of parties first.",
                firm.key,
                ", ".join(differing),
            )
        return
    load_rows(tx, context, f"request-{request}", {"parties": [asdict(checked_firm(tx, firm))]})
