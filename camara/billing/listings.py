"""Reading what has been issued."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.core.errors import NotFoundError
from camara.db.database import Tx
from camara.registry.parties import check_known

_CHOSEN = """
    s.portfolio = :portfolio AND s.period = coalesce(:period, s.period)
    AND s.party = coalesce(:party, s.party) AND s.close > :after_close
"""


@dataclass(frozen=True, slots=True)
class ListedLine:
    ful: str
    fuf: str
    amount: Decimal
    iva: Decimal
    issued: date
    due: date
    party: str
    period: str
    code: str
    description: str
    quantity: Decimal | None
    unit: str
    # Of a correction: what its period's charge was, and has become. `amount` is the difference.
    stood_before: Decimal | None
    stood_at: Decimal | None


@dataclass(frozen=True, slots=True)
class ListedStatement:
    """`open` is signed as `net` is: positive if the house owes it."""

    portfolio: str
    fuec: str
    period: str
    party: str
    issued: date
    due: date
    net: Decimal
    xml: str
    open: Decimal | None


def lines(
    tx: Tx,
    portfolio: str,
    *,
    period: str | None = None,
    party: str | None = None,
    fuec: str | None = None,
    after_close: int = 0,
) -> Iterator[ListedLine]:
    """The lines that the chosen statements carry. A correction has its own period."""
    check_known(tx, party)
    return tx.each(
        ListedLine,
        f"""
        SELECT ful, fuf, l.amount, l.iva, s.issued_on AS issued, d.due_on AS due, s.party,
               l.period, l.code, l.name AS description, trim_scale(quantity) AS quantity, unit,
               CASE WHEN l.version > 0 THEN amount_now - l.amount END AS stood_before,
               CASE WHEN l.version > 0 THEN amount_now END AS stood_at
        FROM statement s JOIN document d USING (portfolio, fuec, close)
        JOIN statement_line l USING (portfolio, fuf, close)
        WHERE {_CHOSEN} AND s.fuec = coalesce(:fuec, s.fuec)
        ORDER BY s.close, s.contract, l.version > 0, ful
        """,
        portfolio=portfolio,
        period=period,
        party=party,
        fuec=fuec,
        after_close=after_close,
    )


def statements(
    tx: Tx, portfolio: str, *, period: str | None = None, party: str | None = None
) -> list[ListedStatement]:
    check_known(tx, party)
    return tx.all(
        ListedStatement,
        f"""
        SELECT portfolio, fuec, period, party, issued_on AS issued, due_on AS due, net, xml, (
            SELECT sum(CASE side WHEN 'receivable' THEN -open ELSE open END) FROM open_item i
            WHERE (i.portfolio, i.fuec) = (s.portfolio, s.fuec)
        ) AS open
        FROM statement s WHERE {_CHOSEN} ORDER BY close, contract
        """,
        portfolio=portfolio,
        period=period,
        party=party,
        after_close=0,
    )


def statement_hash(tx: Tx, portfolio: str, fuec: str) -> str:
    sql = "SELECT xml FROM statement WHERE (portfolio, fuec) = (:portfolio, :fuec)"
    digest: str | None = tx.value(sql, portfolio=portfolio, fuec=fuec)
    if digest is None:
        raise NotFoundError("There is no statement {}.", fuec)
    return digest
