"""The entries that pass a close's products through the house, and leave it neutral."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from camara.billing import accounts
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.folios import Fuec
from camara.ledger.entries import Entry, Posting, merged, move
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
    close: Close,
    statements: Sequence[Statement],
    products: Sequence[Entry],
    billed_by_others: Collection[str],
) -> Iterator[Entry]:
    """Check that the two sides agree, and give the operator what rounding the IVA left over.

    The periods that were `billed_by_others` need not agree. What they leave is the operator's too.
    """
    lines = [
        line
        for statement in statements
        for document in statement.documents
        for line in document.lines
        if line.charge.against == "parties"
    ]
    theirs = [line for line in lines if line.period in billed_by_others]
    lines = [line for line in lines if line.period not in billed_by_others]
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        sums[line.charge.code] += line.amount
    for posting in (posting for entry in products for posting in entry.postings):
        if posting.account == accounts.PRODUCTS:
            sums[posting.commodity] += posting.amount
    left = total(line.iva for line in lines)
    if any(sums.values()) or abs(left) > _CENTAVO * len(lines):
        raise NotNeutralError(say("{} leaves {}, and {} of IVA", close.period, dict(sums), left))
    cleared = [Posting(accounts.CLEARING_IVA, -left - total(line.iva for line in theirs))]
    cleared += (Posting(accounts.of(accounts.CLEARING, n.charge.code), -n.amount) for n in theirs)
    to_operator = Posting(accounts.OPERATOR_ROUNDING, -total(each.amount for each in cleared))
    if postings := merged([to_operator, *cleared]):
        yield Entry(
            Kind.IVA_ROUNDING.key(close.number),
            close.issued_on,
            str(close.period),
            say("IVA left by rounding each line"),
            postings,
        )
