"""The twelve ratios of Guide 4.2.4(a), from the lines of one set of financial statements."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules import Rules
from camara.config.rules_credit import RatioName
from camara.core.errors import InputError
from camara.core.money import exact, rounded
from camara.settlement.figures import Figure, added, given

_DEBT = ("short_term_debt", "long_term_debt", "subordinated_debt", "preferred_shares")
_PERCENT = 100


@dataclass(frozen=True, slots=True)
class Statements:
    """A line that was left empty is None."""

    period_end: date
    months: int
    lines: Mapping[str, Decimal | None]

    def __getitem__(self, name: str) -> Figure:
        if (value := self.lines.get(name)) is None:
            empty = ", ".join(sorted({name, *(n for n, v in self.lines.items() if v is None)}))
            raise InputError(
                "The financial statements to {} lack {}. Load them again with each amount, "
                "and 0 where there is none.",
                self.period_end,
                empty,
            )
        return given(name, value)

    def dated(self, name: str) -> str:
        return f"{name}({self.period_end})"


@dataclass(frozen=True, slots=True)
class Measure:
    """A ratio has no value unless its divisor is positive. It is then `ideal`, or the worst."""

    value: Figure | None
    dividend: Figure
    divisor: Figure
    ideal: bool


def to_places(figure: Figure, rules: Rules) -> Figure:
    value = exact(rounded(figure.value, rules.credit.places))
    return Figure(value, f"round({figure.formula})", f"round({figure.numbers})", figure.steps)


def net_worth(s: Statements) -> Figure:
    """Tangible net worth."""
    doubtful = s["restricted_cash"] + s["intangibles"] + s["goodwill"] + s["high_risk_assets"]
    return (s["equity"] - doubtful).named(s.dated("net_worth"))


def measure(rules: Rules, name: RatioName, statements: Statements) -> Measure:
    dividend, divisor = _FRACTIONS[name](statements)
    if divisor.value > 0:
        value = to_places(dividend / divisor, rules).named(statements.dated(name))
        return Measure(value, dividend, divisor, ideal=False)
    # Something to pay with and nothing to pay, or no debt at all.
    ideal = {
        "liquidity": dividend.value > 0,
        "leverage": dividend.value == 0,
        "profitability": False,
    }[rules.credit.ratios[name].group]
    return Measure(None, dividend, divisor, ideal and divisor.value == 0)


def _debt(s: Statements) -> Figure:
    return added([s[name] for name in _DEBT]).named(s.dated("debt"))


def _cash_earnings(s: Statements) -> Figure:
    in_cash = s["net_income"] + s["depreciation"] + s["other_noncash_items"]
    return (in_cash + s["interest_expense"] - s["dividends_paid"]).named(s.dated("cash_earnings"))


def _free_cash_flow(s: Statements) -> Figure:
    left = s["operating_cash_flow"] - s["capital_expenditure"] - s["dividends_paid"]
    return left.named(s.dated("free_cash_flow"))


_FRACTIONS: dict[RatioName, Callable[[Statements], tuple[Figure, Figure]]] = {
    "interest_cover": lambda s: (s["operating_income"] + s["depreciation"], s["interest_expense"]),
    "debt_service_cover": lambda s: (
        _cash_earnings(s),
        s["short_term_debt"] + s["interest_expense"],
    ),
    "free_cash_flow_to_debt": lambda s: (_free_cash_flow(s), _debt(s)),
    "acid_test": lambda s: (
        s["cash"] + s["short_term_investments"] + s["receivables"],
        s["current_liabilities"],
    ),
    "debt_to_capital": lambda s: (_debt(s), s["equity"] + _debt(s)),
    "short_term_debt_share": lambda s: (s["short_term_debt"], _debt(s)),
    "debt_to_fixed_assets": lambda s: (_debt(s), s["fixed_assets"]),
    "debt_to_net_worth": lambda s: (_debt(s), net_worth(s)),
    "return_on_sales": lambda s: (s["net_income"] * _PERCENT, s["revenue"]),
    "return_on_assets": lambda s: (s["net_income"] * _PERCENT, s["total_assets"]),
    "operating_margin": lambda s: (s["operating_income"] * _PERCENT, s["revenue"]),
    "return_on_equity": lambda s: (s["net_income"] * _PERCENT, s["equity"]),
}
