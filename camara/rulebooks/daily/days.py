"""Whether each operating day's charges net to zero, over all its accounts and versions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from camara.billing import accounts
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.folios import MARKET
from camara.ledger.balances import balances
from camara.ledger.entries import Entry, move
from camara.ledger.kinds import Kind
from camara.settlement.closes import Close


@dataclass(frozen=True, slots=True)
class MarketDay:
    """`net` is positive if participants are paid more than they are charged."""

    day: str
    statements: int
    net: Decimal
    iva: Decimal
    neutral: bool


def market_days(tx: Tx) -> Iterator[MarketDay]:
    """From the ledger. A day known only by its re-settlements has no statement of its own."""
    nets, ivas = (
        balances(tx, MARKET, each).under(each)
        for each in (accounts.MARKET_DAY, accounts.MARKET_DAY_IVA)
    )
    for day, statements in tx.rows(
        "SELECT period, (SELECT count(*) FROM statement WHERE portfolio = :p "
        "AND period = c.period) "
        "FROM (SELECT DISTINCT period FROM calculation WHERE portfolio = :p) c ORDER BY 1",
        p=MARKET,
    ):
        net = ZERO + nets.get(accounts.of(accounts.MARKET_DAY, day), ZERO)
        iva = ZERO + ivas.get(accounts.of(accounts.MARKET_DAY_IVA, day), ZERO)
        yield MarketDay(day, statements, net, iva, neutral=not (net or iva))


def rounding_entries(tx: Tx, close: Close, days: Sequence[str]) -> Iterator[Entry]:
    """Once a day nets to zero, what is left of its IVA is rounding, and is the operator's."""
    for day in days:
        of_amounts, of_iva = (
            accounts.of(each, day) for each in (accounts.MARKET_DAY, accounts.MARKET_DAY_IVA)
        )
        net, left = (balances(tx, MARKET, each).of(each) for each in (of_amounts, of_iva))
        if left and not net:
            yield Entry(
                Kind.IVA_ROUNDING.key(close.number, day),
                close.issued_on,
                day,
                say("IVA left by rounding each line"),
                move(left, debit=accounts.OPERATOR_ROUNDING, credit=of_iva),
            )
