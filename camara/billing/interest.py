"""Late interest: it accrues while a document is overdue, and is billed once that is paid."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from camara.billing.manual_charges import IS_MANUAL
from camara.billing.open_items import PAID_LATE_IN_HISTORY, PAST_DUE
from camara.context import Context
from camara.core.calendar import DAY, Span
from camara.core.messages import say
from camara.core.money import rounded
from camara.db.database import Tx
from camara.ledger.kinds import Kind, reversed_key_sql
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST
from camara.settlement.charges import Charge, charge
from camara.settlement.closes import Close
from camara.settlement.figures import Figure, added
from camara.settlement.gaps import Gaps
from camara.settlement.interest import TIIE, LatePayment, late_interest, rate_day

# Late payments, and the reversals of those already billed, which give their interest back.
_UNBILLED = f"""
SELECT m.folio, m.amount, i.due_on, m.paid_on, m.entry_key, i.party, i.contract FROM (
    SELECT portfolio, folio, amount, paid_on, entry_key FROM payment_made
    UNION ALL
    SELECT portfolio, folio, amount, applied_on, entry_key FROM application
    WHERE kind = '{PAID_LATE_IN_HISTORY}'
    UNION ALL
    SELECT portfolio, folio, r.amount, o.applied_on, r.entry_key
    FROM interest_billed JOIN application o USING (portfolio, folio, entry_key)
    JOIN application r USING (portfolio, folio)
    WHERE r.entry_key = {Kind.REVERSAL.key_sql("o.entry_key")}
) m JOIN open_item i USING (portfolio, folio)
WHERE portfolio = :portfolio AND side = 'receivable' AND fuec IS NOT NULL AND m.paid_on > i.due_on
AND awaits IS NULL AND NOT EXISTS (
    SELECT FROM interest_billed b
    WHERE (b.portfolio, b.folio, b.entry_key) = (m.portfolio, m.folio, m.entry_key)
)
"""
# Interest that is only to be given back, or billed again as it was, is no arrears.
_STILL_TO_BILL = f"""
SELECT party, folio FROM ({_UNBILLED}) unbilled GROUP BY party, folio
HAVING sum(amount * (paid_on - due_on)) > 0 ORDER BY folio
"""
_BILLED = f"""
SELECT folio, a.amount, i.due_on, paid.applied_on, s.contract
FROM interest_billed b JOIN application a USING (portfolio, folio, entry_key)
JOIN application paid USING (portfolio, folio)
JOIN open_item i USING (portfolio, folio) JOIN statement s USING (portfolio, fuec)
WHERE portfolio = :portfolio AND b.period = :period
AND paid.entry_key = {reversed_key_sql("a.entry_key")}
ORDER BY a.applied_on, folio, a.entry_key
"""


def bill_interest(
    tx: Tx, context: Context, portfolio: str, close: Close, gaps: Gaps, but: Sequence[int] = ()
) -> dict[int, Charge]:
    """Each contract's charge on a close. A reissue bills the same payments as its first close."""
    key = {"portfolio": portfolio, "period": str(close.period)}
    if not (close.revision or close.is_history):
        tx.run(
            "INSERT INTO interest_billed SELECT :portfolio, folio, entry_key, :period "
            f"FROM ({_UNBILLED}) unbilled WHERE paid_on <= :issued_on "
            "AND contract <> ALL(CAST(:but AS int[]))",
            but=list(but),
            issued_on=close.issued_on,
            **key,
        )
    return interest_charges(tx, context, portfolio, close, gaps)


def interest_charges(
    tx: Tx, context: Context, portfolio: str, close: Close, gaps: Gaps
) -> dict[int, Charge]:
    rows = tx.rows(_BILLED, portfolio=portfolio, period=str(close.period))
    by_contract: dict[int, list[Figure]] = defaultdict(list)
    late = [LatePayment(*row[:4]) for row in rows]
    figures = _figures(tx, context, portfolio, close.input_version, late, gaps)
    for row, interest in zip(rows, figures, strict=True):
        parts = by_contract[row.contract]
        parts.append(interest.named(f"interest_{len(parts) + 1}({row.folio})"))
    return {
        contract: charge(
            context.rules,
            "late_interest",
            -added(parts),
            "Billing Manual 5.3.1(d)",
            against="reserve",
        )
        for contract, parts in by_contract.items()
    }


def bore_interest(tx: Tx, portfolio: str, key: str) -> bool:
    """Tell whether interest has been billed on what an entry paid."""
    sql = "SELECT FROM interest_billed WHERE (portfolio, entry_key) = (:p, :key)"
    return bool(tx.rows(sql, p=portfolio, key=key))


def accrued_interest(tx: Tx, context: Context, portfolio: str) -> dict[str, Decimal | None]:
    """By party, what is not yet billed, as if all were paid today. Unknown if a TIIE is missing."""
    rows = tx.rows(
        f"SELECT folio, amount, due_on, paid_on, party FROM ({_UNBILLED}) unbilled UNION ALL "
        "SELECT folio, open, due_on, :today, party FROM open_item WHERE portfolio = :portfolio "
        f"AND open > 0 AND {PAST_DUE} AND fuec IS NOT NULL",
        portfolio=portfolio,
        today=context.today,
    )
    accrued: dict[str, Decimal | None] = {}
    for party in {row.party for row in rows}:
        gaps, own = Gaps(), [LatePayment(*row[:4]) for row in rows if row.party == party]
        pesos = sum(each.value for each in _figures(tx, context, portfolio, NEWEST, own, gaps))
        accrued[party] = None if gaps.found() else rounded(pesos)
    return accrued


def in_arrears(tx: Tx, context: Context, portfolio: str) -> dict[str, str]:
    """Each such party, with why. It stays so until the interest on its lateness is paid too."""
    reasons = {
        row.party: say("the interest on {} is not billed yet", row.folio)
        for row in tx.rows(_STILL_TO_BILL, portfolio=portfolio)
    }
    reasons |= context.rulebook(tx, portfolio).arrears()
    for row in tx.rows(
        f"""
        SELECT party, folio, due_on, {PAST_DUE} AS is_overdue FROM open_item i
        WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable'
        AND ({PAST_DUE} OR awaits IS DISTINCT FROM 'release' AND EXISTS (
            SELECT FROM statement_line l
            WHERE (l.portfolio, l.fuf) = (i.portfolio, i.folio) AND against = 'reserve'
            AND NOT {IS_MANUAL}
        )) ORDER BY due_on DESC, folio DESC
        """,
        portfolio=portfolio,
        today=context.today,
    ):
        reasons[row.party] = say("{} ", row.folio) + (
            say("was due on {}", row.due_on) if row.is_overdue else say("has interest to pay")
        )
    return reasons


def _figures(
    tx: Tx, context: Context, portfolio: str, version: int, rows: Sequence[LatePayment], gaps: Gaps
) -> list[Figure]:
    if not rows:
        return []
    days = [rate_day(row.due_on, context.calendar) for row in rows]
    values = MarketData(tx, portfolio, version).indices([TIIE], Span(min(days), max(days) + DAY))
    tiie = {day: value for (_, day), value in values.items()}
    return [late_interest(row, tiie, context.rules, context.calendar, gaps) for row in rows]
