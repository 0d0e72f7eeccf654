"""A trust account's cash, day by day: what is billed, and an estimate of what is not yet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial

from camara.billing.open_items import open_items
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import DAY
from camara.core.money import ZERO, exact, rounded, total
from camara.db.database import Tx
from camara.payments.funds import funds, uncollected
from camara.registry.contracts import sellers_of
from camara.rulebook import periods_from
from camara.settlement.periods import Period
from camara.settlement.statements import Dates

# The market's days vary through the week, so a whole one is averaged.
_DAYS_AVERAGED = 7
_BILLED = """
SELECT coalesce(sum(greatest(-net, 0)), 0), coalesce(sum(greatest(net, 0)), 0) FROM (
    SELECT sum(d.amount + d.iva) AS net
    FROM statement s JOIN document d USING (portfolio, fuec, close)
    WHERE portfolio = :portfolio AND period = ANY(:periods)
    GROUP BY fuec, CASE WHEN :gross THEN fuf END
) paid_whole
"""


@dataclass(slots=True)
class CashDay:
    """`balance` is the account's at the day's end. `short_by` is what the payees would lack."""

    date: date
    due_in: Decimal = ZERO
    due_out: Decimal = ZERO
    estimated_in: Decimal = ZERO
    estimated_out: Decimal = ZERO
    balance: Decimal = ZERO
    short_by: Decimal = ZERO


class _Days(dict[date, CashDay]):
    def __missing__(self, day: date) -> CashDay:
        return self.setdefault(day, CashDay(day))


def forecast(tx: Tx, context: Context, portfolio: str) -> list[CashDay]:
    """List the days on which money should move. An overdue debt is not counted on."""
    today, cash = context.today, funds(tx, portfolio, context.today)
    end = today + DAY * context.rules.today.forecast_days
    items = [each for each in open_items(tx, portfolio) if each.awaits != "release"]
    days, for_payees = _Days(), defaultdict[date, Decimal](Decimal)
    coming: dict[date, list[str]] = defaultdict(list)
    for item in (each for each in items if each.free and not each.is_overdue(today)):
        day = context.calendar.on_or_after(max(item.due_on, today))
        if item.side != "receivable":
            day = context.rulebook(tx, portfolio).first_payday(day)
        if item.side == "receivable":
            days[day].due_in += item.free
            coming[day].append(item.folio)
        else:
            days[day].due_out += item.free
            for_payees[day] -= item.free if item.side == "payable" else ZERO
    # What is collected for a held balance, the operator or the fund is no payee's to spend.
    to_hold = total(each.held for each in items) - cash.held
    for day, folios in sorted(coming.items()):
        collected = days[day].due_in - uncollected(tx, portfolio, folios)[1]
        held = max(min(to_hold, collected), ZERO)
        for_payees[day], to_hold = for_payees[day] + collected - held, to_hold - held
    for dates, money_in, money_out in _unbilled(tx, context, portfolio, end):
        days[dates.party_pays].estimated_in += money_in
        days[dates.house_pays].estimated_out += money_out
        # The house is neutral, so only the timing of an estimate can leave the payees short.
        for_payees[dates.party_pays] += money_out
        for_payees[dates.house_pays] -= money_out
    balance, left = cash.bank - cash.in_transit, cash.for_payees - cash.shortfall
    for day, each in sorted(days.items()):
        balance += each.due_in + each.estimated_in - each.due_out - each.estimated_out
        left += for_payees[day]
        each.balance = balance
        each.short_by = max(-left, ZERO) if each.due_out or each.estimated_out else ZERO
    return [each for day, each in sorted(days.items()) if day <= end]


def _unbilled(
    tx: Tx, context: Context, portfolio: str, end: date
) -> Iterator[tuple[Dates, Decimal, Decimal]]:
    """Yield the dates of each period that is yet to close, and what may come in and go out."""
    rulebook, done = context.rulebook(tx, portfolio), closes(tx, portfolio)
    first = rulebook.next_period(done) or (rulebook.after(done[-1].period) if done else None)
    estimate = cache(partial(_estimate, tx, context, portfolio, [each.period for each in done]))
    for period in periods_from(rulebook, first) if first else ():
        issued_on = max(period.scheduled_on(context.rules, context.calendar), context.today)
        if issued_on > end:
            return
        # A year's true-ups cannot be told from its months.
        if not period.annual and any(amounts := estimate(bool(period.day_number))):
            yield rulebook.dates(period, issued_on), *amounts


def _estimate(
    tx: Tx, context: Context, portfolio: str, closed: Sequence[Period], is_daily: bool
) -> tuple[Decimal, Decimal]:
    """Go by the last month or week. Before any, go by a twelfth of the contracts' prices."""
    last = sorted({each for each in closed if not each.annual})[
        -(_DAYS_AVERAGED if is_daily else 1) :
    ]
    if not last:
        yearly = total(each.annual_price for each in sellers_of(tx, portfolio) if each.actual_cod)
        month = rounded(exact(yearly) / 12 * (1 + exact(context.rules.tax.iva_rate)))
        return month, month
    gross = context.rulebook(tx, portfolio).pays_gross
    [(came, went)] = tx.rows(
        _BILLED, portfolio=portfolio, periods=list(map(str, last)), gross=gross
    )
    return rounded(exact(came) / len(last)), rounded(exact(went) / len(last))
