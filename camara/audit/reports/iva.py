"""The IVA on each month's documents, by date of issue."""

from camara.audit.reports.values import WITH_SEEN, Report, Scope
from camara.billing import accounts
from camara.core.messages import say
from camara.core.money import rounded, total
from camara.db.database import Tx

COLUMNS = (
    "month", "invoiced_by_house", "iva_by_house", "invoiced_to_house", "iva_to_house", "rounding",
    "fees", "iva_on_fees", "interest", "iva_on_interest",
)  # fmt: skip

# A line is positive when it is paid to the party, so a note nets against its issuer's invoices.
_BY_MONTH = f"""{WITH_SEEN},
figure (effective_on, kind, amount, iva) AS (
    SELECT effective_on,
           CASE WHEN against <> 'parties' THEN against WHEN by_house THEN 'by' ELSE 'to' END,
           sign * l.amount, sign * l.iva
    FROM issued_document JOIN issued_line l USING (portfolio, fuf, close)
    CROSS JOIN (VALUES ('document:', 1), ('reversal:document:', -1)) AS event (prefix, sign)
    JOIN seen USING (portfolio) WHERE idempotency_key = prefix || fuf || ':' || close
    UNION ALL
    SELECT effective_on, 'rounding', 0, amount FROM seen JOIN posting USING (portfolio, seq)
    WHERE account = :rounding
)
SELECT to_char(effective_on, 'YYYY-MM'),
       -sum(amount) FILTER (WHERE kind = 'by'), -sum(iva) FILTER (WHERE kind = 'by'),
       sum(amount) FILTER (WHERE kind = 'to'), sum(iva) FILTER (WHERE kind = 'to'),
       -sum(iva) FILTER (WHERE kind = 'rounding'),
       -sum(amount) FILTER (WHERE kind = 'operator'), -sum(iva) FILTER (WHERE kind = 'operator'),
       -sum(amount) FILTER (WHERE kind = 'reserve'), -sum(iva) FILTER (WHERE kind = 'reserve')
FROM figure GROUP BY 1 ORDER BY 1
"""


def iva_summary(tx: Tx, scope: Scope) -> Report:
    """In each month, `iva_by_house` less `iva_to_house` is the rounding left to the operator."""
    found = tx.rows(_BY_MONTH, **scope.values, rounding=accounts.OPERATOR_ROUNDING)
    months = {month: [rounded(each or 0) for each in figures] for month, *figures in found}
    return Report(
        say("IVA of {}", scope),
        COLUMNS,
        [(month, *figures) for month, figures in months.items()],
        [("Total", *map(total, zip(*months.values(), strict=True)))] if months else [],
    )
