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
from camara.payments.proofs import DEBITED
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


_BILLED = f"""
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
UNION ALL
SELECT 'order', o.portfolio, id, party, pay_on, amount FROM payment_order o
JOIN payment_run r ON (r.portfolio, r.number) = (o.portfolio, o.run)
WHERE o.status <> ALL(:unseen) AND (id = :folio OR amount = :amount OR id IN (
    SELECT id FROM {DEBITED} d WHERE upper(tracking_key) = :text
))
UNION ALL
SELECT side, portfolio, folio, party, due_on, total FROM open_item
WHERE fuec IS NULL AND (strpos(replace(folio, '-', ''), :folio) = 1 OR total = :amount)
UNION ALL
SELECT 'complement', c.portfolio, folio, party, effective_on, (
    SELECT sum(amount) FROM application a JOIN open_item i USING (portfolio, folio)
    WHERE (a.portfolio, a.entry_key, i.party) = (c.portfolio, c.entry_key, c.party)
) FROM cfdi_issued c
JOIN journal_entry e ON (e.portfolio, idempotency_key) = (c.portfolio, entry_key)
WHERE :folio IN (replace(folio, '-', ''), replace(uuid, '-', ''))
UNION ALL
SELECT 'complement', p.portfolio, p.fuf, party, received_on, paid
FROM cfdi_accepted JOIN cfdi_payment p ON complement = number WHERE replace(uuid, '-', '') = :folio
"""
_TRANSFERS = """
SELECT 'bank line', portfolio, 'B' || number, NULL, booked_on, amount FROM bank_line
WHERE 'B' || number = :folio OR abs(amount) = :amount
OR strpos(upper(movement ->> 'counterparty_name'), :text) > 0
OR upper(movement ->> 'tracking_key') = :text
"""


def search(tx: Tx, text: str, party: str | None = None) -> Sequence[Found]:
    """Newest first. Given a party, only what was billed, paid or refunded to it."""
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
        # A party hears of an order only once it is sent.
        unseen=["void", "planned", "approved"] if party else ["void"],
        amount=amount,
        party=party,
    )


def _amount(text: str) -> Decimal | None:
    with suppress(InputError):
        return abs(typed.amount(text.replace(" ", "")))
    return None
