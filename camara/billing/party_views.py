"""One party's own records, over all portfolios. Each query names the party, so none shows more."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.listings import ListedStatement
from camara.billing.open_items import PAST_DUE
from camara.context import Context
from camara.core.errors import NotFoundError
from camara.db.database import Tx, as_json
from camara.registry.contracts import trust_accounts

_STATEMENTS = """
SELECT portfolio, fuec, period, party, issued_on AS issued, net, xml, coalesce((
    SELECT min(due_on) FROM open_item i
    WHERE (i.portfolio, i.fuec) = (s.portfolio, s.fuec) AND open > 0
), (
    SELECT max(i.due_on) FROM open_item i WHERE (i.portfolio, i.fuec) = (s.portfolio, s.fuec)
    AND total > 0 AND (side = 'payable') = (s.net > 0)
), due_on) AS due, (
    SELECT sum(CASE side WHEN 'receivable' THEN -open ELSE open END) FROM open_item i
    WHERE (i.portfolio, i.fuec) = (s.portfolio, s.fuec) AND awaits IS DISTINCT FROM 'release'
) AS open FROM statement s WHERE party = :party
"""


@dataclass(frozen=True, slots=True)
class Balance:
    portfolio: str
    folio: str
    owed_by_party: bool
    due: date
    amount: Decimal
    held: Decimal
    is_overdue: bool
    clabe: str | None


def portfolios_of(tx: Tx, party: str) -> list[str]:
    return tx.column(
        "SELECT DISTINCT portfolio FROM statement WHERE party = :k ORDER BY 1", k=party
    )


def statements_of(tx: Tx, party: str) -> list[ListedStatement]:
    return tx.all(ListedStatement, f"{_STATEMENTS} ORDER BY issued_on, fuec", party=party)


def statement_with(tx: Tx, party: str, folio: str) -> ListedStatement:
    """Find the statement that is, or carries, a folio. Another party's is as good as none."""
    rows = tx.all(
        ListedStatement,
        f"{_STATEMENTS} AND (fuec = :folio OR EXISTS (SELECT FROM statement_line l "
        "WHERE (l.portfolio, l.fuec) = (s.portfolio, s.fuec) AND :folio IN (fuf, ful)))",
        party=party,
        folio=folio.upper(),
    )
    if not rows:
        raise NotFoundError("You have no statement with the folio {!r}.", folio)
    return rows[0]


def balances_of(tx: Tx, context: Context, party: str) -> list[Balance]:
    """List what is open, by statement or else by document, and where a debt is paid."""
    return tx.all(
        Balance,
        f"""
        SELECT portfolio,
               coalesce(CASE WHEN portfolio <> ALL(:gross) THEN fuec END, folio) AS folio,
               side = 'receivable' AS owed_by_party,
               min(due_on) AS due, sum(open) AS amount, sum(held) AS held,
               bool_or({PAST_DUE}) AS is_overdue,
               CASE WHEN side = 'receivable' THEN nullif(CAST(:clabes AS jsonb) ->> portfolio, '')
               END AS clabe
        FROM open_item
        WHERE party = :party AND open > 0 AND folio NOT LIKE 'PRUEBA-%'
        AND awaits IS DISTINCT FROM 'release' GROUP BY 1, 2, side ORDER BY due, 2
        """,
        gross=[name for name in trust_accounts(tx) if context.rulebook(tx, name).pays_gross],
        clabes=as_json(trust_accounts(tx, context.today)),
        today=context.today,
        party=party,
    )
