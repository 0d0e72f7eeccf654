"""A whole credit assessment: from statements, a rating and late payments to what a report says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.config.rules_credit import RATIO_NAMES, RatioName, Trend
from camara.core.money import rounded
from camara.risk.credit.arithmetic import allowance as allowances
from camara.risk.credit.arithmetic.ratings import Rating, is_investment_grade
from camara.risk.credit.arithmetic.ratios import Statements, measure, net_worth
from camara.risk.credit.arithmetic.score import decided, rank_of, score
from camara.settlement.figures import Figure, Step, added, figure, given, shown


@dataclass(frozen=True, slots=True)
class LatePayment:
    """`owed_to` is the `house` or the `market`."""

    owed_to: str
    by_guarantor: bool
    reference: str | None
    due_on: date


@dataclass(frozen=True, slots=True)
class Ranked:
    """A ratio, or with no `group` a group of them. A ratio with no divisor has no value."""

    name: str
    group: str | None
    value: Decimal | None
    rank: Decimal
    weight: Decimal
    term: Decimal


@dataclass(frozen=True, slots=True)
class Change:
    name: str
    since: date
    before: Decimal | None
    until: date
    after: Decimal | None
    worsened: bool


@dataclass(frozen=True, slots=True)
class Assessment:
    rating: Rating | None
    investment_grade: bool
    year_end: date
    interim_end: date | None
    ranked: tuple[Ranked, ...]
    score: Decimal
    year_net_worth: Decimal
    net_worth: Decimal
    rate: Decimal
    base_allowance: Decimal
    changes: tuple[Change, ...]
    annual_factor: Decimal
    interim_factor: Decimal
    late_payments: tuple[LatePayment, ...]
    late_factor: Decimal
    allowance: Decimal
    steps: tuple[Step, ...]


def assess(
    rules: Rules,
    years: Sequence[Statements],
    interim: Statements | None,
    rating: Rating | None,
    late_payments: Sequence[LatePayment],
) -> Assessment:
    """`years` come oldest first, and `interim` is later than the last of them."""
    credit, year = rules.credit, years[-1]
    ranked, total = _scored(rules, year)
    of_year = net_worth(year)
    worth = allowances.counted_net_worth(rules, of_year, net_worth(interim) if interim else None)
    rate = allowances.allowance_rate(rules, rating, total, worth)
    base = allowances.base_allowance(rules, rating, rate, worth)
    recent = (
        e for e in years[:-1] if e.period_end.year > year.period_end.year - credit.trend_years
    )
    yearly, annual = _trend(rules, "annual", credit.annual_trend, next(recent, None), year)
    lately, partial = _trend(rules, "interim", credit.interim_trend, year, interim)
    count = given("late_payments", len(late_payments))
    late = allowances.factor_for(credit.late_payment_factors, count).named("late_factor")
    allowance = allowances.adjusted(base, annual, partial, late)
    return Assessment(
        rating=rating,
        investment_grade=rating is not None and is_investment_grade(rules, rating),
        year_end=year.period_end,
        interim_end=interim.period_end if interim else None,
        ranked=ranked,
        score=rounded(total.value, credit.places),
        year_net_worth=rounded(of_year.value),
        net_worth=rounded(worth.value),
        rate=_plain(rate),
        base_allowance=rounded(base.value),
        changes=(*yearly, *lately),
        annual_factor=_plain(annual),
        interim_factor=_plain(partial),
        late_payments=tuple(late_payments),
        late_factor=_plain(late),
        allowance=rounded(allowance.value),
        steps=added([total, allowance]).steps,
    )


def _scored(rules: Rules, year: Statements) -> tuple[tuple[Ranked, ...], Figure]:
    """Each group's row follows those of its ratios."""
    credit, places = rules.credit, rules.credit.places
    measures = {name: measure(rules, name, year) for name in RATIO_NAMES}
    ranks = {name: rank_of(rules, name, measures[name]) for name in RATIO_NAMES}
    found = score(rules, ranks)
    terms = {name: rounded(term.value, places) for name, term in found.terms.items()}
    rows = []
    for group, weight in credit.groups.items():
        for name in (name for name in RATIO_NAMES if credit.ratios[name].group == group):
            value, rank = _ratio(rules, measures[name].value), rounded(ranks[name].value, places)
            rows.append(Ranked(name, group, value, rank, credit.ratios[name].weight, terms[name]))
        rank = rounded(found.groups[group].value, places)
        rows.append(Ranked(group, None, None, rank, weight, terms[group]))
    return tuple(rows), found.total


def _trend(
    rules: Rules, kind: str, trend: Trend, first: Statements | None, last: Statements | None
) -> tuple[list[Change], Figure]:
    if first is None or last is None:
        return [], given("nothing_to_compare", 1).named(f"{kind}_factor")
    compared = [_change(rules, name, first, last) for name in trend.ratios]
    count = added([counted for _, counted in compared])
    factor = allowances.factor_for(trend.factors, count.named(f"{kind}_worsened"))
    return [change for change, _ in compared], factor.named(f"{kind}_factor")


def _change(
    rules: Rules, name: RatioName, first: Statements, last: Statements
) -> tuple[Change, Figure]:
    before, after = measure(rules, name, first), measure(rules, name, last)
    worsened = allowances.has_worsened(rules, name, before, after)
    old, new = _ratio(rules, before.value), _ratio(rules, after.value)
    sides = (
        each.value or decided(each.divisor, "no_divisor", each.divisor) for each in (before, after)
    )
    counted = decided(figure(int(worsened)), "worsened", *sides)
    return Change(name, first.period_end, old, last.period_end, new, worsened), counted


def _ratio(rules: Rules, value: Figure | None) -> Decimal | None:
    return None if value is None else rounded(value.value, rules.credit.places)


def _plain(rate: Figure) -> Decimal:
    return Decimal(shown(rate.value).removesuffix("…"))
