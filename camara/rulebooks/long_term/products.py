"""Reports on products: what each seller owes, and the transactions that move them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.billing.results import Results, closes
from camara.config.rules import Rules
from camara.context import Context
from camara.core.calendar import DAY, Month, Span
from camara.core.messages import say
from camara.core.money import ZERO, rounded
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.registry.cel_transfers import CelTransfer, cel_transfers, cels_by_day, cels_by_year
from camara.registry.contracts import find_portfolio, sellers_of
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST
from camara.settlement.charges import CAPACITY, ENERGY
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.annual import CARRIED
from camara.settlement.long_term.buyers import allocation_factors
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.long_term.energy_balance import energy_obligation_mwh
from camara.settlement.long_term.obligations import CelYear, capacity_owed_mw, cel_years
from camara.settlement.long_term.output import note_missing_hours
from camara.settlement.long_term.schedules import (
    Transfer,
    delivery,
    monthly_deliveries,
    with_buyers_legs,
)
from camara.settlement.periods import Period

_NO_CELS = CelYear(0, 0, 0, 0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class Obligation:
    contract: str
    party: str
    capacity_mw: Decimal
    energy_mwh: Decimal
    # Known once the year is closed.
    deferred_mwh: Decimal | None
    cels: int
    cels_owed: int
    cels_minimum: int
    cels_delivered: int
    cels_missing: int
    cels_deferred_once: int
    cels_deferred_twice: int


def obligations(tx: Tx, rules: Rules, name: str, year: int) -> Iterator[Obligation]:
    results, period = _results(tx, name), Period.year(year)
    rules = results.rules_for(period, rules)
    facts, delivered = results.facts([period]), cels_by_year(tx, name)
    critical = MarketData(tx, name, NEWEST).critical_hours(year)
    for seller in sellers_of(tx, name):
        cels = cel_years(seller, rules, delivered[seller.contract], year).get(year, _NO_CELS)
        carried = (rounded(Fraction(each[CARRIED]), 3) for each in facts[seller.contract])
        yield Obligation(
            f"{seller.contract:03}",
            seller.party,
            rounded(capacity_owed_mw(seller, rules, year, critical[seller.system]), 3),
            rounded(energy_obligation_mwh(seller, rules, year).value, 3),
            next(carried, None),
            cels.obligation,
            cels.owed,
            cels.minimum,
            cels.delivered,
            cels.missing,
            cels.carried_one_year_old,
            cels.carried_two_years_old,
        )


def transfers_in_doubt(tx: Tx, context: Context, name: str) -> list[CelTransfer]:
    """Return this year's first transfers that name no year, from sellers short of last year's."""
    year = context.today.year
    first_day = Span.year(year).start
    days = Span(first_day, first_day + DAY * context.rules.deferral.cel_declaration_days)
    early = cel_transfers(tx, name, days).values()
    unsaid = [each for transfers in early for each in transfers if each.declared_for is None]
    if not unsaid:
        return []
    last_year = obligations(tx, context.rules, name, year - 1)
    short = {int(each.contract) for each in last_year if each.cels_delivered < each.cels_owed}
    return [each for each in unsaid if each.contract in short]


def missing_cels(tx: Tx, context: Context, name: str) -> Iterator[Task]:
    """Yield the sellers short of a year's minimum, from its December until the next January closes.

    What is missing by then can only be reported to the regulator (Auction Manual 4.9.4).
    """
    done = closes(tx, name)
    year = (Month.of(context.today) + 1).year - 1
    if not done or not Period(Month(year, 1)) <= done[-1].period <= Period.year(year):
        return
    due_on = Span.year(year).end + DAY * (context.rules.deferral.cel_declaration_days - 1)
    for each in obligations(tx, context.rules, name, year):
        if each.cels_missing:
            text = say(
                "{} lacks {:,} CELs of its minimum for {}, on contract {}.",
                each.party,
                each.cels_missing,
                year,
                each.contract,
            )
            yield Task(Do.CHASE_CELS, text, due_on, name, str(year), yours=False)


def undelivered_cels(tx: Tx, context: Context, name: str) -> Iterator[tuple[str, str, date]]:
    """Yield the sellers that fell short of the last closed year's minimum (Guide 10.9.1)."""
    for close in [each for each in closes(tx, name) if each.period.annual][-1:]:
        year = close.period.last_month.year
        since = Span.year(year).end + DAY * context.rules.deferral.cel_declaration_days
        if not close.is_history and since <= context.today:
            short = {n.party for n in obligations(tx, context.rules, name, year) if n.cels_missing}
            reason = say("CELs of {} that were not delivered", year)
            yield from ((party, reason, since) for party in sorted(short))


def schedules(tx: Tx, rules: Rules, name: str, period: Period) -> Iterator[Transfer]:
    """From the present inputs, so that they can be written before the period closes."""
    portfolio, results = find_portfolio(tx, name), _results(tx, name)
    if portfolio is None:
        return iter(())
    rules = results.rules_for(period, rules)
    if period.annual:
        deliveries = list(_of_year(results, portfolio, rules, period))
    else:
        deliveries = list(_of_month(tx, portfolio, rules, period.last_month))
    if not deliveries:
        return iter(())
    return with_buyers_legs(deliveries, portfolio.buyers, allocation_factors(portfolio, period))


def _of_month(tx: Tx, portfolio: Portfolio, rules: Rules, month: Month) -> Iterator[Transfer]:
    market, gaps = MarketData(tx, portfolio.name, NEWEST), Gaps()
    cels = cel_transfers(tx, portfolio.name, month.days)
    plants = market.plant_hours(portfolio.sellers, month)
    for seller, hours in zip(portfolio.sellers, plants, strict=True):
        if seller.is_metered:
            note_missing_hours(
                seller, hours, month.days & seller.operating & seller.term(rules), gaps
            )
        by_day = cels_by_day(cels[seller.contract])
        yield from monthly_deliveries(seller, rules, month, hours, by_day)
    gaps.refuse_if_any(f"{portfolio.name} {month}")


def _of_year(
    results: Results, portfolio: Portfolio, rules: Rules, period: Period
) -> Iterator[Transfer]:
    year = period.last_month.year
    critical = MarketData(results.tx, portfolio.name, NEWEST).critical_hours(year)
    unpaid = {each.contract: each.products.get(ENERGY, ZERO) for each in results.of([period])}
    for seller in portfolio.sellers:
        if mw := rounded(capacity_owed_mw(seller, rules, year, critical[seller.system]), 3):
            yield delivery(seller, "TBPot", mw, CAPACITY)
        if mwh := unpaid.get(seller.contract):
            yield delivery(seller, "Energía diferida", mwh, ENERGY)


def _results(tx: Tx, name: str) -> Results:
    return Results(tx, name, len(closes(tx, name)))
