"""The entries that pass a close's products through the house, and leave it neutral."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from camara.billing import accounts
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.folios import Fuec
from camara.ledger.entries import Entry, Posting, move
from camara.ledger.kinds import Kind
from camara.settlement.charges import PRODUCT_PLACES, Outcome
from camara.settlement.closes import Close
from camara.settlement.periods import Period
from camara.settlement.statements import Statement

_CENTAVO = Decimal("0.01")


class NotNeutralError(Exception):
    """A close did not net to zero. This is a bug, and nothing of the close is kept."""


def product_entry(
    close: Close, fuec: Fuec, period: Period, now: Outcome, before: Outcome | None
) -> Iterator[Entry]:
    """What a party delivered or received in a period, less what was posted for it before."""
    postings: list[Posting] = []
    party = accounts.of(accounts.DELIVERED, now.party)
    for product in PRODUCT_PLACES:
        posted = before.products.get(product, ZERO) if before else ZERO
        if quantity := now.products.get(product, ZERO) - posted:
            postings += move(quantity, debit=accounts.PRODUCTS, credit=party, commodity=product)
    if postings:
        description = say("Products of {}", period) + (
            "" if period == close.period else ", corrected"
        )
        key = Kind.PRODUCTS.key(fuec, close.number)
        yield Entry(key, close.issued_on, str(fuec), description, tuple(postings))


def rounding_entries(
    close: Close, statements: Sequence[Statement], products: Sequence[Entry]
) -> Iterator[Entry]:
    """Check that the two sides agree, and give the operator what rounding the IVA left over."""
    lines = [
        line
        for statement in statements
        for document in statement.documents
        for line in document.lines
        if line.charge.against == "parties"
    ]
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        sums[line.charge.code] += line.amount
    for posting in (posting for entry in products for posting in entry.postings):
        if posting.account == accounts.PRODUCTS:
            sums[posting.commodity] += posting.amount
    left = total(line.iva for line in lines)
    if any(sums.values()) or abs(left) > _CENTAVO * len(lines):
        raise NotNeutralError(say("{} leaves {}, and {} of IVA", close.period, dict(sums), left))
    if left:
        yield Entry(
            Kind.IVA_ROUNDING.key(close.number),
            close.issued_on,
            str(close.period),
            say("IVA left by rounding each line"),
            move(left, debit=accounts.OPERATOR_ROUNDING, credit=accounts.CLEARING_IVA),
        )
