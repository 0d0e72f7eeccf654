"""The rule tables of credit quality, and the scale of ratings that they are written in."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, PositiveInt, model_validator

from camara.config.sources import Days, Factor, Rate, Section, Years

# Best first, as S&P and Fitch write them. Moody's scale runs beside it, and has no D.
GRADES = (
    *("AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-"),
    *("B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C", "D"),
)
_MOODYS = (
    *("AAA", "AA1", "AA2", "AA3", "A1", "A2", "A3", "BAA1", "BAA2", "BAA3", "BA1", "BA2", "BA3"),
    *("B1", "B2", "B3", "CAA1", "CAA2", "CAA3", "CA", "C"),
)
UNRATED = "NR"
_SPELLINGS = {
    **{grade: grade for grade in (*GRADES, UNRATED)},
    **dict(zip(_MOODYS, GRADES, strict=False)),
    **{"SD": "D", "RD": "D", "WR": UNRATED, "WD": UNRATED},
}
_TYPED = str.maketrans({"−": "-", "–": "-", "\N{NON-BREAKING HYPHEN}": "-", " ": None})

Group = Literal["liquidity", "leverage", "profitability"]
RatioName = Literal[
    "interest_cover",
    "debt_service_cover",
    "free_cash_flow_to_debt",
    "acid_test",
    "debt_to_capital",
    "short_term_debt_share",
    "debt_to_fixed_assets",
    "debt_to_net_worth",
    "return_on_sales",
    "return_on_assets",
    "operating_margin",
    "return_on_equity",
]
RATIO_NAMES: tuple[RatioName, ...] = get_args(RatioName)


def grade_of(rating: str) -> str | None:
    """One of `GRADES` or `UNRATED`, from any agency's spelling. None if it is no rating."""
    return _SPELLINGS.get(rating.upper().translate(_TYPED))


def _known_grade(grade: str) -> str:
    if grade not in GRADES:
        raise ValueError("expected a rating as S&P writes it, such as BBB-")
    return grade


Grade = Annotated[str, AfterValidator(_known_grade)]


class Ratio(Section):
    """Each band is its best value and then its worst, and the best band comes first."""

    group: Group
    weight: Rate
    bands: Annotated[tuple[tuple[Decimal, Decimal], ...], Field(min_length=1)]

    @property
    def direction(self) -> int:
        """1 where more is better, and -1 where less is."""
        return 1 if self.bands[0][0] > self.bands[-1][1] else -1

    @model_validator(mode="after")
    def _bands_run_one_way(self) -> Self:
        edges = [edge * self.direction for band in self.bands for edge in band]
        if any(better <= worse for better, worse in pairwise(edges)):
            raise ValueError("the bands must run from best to worst, without overlapping")
        return self


class ScoreBand(Section):
    up_to: Factor
    rate: Annotated[Decimal, Field(ge=-1, le=1)]


ScoreBands = Annotated[tuple[ScoreBand, ...], Field(min_length=1)]
# For a count of none, one, two and so on. The last holds for any higher count.
Factors = Annotated[tuple[Rate, ...], Field(min_length=1)]


class Trend(Section):
    ratios: tuple[RatioName, ...]
    factors: Factors


class RiskWeights(Section):
    AAA: Factor
    AA: Factor
    A: Factor
    BBB: Factor
    BB: Factor
    B: Factor
    lower: Factor
    unrated: Factor


class Credit(Section):
    valid_years: Years
    renewal_notice_days: tuple[Days, ...]
    oldest_statements_months: PositiveInt
    places: Annotated[int, Field(ge=0, le=6)]
    rank_span: Rate
    groups: dict[Group, Rate]
    ratios: dict[RatioName, Ratio]
    lowest_investment_grade: Grade
    debt_rating_rates: dict[Grade, Rate]
    issuer_rating_rates: dict[Grade, Rate]
    score_adjustments: ScoreBands
    least_net_worth: Factor
    rates_without_grade: ScoreBands
    cap: Factor
    cap_without_grade: Factor
    net_worth_fall: Rate
    worsening: Factor
    trend_years: Years
    annual_trend: Trend
    interim_trend: Trend
    late_payment_months: PositiveInt
    late_payment_factors: Factors
    risk_weights: dict[str, RiskWeights]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(self.groups.values()) != 1:
            raise ValueError("the groups' weights must sum to 1")
        for group in self.groups:
            if sum(each.weight for each in self.ratios.values() if each.group == group) != 1:
                raise ValueError(f"the weights of the ratios of {group} must sum to 1")
        for bands in (self.score_adjustments, self.rates_without_grade):
            if any(first.up_to >= second.up_to for first, second in pairwise(bands)):
                raise ValueError("the bands of the score must rise")
        return self
