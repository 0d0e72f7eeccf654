"""What was open on each document, and for how long it had been due."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.audit.reports.names import party_names
from camara.audit.reports.values import WITH_SEEN, Cells, Report, Scope
from camara.billing import accounts
from camara.billing.open_items import IS_HISTORY
from camara.core.messages import say
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx, as_json
from camara.ledger.kinds import Kind

_LAST_DAYS_OF_BUCKETS = (0, 30, 60, 90)
_BUCKETS = ("not_due", "days_1_30", "days_31_60", "days_61_90", "over_90")
COLUMNS = ("side", "party", "name", "folio", "due", "days_overdue", "open", "held", *_BUCKETS)

# Amounts come from the journal. Only a debt's due date is today's: a day that a party was given
# later, for a late stamp or a holiday, was never a day of lateness.
_OPEN = f"""{WITH_SEEN},
item AS (
    SELECT portfolio, folio, fuec, party, side, CASE WHEN fuec IS NULL THEN due_on END AS due,
           awaits, opened_by,
           (CAST(:accounts AS jsonb) ->> side) || ':' || party AS party_account
    FROM open_item WHERE portfolio = :portfolio
), issued AS (
    SELECT portfolio, fuf, fuec, close, kind, by_house, abs(amount + iva) AS total,
           {Kind.DOCUMENT.key_sql("fuf", "close")} AS key, coalesce((
               SELECT i.due_on FROM open_item i JOIN statement s USING (portfolio, fuec)
               WHERE (i.portfolio, i.folio, s.close) = (d.portfolio, d.fuf, d.close)
               AND (side = 'receivable' OR {IS_HISTORY})
           ), due_on) AS due_on
    FROM issued_document d WHERE portfolio = :portfolio
), movement (folio, seq, due_on, open, held) AS (
    SELECT fuf, seq, due_on, total, 0 FROM issued JOIN seen ON idempotency_key = key
    UNION ALL
    SELECT fuf, seq, NULL, -total, 0 FROM issued
    JOIN seen ON idempotency_key = {Kind.REVERSAL.key_sql("key")}
    UNION ALL
    SELECT folio, seq, due, abs(amount), 0 FROM item
    JOIN seen USING (portfolio) JOIN posting USING (portfolio, seq)
    WHERE idempotency_key = opened_by AND account = party_account
    UNION ALL
    SELECT folio, seq, NULL, -amount, 0
    FROM application JOIN seen USING (portfolio) WHERE idempotency_key = entry_key
    UNION ALL
    -- A hold is posted for a statement. It fills what the set-off left of each document, in the
    -- order in which the statement lists them.
    SELECT fuf, seq, NULL, 0, least(room, greatest(0, held + room - sum(room) OVER (
        PARTITION BY seq ORDER BY kind <> 'F', by_house, kind
    ))) FROM (
        SELECT fuf, d.kind, by_house, e.seq, -p.amount AS held,
               total - coalesce(a.amount, 0) AS room
        FROM issued d JOIN seen e ON idempotency_key = {Kind.HOLD.key_sql("fuec", "close")}
        JOIN posting p ON (p.portfolio, p.seq) = (e.portfolio, e.seq) AND account LIKE :held
        LEFT JOIN application a ON (a.portfolio, a.folio) = (d.portfolio, fuf)
            AND entry_key = {Kind.SET_OFF.key_sql("fuec", "close")}
    ) holds
    UNION ALL
    SELECT cause, seq, NULL, 0, -amount FROM seen JOIN posting USING (portfolio, seq)
    WHERE account LIKE :held
)
SELECT side, party, folio, awaits IS NOT NULL AND EXISTS (
           SELECT FROM document JOIN seen USING (portfolio)
           WHERE fuf = folio AND idempotency_key = {Kind.DOCUMENT.key_sql("fuf", "close")}
       ) AS awaits, sum(open) AS open, sum(held) AS held,
       (array_agg(due_on ORDER BY seq DESC) FILTER (WHERE due_on IS NOT NULL))[1] AS due_on
FROM movement JOIN item USING (folio) GROUP BY 1, 2, 3, item.awaits
HAVING sum(open) <> 0 OR sum(held) <> 0
ORDER BY side <> 'receivable', side, party, due_on, folio
"""


@dataclass(frozen=True, slots=True)
class AgedItem:
    side: str
    party: str
    folio: str
    awaits: bool
    open: Decimal
    held: Decimal
    due_on: date | None


def aged_items(tx: Tx, scope: Scope) -> list[AgedItem]:
    named = {"accounts": as_json(accounts.OF_SIDE), "held": accounts.of(accounts.HELD, "%")}
    return tx.all(AgedItem, _OPEN, **scope.values, **named)


def ageing(tx: Tx, scope: Scope) -> Report:
    """Amounts include IVA, and `held` is a part of `open`."""
    items, names = aged_items(tx, scope), party_names(tx)
    rows = (_row(item, names.get(item.party), scope.on) for item in items)
    return Report(say("Ageing of {}", scope), COLUMNS, rows, list(_totals(items, scope.on)))


def _row(item: AgedItem, name: str | None, on: date) -> Cells:
    days = _days_overdue(item, on)
    return item.side, item.party, name, item.folio, item.due_on, days, *_amounts(item, on)


def _totals(items: Sequence[AgedItem], on: date) -> Iterator[Cells]:
    for side in dict.fromkeys(item.side for item in items):
        columns = zip(*(_amounts(item, on) for item in items if item.side == side), strict=True)
        yield side, "Total", None, None, None, None, *map(total, columns)


def _amounts(item: AgedItem, on: date) -> list[Decimal]:
    buckets = [ZERO] * len(_BUCKETS)
    buckets[bisect_left(_LAST_DAYS_OF_BUCKETS, _days_overdue(item, on))] = rounded(item.open)
    return [rounded(item.open), rounded(item.held), *buckets]


def _days_overdue(item: AgedItem, on: date) -> int:
    # A payment dated before its document's issue is, until then, an advance with no due date.
    return max(0, int((on - item.due_on).days)) if item.due_on and not item.awaits else 0
