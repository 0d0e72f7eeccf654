"""The rule tables of collateral, exposure and the safety net."""

from typing import Self

from pydantic import PositiveInt, model_validator

from camara.config.sources import Days, Factor, Rate, Section, Years


class PerProduct(Section):
    capacity_mw: Factor
    energy_mwh: Factor
    cels: Factor


class Haircut(Section):
    """For a letter that has up to so many years to run, by its issuer's rating."""

    years: PositiveInt
    rates: dict[str, Rate]


class Collateral(Section):
    full_udis: PerProduct
    operating_udis: PerProduct
    after_financing: Rate
    after_progress: Rate
    after_operation: Rate
    per_month_late: Rate
    per_month_federal_delay: Rate
    per_month_local_delay: Rate
    ssb_days_after_operation: Days
    ssb_covers_unbuilt: bool
    most_by_allowance: Rate
    conversion_lag: Days
    expiry_notice_days: tuple[Days, ...]
    interest_paid_on: tuple[PositiveInt, PositiveInt]
    currency_haircut: Rate
    haircuts: tuple[Haircut, ...]


class Exposure(Section):
    short_term_years: Years
    future_change: Rate
    capital_rate: Rate
    buffer: Factor
    least_in_cash: Rate
    haircut: Rate
    warning: Factor
    strong_warning: Factor
    call: Factor
    default: Factor
    call_business_days: Days
    oldest_curve_days: Days
    gas_weights: dict[str, Rate]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not 0 < self.warning <= self.strong_warning <= self.call <= self.default:
            raise ValueError("the thresholds must rise from warning to default")
        if sum(self.gas_weights.values()) != 1:
            raise ValueError("the gas weights must sum to 1")
        return self


class SafetyNet(Section):
    credit_line: Rate
    unshared_kinds: tuple[str, ...]
    restore_business_days: Days
    repeat_within_months: PositiveInt
    listed_business_days: Days
