"""History: the periods that were settled by other means, before a portfolio was taken over.

They are calculated and kept like any other, so that later ones build on them. Nothing of them is
stamped or notified, and they count as paid but for what the takeover lists.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from camara.access import requests
from camara.billing.open_items import PAID_IN_HISTORY
from camara.core.calendar import Month
from camara.core.money import ZERO, total
from camara.db.database import Tx, columns
from camara.settlement.closes import Close
from camara.settlement.long_term.billed import StandIn, StandIns
from camara.settlement.periods import Period

# The kind of its request.
TAKEOVER = "takeover"


@dataclass(frozen=True, slots=True)
class Takeover:
    start: date
    # Whether the first close after it bills what history was billed too much or too little.
    bills_differences: bool

    def covers(self, period: Period) -> bool:
        return period < Period(Month.of(self.start))


@dataclass(frozen=True, slots=True)
class BilledLine:
    """One version of a line, on the statement of the period `carried_in`."""

    period: str
    contract: int
    code: str
    version: int
    carried_in: str
    amount: Decimal
    iva: Decimal | None


@dataclass(frozen=True, slots=True)
class Difference:
    """A line of history with all its versions, before IVA."""

    period: str
    contract: int
    party: str
    code: str
    billed: Decimal
    calculated: Decimal


# What we made of each billed line when history last calculated it.
_CALCULATED = """
SELECT period, contract, party, code, CAST(ours AS numeric) AS calculated FROM (
    SELECT DISTINCT ON (period, contract) period, contract, party, calculated
    FROM contract_result r JOIN (SELECT portfolio, close FROM closed_period WHERE is_history) c
        USING (portfolio, close)
    WHERE portfolio = :portfolio AND period = coalesce(:period, period)
    ORDER BY period, contract, close DESC
) last, jsonb_each_text(calculated) AS each (code, ours)
"""


def takeover_of(tx: Tx, portfolio: str) -> Takeover | None:
    sql = f"SELECT {columns(Takeover)} FROM takeover WHERE portfolio = :p"
    return tx.first(Takeover, sql, p=portfolio)


def awaits_takeover(tx: Tx, portfolio: str) -> bool:
    return any(n.state == "pending" for n in requests.like(tx, TAKEOVER, {"portfolio": portfolio}))


def counts_as_paid(tx: Tx, portfolio: str, folios: Sequence[str]) -> bool:
    """Whether these documents were paid in history, and its takeover listed none as open."""
    sql = """
    SELECT bool_or(kind = :paid) AND count(b.folio) = 0
    FROM application LEFT JOIN history_balance b USING (portfolio, folio)
    WHERE portfolio = :p AND folio = ANY(:folios)
    """
    return bool(tx.value(sql, paid=PAID_IN_HISTORY, p=portfolio, folios=list(folios)))


def record_takeover(tx: Tx, portfolio: str, taken: Takeover, billed: Sequence[BilledLine]) -> None:
    tx.insert("takeover", portfolio=portfolio, **asdict(taken))
    tx.insert_all("billed_line", [{"portfolio": portfolio, **asdict(each)} for each in billed])


def billed_periods(tx: Tx, portfolio: str) -> set[str]:
    sql = "SELECT DISTINCT period FROM billed_line WHERE portfolio = :p"
    return set(tx.column(sql, p=portfolio))


def stand_ins(tx: Tx, portfolio: str, close: Close, period: Period) -> StandIns:
    """Return what a period's lines had really been billed by the time of a close.

    After history, one stands only while our own amount is as it was. So a correction starts from
    what was billed, and no difference is billed merely because its period is calculated again.
    """
    sql = f"SELECT {columns(BilledLine)} FROM billed_line WHERE (portfolio, period) = (:p, :period)"
    versions: dict[tuple[int, str], list[BilledLine]] = defaultdict(list)
    for line in tx.all(BilledLine, sql, p=portfolio, period=str(period)):
        so_far = versions[line.contract, line.code]
        so_far += [line] if Period.parse(line.carried_in) <= close.period else []
    taken = takeover_of(tx, portfolio) if versions else None
    if taken is None:
        return {}
    rows = tx.rows(_CALCULATED, portfolio=portfolio, period=str(period))
    then = {(row.contract, row.code): row.calculated for row in rows}
    found = {}
    for key, lines in versions.items():
        amount, ivas = total(n.amount for n in lines), [n.iva for n in lines if n.iva is not None]
        ours = amount if taken.bills_differences else then.get(key, ZERO)
        iva = total(ivas) if len(ivas) == len(lines) else None
        found[key] = StandIn(amount, iva, None if close.is_history else ours)
    return found


def periods_to_correct(tx: Tx, portfolio: str, last: Close, close: Close) -> set[Period]:
    """Return the periods of history whose billed lines a close must correct, with their years."""
    if close.is_history:
        sql = "SELECT period FROM billed_line WHERE (portfolio, carried_in) = (:p, :period)"
        named = set(tx.column(f"{sql} AND version > 0", p=portfolio, period=str(close.period)))
    elif last.is_history and (taken := takeover_of(tx, portfolio)) and taken.bills_differences:
        named = {each.period for each in differences(tx, portfolio)}
    else:
        return set()
    periods = set(map(Period.parse, named))
    return periods | {Period.year(each.last_month.year) for each in periods}


def differences(tx: Tx, portfolio: str) -> list[Difference]:
    """List the lines that history billed otherwise than we calculate them."""
    return tx.all(
        Difference,
        f"""
        SELECT period, contract, party, code, billed, calculated FROM ({_CALCULATED}) ours JOIN (
            SELECT period, contract, code, sum(amount) AS billed FROM billed_line
            WHERE portfolio = :portfolio GROUP BY 1, 2, 3
        ) theirs USING (period, contract, code)
        WHERE billed <> calculated ORDER BY period, contract, code
        """,
        portfolio=portfolio,
        period=None,
    )
