"""One party's own records, over all portfolios. Each query names the party, so none shows more."""

from collections.abc import Sequence
from datetime import date

from camara.billing.open_items import PAST_DUE
from camara.core.errors import NotFoundError
from camara.db.database import Row, Tx
from camara.folios import MARKET
from camara.registry.contracts import accounts_in_use

_STATEMENTS = """
SELECT portfolio, fuec, period, party, issued_on AS issued, due_on AS due, net, xml, (
    SELECT sum(CASE side WHEN 'receivable' THEN -open ELSE open END) FROM open_item i
    WHERE (i.portfolio, i.fuec) = (s.portfolio, s.fuec) AND awaits IS DISTINCT FROM 'release'
) AS open FROM statement s WHERE party = :party
"""


def portfolios_of(tx: Tx, party: str) -> list[str]:
    return tx.column(
        "SELECT DISTINCT portfolio FROM statement WHERE party = :k ORDER BY 1", k=party
    )


def statements_of(tx: Tx, party: str) -> Sequence[Row]:
    return tx.rows(f"{_STATEMENTS} ORDER BY issued_on, fuec", party=party)


def statement_with(tx: Tx, party: str, folio: str) -> Row:
    """The one that is, or that carries, the folio. Another party's is as good as none."""
    rows = tx.rows(
        f"{_STATEMENTS} AND (fuec = :folio OR EXISTS (SELECT FROM statement_line l "
        "WHERE (l.portfolio, l.fuec) = (s.portfolio, s.fuec) AND :folio IN (fuf, ful)))",
        party=party,
        folio=folio.upper(),
    )
    if not rows:
        raise NotFoundError(f"You have no statement with the folio {folio!r}.")
    return rows[0]


def balances_of(tx: Tx, party: str, today: date) -> Sequence[Row]:
    """What is open on each statement, or in the market each document, and where a debt is paid."""
    return tx.rows(
        f"""
        SELECT portfolio, coalesce(CASE WHEN portfolio <> '{MARKET}' THEN fuec END, folio) AS folio,
               side = 'receivable' AS owed_by_party,
               min(due_on) AS due, sum(open) AS amount, sum(held) AS held,
               bool_or({PAST_DUE}) AS is_overdue,
               CASE WHEN side = 'receivable' THEN min(clabe) END AS clabe
        FROM open_item LEFT JOIN {accounts_in_use()} p USING (portfolio)
        WHERE party = :party AND open > 0 AND folio NOT LIKE 'PRUEBA-%'
        AND awaits IS DISTINCT FROM 'release' GROUP BY 1, 2, side ORDER BY due, 2
        """,
        today=today,
        party=party,
    )


def payments_of(tx: Tx, party: str) -> Sequence[Row]:
    """Positive when the party was paid."""
    return tx.rows(
        """
        SELECT portfolio, paid_on, folio, kind,
               CASE side WHEN 'receivable' THEN -amount ELSE amount END AS amount
        FROM payment_made JOIN open_item USING (portfolio, folio)
        WHERE party = :party ORDER BY paid_on, folio, cause
        """,
        party=party,
    )


def cfdi_files(tx: Tx, uuid: str, party: str | None) -> Row:
    """With no party, anyone's."""
    row = tx.row(
        "SELECT * FROM (SELECT uuid, party, xml, pdf FROM cfdi_issued UNION ALL "
        "SELECT uuid, party, xml, pdf FROM cfdi_received WHERE accepted) c "
        "WHERE uuid = upper(:uuid) AND party = coalesce(:party, party) LIMIT 1",
        uuid=uuid,
        party=party,
    )
    if row is None:
        raise NotFoundError(f"There is no CFDI {uuid!r}.")
    return row
