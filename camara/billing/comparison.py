"""A close's contracts beside the period before and the year before, and why each has changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from camara.config.rules import Review, Rules
from camara.core.messages import joined, say
from camara.core.money import ZERO, exact, rounded, total
from camara.db.database import Tx
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class Compared:
    """Amounts are before IVA, and positive if the party is paid.

    An earlier period counts as it was first billed. The last four amounts add up to `difference`.
    """

    contract: str
    party: str
    this_period: Decimal
    last_period: Decimal | None
    last_year: Decimal | None
    difference: Decimal | None = None
    by_volume: Decimal | None = None
    by_price: Decimal | None = None
    by_other: Decimal | None = None
    by_corrections: Decimal = ZERO
    stands_out: str = ""


@dataclass(frozen=True, slots=True)
class _Charge:
    contract: int
    party: str
    code: str
    amount: Decimal
    quantity: Decimal | None


_OWN = """
SELECT l.contract, party, code, l.amount, quantity FROM statement_line l
JOIN statement s USING (portfolio, fuec, close)
WHERE portfolio = :portfolio AND l.period = :period AND s.period = :period
"""
_CORRECTIONS = """
SELECT l.contract, party, code, l.amount, quantity FROM statement s
JOIN document d USING (portfolio, fuec, close) JOIN statement_line l USING (portfolio, fuf, close)
WHERE portfolio = :portfolio AND s.period = :period AND l.period <> :period
"""


def compare(tx: Tx, rules: Rules, portfolio: str, period: Period) -> list[Compared]:
    """Compare a period that is closed, if only in a rehearsal."""

    def by_contract(sql: str, of: Period) -> dict[int, list[_Charge]]:
        found = defaultdict(list)
        for each in tx.all(_Charge, sql, portfolio=portfolio, period=str(of)):
            found[each.contract].append(each)
        return found

    now, corrections = by_contract(_OWN, period), by_contract(_CORRECTIONS, period)
    before, year_before = by_contract(_OWN, period.previous), by_contract(_OWN, period.year_before)
    found = []
    for contract in sorted({*now, *corrections, *before}):
        own, earlier, corrected = now[contract], before.get(contract, []), corrections[contract]
        row = Compared(
            f"{contract:03}",
            [*own, *corrected, *earlier][0].party,
            _sum([*own, *corrected]),
            _sum(earlier) if before else None,
            _sum(year_before[contract]) if contract in year_before else None,
            by_corrections=_sum(corrected),
        )
        if before:
            row = _with_its_change(row, own, earlier)
        found.append(replace(row, stands_out=joined("; ", _what_stands_out(row, rules.review))))
    return found


def _sum(charges: Iterable[_Charge]) -> Decimal:
    return total(each.amount for each in charges)


def _with_its_change(row: Compared, now: Sequence[_Charge], before: Sequence[_Charge]) -> Compared:
    """Volume is the change in quantity at the earlier price, and price is the rest of a line's."""
    volume = price = ZERO
    for code in {each.code for each in (*now, *before) if each.quantity is not None}:
        new, old = ([each for each in side if each.code == code] for side in (now, before))
        new_units, old_units = (total(n.quantity or ZERO for n in side) for side in (new, old))
        of_volume = change = _sum(new) - _sum(old)
        if old_units and new:
            of_volume = rounded(exact(_sum(old)) * exact(new_units - old_units) / exact(old_units))
        volume, price = volume + of_volume, price + change - of_volume
    change = row.this_period - _sum(before)
    other = change - volume - price - row.by_corrections
    return replace(row, difference=change, by_volume=volume, by_price=price, by_other=other)


def _what_stands_out(row: Compared, limits: Review) -> Iterator[str]:
    """A change that the same period of last year also shows is only the season's."""
    own = row.this_period - row.by_corrections

    def is_far_from(other: Decimal | None) -> bool:
        return other is None or abs(own - other) > abs(other) * limits.unusual_change

    if row.last_period is not None and is_far_from(row.last_period) and is_far_from(row.last_year):
        if not row.last_period:
            yield say("it had nothing in the period before")
        else:
            yield say("{:+.0%} on the period before", own / row.last_period - 1)
    if row.last_period and abs(row.by_price or ZERO) > abs(row.last_period) * limits.unusual_price:
        yield say("its mean price has moved")
    if abs(row.by_corrections) > abs(own) * limits.unusual_corrections:
        yield say("its corrections are large")
