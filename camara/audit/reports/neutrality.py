"""What came into the house and went out of it, for each charge and each product."""

from decimal import Decimal

from camara.audit.reports.values import WITH_SEEN, Cells, Report, Scope, in_places
from camara.billing import accounts
from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.kinds import Kind
from camara.settlement.charges import CAPACITY, CELS, ENERGY

COLUMNS = ("code", "name", "commodity", "in", "out", "left")
_NAMES = {ENERGY: "Energía", CAPACITY: "Potencia", CELS: "CEL", "IVA": "IVA y su redondeo"}

# A reversal comes off the side that its entry was on: a cancelled document moved nothing.
_FLOWS = f"""{WITH_SEEN},
flow AS (
    SELECT account, commodity, CASE account WHEN :products THEN amount ELSE -amount END AS inward,
           {Kind.REVERSAL.is_of_sql("idempotency_key")} AS undoing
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
    return Report(
        say("Neutrality of {}", scope), COLUMNS, [_row(names | _NAMES, *flow) for flow in flows]
    )


def _row(names: dict[str, str], account: str, unit: str, came: Decimal, went: Decimal) -> Cells:
    code = unit if account == accounts.PRODUCTS else account.rpartition(":")[2]
    return code, names.get(code), unit, *(in_places(n, unit) for n in (came, went, came - went))
