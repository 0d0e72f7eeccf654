"""The unsecured allowance (Guide 4.2 and 4.3), and the Briefing's adjustments to it."""

from collections.abc import Sequence
from decimal import Decimal

from camara.config.rules import Rules
from camara.config.rules_credit import RatioName, ScoreBand
from camara.core.money import exact
from camara.risk.credit.arithmetic.ratings import Rating, is_investment_grade, rating_rate
from camara.risk.credit.arithmetic.ratios import Measure
from camara.risk.credit.arithmetic.score import decided
from camara.settlement.figures import Figure, figure, given, greatest, least, to_centavos


def counted_net_worth(rules: Rules, of_year: Figure, interim: Figure | None) -> Figure:
    """The year's, unless later statements show that it has fallen far enough."""
    if interim is None:
        return of_year.named("net_worth")
    fall = of_year.value - interim.value
    has_fallen = fall >= abs(of_year.value) * exact(rules.credit.net_worth_fall)
    counted, rule = (interim, "after_fall") if has_fallen else (of_year, "no_large_fall")
    return decided(counted, rule, of_year, interim).named("net_worth")


def allowance_rate(rules: Rules, rating: Rating | None, score: Figure, net_worth: Figure) -> Figure:
    credit = rules.credit
    if rating and is_investment_grade(rules, rating):
        by_rating = given(f"{rating.basis}_rating({rating.grade})", rating_rate(rules, rating))
        adjustment = _by_score(credit.score_adjustments, score).named("score_adjustment")
        return greatest(0, by_rating.named("rating_rate") + adjustment).named("rate")
    if net_worth.value < exact(credit.least_net_worth):
        least_worth = given("least_net_worth", credit.least_net_worth)
        return decided(figure(0), "below_minimum", score, net_worth, least_worth).named("rate")
    return _by_score(credit.rates_without_grade, score).named("rate")


def base_allowance(rules: Rules, rating: Rating | None, rate: Figure, net_worth: Figure) -> Figure:
    has_grade = rating is not None and is_investment_grade(rules, rating)
    cap = given("cap", rules.credit.cap if has_grade else rules.credit.cap_without_grade)
    return to_centavos(least(rate * greatest(0, net_worth), cap)).named("base_allowance")


def has_worsened(rules: Rules, name: RatioName, before: Measure, after: Measure) -> bool:
    """An earlier ratio with no value stands at the end of its table."""
    ratio = rules.credit.ratios[name]
    if after.value is None:
        return not after.ideal and (before.value is not None or before.ideal)
    end = ratio.bands[0][0] if before.ideal else ratio.bands[-1][1]
    start = exact(end) if before.value is None else before.value.value
    loss = (start - after.value.value) * ratio.direction
    return loss > 0 and loss >= abs(start) * exact(rules.credit.worsening)


def factor_for(factors: Sequence[Decimal], count: Figure) -> Figure:
    return decided(figure(factors[min(int(count.value), len(factors) - 1)]), "factor", count)


def adjusted(base: Figure, *factors: Figure) -> Figure:
    for factor in factors:
        base *= factor
    return to_centavos(base).named("allowance")


def _by_score(bands: Sequence[ScoreBand], score: Figure) -> Figure:
    band = next((each for each in bands if score.value <= exact(each.up_to)), bands[-1])
    return decided(figure(band.rate), "by_score", score)
