"""Every undo, withdrawal, adjustment and manual charge, and every line that the bank took out."""

from camara.audit.reports.values import Report, Scope
from camara.core.messages import say
from camara.db.database import Tx

COLUMNS = (
    "date", "act", "concerns", "amount", "reason", "request", "requested_by", "done_by", "effects",
    "entries", "file",
)  # fmt: skip

_MENDINGS = """
SELECT done_on, m.kind, subject, amount, reason, request, requested_by, done_by, effects,
       CASE WHEN last_seq > after_seq THEN after_seq + 1 || ' - ' || last_seq END,
       content ->> 'evidence'
FROM mending m LEFT JOIN request r ON r.number = request
WHERE portfolio = :portfolio AND done_on <= :on
AND done_at <= coalesce(CAST(:known_at AS timestamptz), 'infinity') ORDER BY m.number
"""


def adjustments(tx: Tx, scope: Scope) -> Report:
    """List what was done by that day, with who asked and who approved, and its entries."""
    rows = [tuple(row) for row in tx.rows(_MENDINGS, **scope.values)]
    return Report(say("Undos and adjustments of {}", scope), COLUMNS, rows)
