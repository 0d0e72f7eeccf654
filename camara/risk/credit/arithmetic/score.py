"""From ratios to ranks, and from ranks to the score (Guide 4.2.4(b) and (c))."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from camara.config.rules import Rules
from camara.config.rules_credit import RATIO_NAMES, Group, RatioName
from camara.core.money import exact
from camara.risk.credit.arithmetic.ratios import Measure, to_places
from camara.settlement.figures import Figure, added, figure, given


@dataclass(frozen=True, slots=True)
class Score:
    """`terms` has each ratio's and each group's weighted part."""

    groups: Mapping[Group, Figure]
    terms: Mapping[str, Figure]
    total: Figure


def rank(rules: Rules, name: RatioName, value: Figure) -> Figure:
    """A value beyond the table takes its nearest end, and one between bands the worse band."""
    ratio, span = rules.credit.ratios[name], rules.credit.rank_span
    for number, (best, worst) in enumerate(ratio.bands, 1):
        if (value.value - exact(best)) * ratio.direction > 0:
            return _fixed(name, figure(number), "start_of_band", value)
        if (value.value - exact(worst)) * ratio.direction >= 0:
            start = given("band_best", best)
            along = (value - start) / (given("band_worst", worst) - start)
            found = given("band", number) + along * span
            return to_places(found, rules).named(f"rank({name})")
    return _fixed(name, _worst_rank(rules, name), "worst_rank", value)


def rank_of(rules: Rules, name: RatioName, measure: Measure) -> Figure:
    if measure.value is not None:
        return rank(rules, name, measure.value)
    parts = (measure.dividend, measure.divisor)
    if measure.ideal:
        return _fixed(name, figure(1), "best_rank", *parts)
    return _fixed(name, _worst_rank(rules, name), "worst_rank", *parts)


def score(rules: Rules, ranks: Mapping[RatioName, Figure]) -> Score:
    ratios, groups = rules.credit.ratios, {}
    terms: dict[str, Figure] = {
        name: to_places(ranks[name] * ratios[name].weight, rules) for name in RATIO_NAMES
    }
    for group, weight in rules.credit.groups.items():
        own = [terms[name] for name in RATIO_NAMES if ratios[name].group == group]
        groups[group] = added(own).named(group)
        terms[group] = to_places(groups[group] * weight, rules)
    return Score(groups, terms, added([terms[group] for group in groups]).named("score"))


def decided(result: Figure, rule: str, *causes: Figure) -> Figure:
    """A value that a table gives, written as `rule(causes)` and keeping the causes' steps."""
    return replace(
        figure(result.value),
        formula=f"{rule}({', '.join(each.formula for each in causes)})",
        numbers=f"{rule}({', '.join(each.numbers for each in causes)})",
        steps=added(list(causes)).steps,
    )


def _worst_rank(rules: Rules, name: RatioName) -> Figure:
    return figure(len(rules.credit.ratios[name].bands) + rules.credit.rank_span)


def _fixed(name: RatioName, result: Figure, rule: str, *causes: Figure) -> Figure:
    return decided(result, rule, *causes).named(f"rank({name})")
