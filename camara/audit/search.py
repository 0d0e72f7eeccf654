"""Finding statements, documents, lines and transfers by folio, name or amount."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.core import typed
from camara.core.errors import InputError
from camara.core.text import folded
from camara.db.database import Tx
from camara.registry.parties import parties

SHORTEST = 3
MOST = 200


@dataclass(frozen=True, slots=True)
class Found:
    kind: str
    portfolio: str
    folio: str
    party: str | None
    date: date
    amount: Decimal


_BILLED = """
SELECT 'statement' AS kind, portfolio, fuec AS folio, party, issued_on AS date, net AS amount
FROM statement WHERE strpos(fuec, :folio) > 0 OR party = ANY(:named) OR abs(net) = :amount
UNION ALL
SELECT 'document', portfolio, fuf, party, issued_on, amount + iva
FROM document JOIN statement USING (portfolio, fuec, close)
WHERE strpos(fuf, :folio) > 0 OR :amount IN (abs(amount), abs(amount + iva))
OR (portfolio, fuf) IN (
    SELECT portfolio, folio FROM cfdi_issued WHERE replace(uuid, '-', '') = :folio
    UNION ALL SELECT portfolio, fuf FROM cfdi_accepted WHERE replace(uuid, '-', '') = :folio
)
UNION ALL
SELECT 'line', portfolio, ful, party, issued_on, amount
FROM statement_line JOIN statement USING (portfolio, fuec, close)
WHERE abs(amount) = :amount
OR strpos(:folio, left(ful, length(fuec))) = 1 AND strpos(replace(ful, '-', ''), :folio) = 1
"""
_TRANSFERS = """
SELECT 'order', o.portfolio, id, party, pay_on, amount FROM payment_order o
JOIN payment_run r ON (r.portfolio, r.number) = (o.portfolio, o.run)
WHERE o.status <> 'void' AND (id = :folio OR amount = :amount)
UNION ALL
SELECT 'bank line', portfolio, 'B' || number, NULL, booked_on, amount FROM bank_line
WHERE 'B' || number = :folio OR abs(amount) = :amount
OR strpos(upper(movement ->> 'counterparty_name'), :text) > 0
"""


def search(tx: Tx, text: str, party: str | None = None) -> Sequence[Found]:
    """Newest first. Given a party, only what was billed to it."""
    letters, amount = folded(text), _amount(text)
    is_a_line = letters[:1] == "B" and letters[1:].isdigit()
    if len(letters) < SHORTEST and amount is None and not is_a_line:
        raise InputError("Type at least {} letters or digits.", SHORTEST)
    named = [
        key
        for key, each in parties(tx).items()
        if amount is None and (letters in (key, folded(each.rfc)) or letters in folded(each.name))
    ]
    sources = _BILLED if party else f"{_BILLED} UNION ALL {_TRANSFERS}"
    return tx.all(
        Found,
        f"SELECT * FROM ({sources}) found WHERE CAST(:party AS text) IS NULL OR party = :party "
        f"ORDER BY date DESC, folio LIMIT {MOST}",
        # What is written with a point or a comma is no part of a folio.
        folio=letters if amount is None or text.isdigit() else "-",
        text=text.upper(),
        named=named,
        amount=amount,
        party=party,
    )


def _amount(text: str) -> Decimal | None:
    with suppress(InputError):
        return abs(typed.amount(text.replace(" ", "")))
    return None
