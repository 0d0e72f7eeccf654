"""What came into the house and went out of it, for each charge and each product."""

from camara.audit.reports.values import WITH_SEEN, Cells, Report, Scope, in_places
from camara.billing import accounts
from camara.db.database import Row, Tx
from camara.settlement.charges import CAPACITY, CELS, ENERGY

COLUMNS = ("code", "name", "commodity", "in", "out", "left")
_NAMES = {ENERGY: "Energía", CAPACITY: "Potencia", CELS: "CEL", "IVA": "IVA y su redondeo"}

# A reversal comes off the side that its entry was on: a cancelled document moved nothing.
_FLOWS = f"""{WITH_SEEN},
flow AS (
    SELECT account, commodity, CASE account WHEN :products THEN amount ELSE -amount END AS inward,
           idempotency_key LIKE 'reversal:%' AS undoing
    FROM seen JOIN posting USING (portfolio, seq)
    WHERE account = :products OR account LIKE :clearing
)
SELECT account, commodity,
       coalesce(sum(inward) FILTER (WHERE (inward > 0) <> undoing), 0) AS came,
       coalesce(-sum(inward) FILTER (WHERE (inward > 0) = undoing), 0) AS went
FROM flow GROUP BY 1, 2 ORDER BY account = :products, 1, 2
"""
_CHARGE_NAMES = """
SELECT DISTINCT ON (code) code, name FROM issued_line WHERE portfolio = :portfolio
ORDER BY code, close, ful
"""


def neutrality(tx: Tx, scope: Scope) -> Report:
    """The house is neutral when nothing is left in any row."""
    flows = tx.rows(
        _FLOWS,
        **scope.values,
        products=accounts.PRODUCTS,
        clearing=accounts.of(accounts.CLEARING, "%"),
    )
    names = {row.code: row.name for row in tx.rows(_CHARGE_NAMES, portfolio=scope.portfolio)}
    return Report(f"Neutrality of {scope}", COLUMNS, [_row(f, names | _NAMES) for f in flows])


def _row(flow: Row, names: dict[str, str]) -> Cells:
    unit = flow.commodity
    code = unit if flow.account == accounts.PRODUCTS else flow.account.rpartition(":")[2]
    figures = (in_places(each, unit) for each in (flow.came, flow.went, flow.came - flow.went))
    return code, names.get(code), unit, *figures
