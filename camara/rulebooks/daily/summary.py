"""The daily summary: what each participant was billed, paid and was paid (Billing Manual 5.1.5)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.open_items import PAST_DUE, RELEASED
from camara.context import Context
from camara.db.database import Tx
from camara.folios import MARKET
from camara.invoicing.standing import without_valid_cfdi
from camara.registry.parties import check_known
from camara.rulebooks.daily.closing import weekly_dates
from camara.settlement.periods import Period

COLUMNS = "day party statements to_pay to_receive paid_in paid_out"

_SUMMARY = f"""
SELECT day, party, count(DISTINCT fuec) AS statements,
       sum(to_pay) + 0.00 AS to_pay, sum(to_receive) + 0.00 AS to_receive,
       sum(paid_in) + 0.00 AS paid_in, sum(paid_out) + 0.00 AS paid_out
FROM (
    SELECT issued_on AS day, party, fuec, greatest(-amount - iva, 0) AS to_pay,
           greatest(amount + iva, 0) AS to_receive, 0 AS paid_in, 0 AS paid_out
    FROM statement s LEFT JOIN document USING (portfolio, fuec, close)
    WHERE portfolio = :market AND issued_on BETWEEN :first AND :last
    AND (NOT :released_only OR {RELEASED})
    UNION ALL
    SELECT paid_on, party, NULL, 0, 0, amount * CAST(side = 'receivable' AS int),
           amount * CAST(side <> 'receivable' AS int)
    FROM payment_made JOIN open_item USING (portfolio, folio)
    WHERE portfolio = :market AND paid_on BETWEEN :first AND :last
) events WHERE party = coalesce(:party, party) GROUP BY 1, 2 ORDER BY 1, 2
"""


@dataclass(frozen=True, slots=True)
class Behind:
    party: str
    lacks: str
    documents: int
    since: date


@dataclass(frozen=True, slots=True)
class DaySummary:
    """Amounts include IVA. `to_pay` and `to_receive` are those of that day's statements."""

    day: date
    party: str
    statements: int
    to_pay: Decimal
    to_receive: Decimal
    paid_in: Decimal
    paid_out: Decimal


def daily_summary(
    tx: Tx, first: date, last: date, party: str | None = None, *, released_only: bool = False
) -> Sequence[DaySummary]:
    check_known(tx, party)
    return tx.all(
        DaySummary,
        _SUMMARY,
        market=MARKET,
        first=first,
        last=last,
        party=party,
        released_only=released_only,
    )


def behind(tx: Tx, context: Context) -> list[Behind]:
    """Who has not paid, or not sent a CFDI, by its Wednesday. Any participant may see it."""
    unpaid = tx.rows(
        "SELECT party, count(*), min(due_on) FROM open_item WHERE portfolio = :market "
        f"AND open > 0 AND {PAST_DUE} GROUP BY 1",
        market=MARKET,
        today=context.today,
    )
    found = [(party, "payment", count, since) for party, count, since in unpaid]
    late = defaultdict(list)
    for party, period, issued_on in tx.rows(
        "SELECT party, period, issued_on FROM document "
        "JOIN statement s USING (portfolio, fuec, close) "
        f"WHERE portfolio = :market AND NOT by_house AND fuf = ANY(:fufs) AND {RELEASED}",
        market=MARKET,
        fufs=list(without_valid_cfdi(tx, MARKET)),
    ):
        if (
            due := weekly_dates(context, Period.parse(period), issued_on).invoice_by
        ) < context.today:
            late[party].append(due)
    found += ((party, "CFDI", len(days), min(days)) for party, days in late.items())
    return [Behind(*row) for row in sorted(found)]
