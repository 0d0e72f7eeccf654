"""What repeated defaults bring (Billing Manual 5.3.2).

A default is a payment day that was missed. It is read from the documents and the bank's dates, so
it counts though it was paid before anyone looked, and not if the bank was only late to report.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from camara.billing.open_items import PAST_DUE, STANDS
from camara.config.rules_market import MarketDefaults, Measure
from camara.context import Context
from camara.core.calendar import DAY, Month
from camara.core.messages import joined, say
from camara.db.database import Tx
from camara.folios import MARKET
from camara.notices import raise_notice

_MISSED = f"""
SELECT DISTINCT party, due_on FROM open_item i
WHERE portfolio = :market AND fuec IS NOT NULL AND total > 0
AND {PAST_DUE} AND (open > 0 OR EXISTS (
    SELECT FROM application a
    WHERE (a.portfolio, a.folio) = (i.portfolio, i.folio) AND amount > 0 AND applied_on > due_on
    AND {STANDS}
)) ORDER BY 1, 2
"""
_TOLD: dict[Measure, str] = {
    "notice": say("You are given notice of your default"),
    "publication": say("Your default is published"),
    "doubled margin": say("Your prudential margin is doubled"),
    "restriction": say("You may make only transactions that do not raise your estimated liability"),
    "termination proceedings": say("The early termination of your contract begins"),
}


@dataclass(frozen=True, slots=True)
class InForce:
    """`until` is its last day, unless another default comes."""

    since: date
    until: date


def missed_days(tx: Tx, today: date) -> dict[str, list[date]]:
    """By participant, oldest first."""
    found = defaultdict(list)
    for party, due_on in tx.rows(_MISSED, market=MARKET, today=today):
        found[party].append(due_on)
    return dict(found)


def counted_on(day: date, missed: Sequence[date], rules: MarketDefaults) -> list[date]:
    return [each for each in missed if each <= day < _later(each, rules.window_months)]


def measures(day: date, missed: Sequence[date], rules: MarketDefaults) -> dict[Measure, InForce]:
    """Those in force on that day."""
    found: dict[Measure, InForce] = {}
    for each in (each for each in missed if each < day):
        counted = counted_on(each, missed, rules)
        for step in (step for step in rules.escalation if step.defaults <= len(counted)):
            if step.months:
                until = _later(each, step.months)
            else:
                until = _later(counted[-step.defaults], rules.window_months) - DAY
            before = found.get(step.measure)
            since = before.since if before and before.until >= each else each + DAY
            found[step.measure] = InForce(since, until)
    return {measure: span for measure, span in found.items() if day <= span.until}


def under(tx: Tx, context: Context, measure: Measure) -> dict[str, InForce]:
    """The participants on whom a measure is in force."""
    rules, today = context.rules.market_defaults, context.today
    found = {p: measures(today, days, rules) for p, days in missed_days(tx, today).items()}
    return {party: each[measure] for party, each in found.items() if measure in each}


def notify(tx: Tx, context: Context) -> None:
    """Tell the participant and treasury of each default, once, with what it brings."""
    rules, today = context.rules.market_defaults, context.today
    for party, missed in missed_days(tx, today).items():
        for day in counted_on(today, missed, rules):
            count, key = len(counted_on(day, missed, rules)), f"{MARKET}:missed:{party}:{day}"
            brought = measures(day + DAY, missed, rules)
            subject = say(
                "{} missed the payment of {}: default {} in the daily market", party, day, count
            )
            raise_notice(tx, today, key, subject, joined("\n", brought))
            subject = say(
                "You did not pay on {}: it is your default {} in {} months",
                day,
                count,
                rules.window_months,
            )
            terms = {step.measure for step in rules.escalation if step.months}
            told = (
                say("{}, through {}.", _TOLD[name], span.until)
                if name in terms
                else _TOLD[name] + "."
                for name, span in brought.items()
            )
            body = joined("\n", told)
            raise_notice(tx, today, f"{key}:party", subject, body, party=party, grave=True)


def _later(day: date, months: int) -> date:
    """The same day of that month, or its last."""
    days = (Month.of(day) + months).days
    return min(days.start + DAY * (day.day - 1), days.end - DAY)
