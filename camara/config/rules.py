"""The rule tables: the package's own, with the operator's changes laid over them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PositiveInt, ValidationError, field_validator, model_validator

from camara.config.rules_auction import AuctionRules
from camara.config.rules_contracts import Contracts
from camara.config.rules_credit import Credit
from camara.config.rules_daily import Daily, Surplus
from camara.config.rules_filings import Filings
from camara.config.rules_market import MarketDefaults
from camara.config.rules_risk import Collateral, Exposure, SafetyNet
from camara.config.sources import Days, Factor, Rate, Section, Years, explained, overlaid, read_toml


class IvaChange(Section):
    valid_from: date
    iva_rate: Rate


class Tax(Section):
    """`iva_rate` holds until the first of the changes."""

    iva_rate: Rate
    changes: tuple[IvaChange, ...] = ()

    @field_validator("changes")
    @classmethod
    def _one_change_a_month(cls, changes: tuple[IvaChange, ...]) -> tuple[IvaChange, ...]:
        days = {change.valid_from for change in changes}
        if len(days) < len(changes) or any(day.day != 1 for day in days):
            raise ValueError("each valid_from must be the first day of a different month")
        return tuple(sorted(changes, key=lambda change: change.valid_from))


class Terms(Section):
    energy_years: Years
    cel_years: Years
    max_authority_delay_years: Years
    cel_regime_start: date | None = None


class Indexation(Section):
    exchange_rate: Rate
    exchange_rate_and_us_inflation: Rate
    mexican_inflation: Rate
    peso_fixed: Rate
    peso_inflation: Rate

    @model_validator(mode="after")
    def _steady_indices_leave_the_price_alone(self) -> Self:
        dollar = self.exchange_rate + self.exchange_rate_and_us_inflation + self.mexican_inflation
        if dollar != 1 or self.peso_fixed + self.peso_inflation != 1:
            raise ValueError("the dollar weights must sum to 1, and so must the peso weights")
        return self


class Weights(Section):
    capacity_mw: PositiveInt
    energy_mwh: PositiveInt
    cels: PositiveInt


class LateOperation(Section):
    penalty_rate: Rate


class Deferral(Section):
    energy_growth: Rate
    cel_share: Rate
    cel_growth: Rate
    cel_declaration_days: Annotated[int, Field(ge=1, le=31)]


class Fee(Section):
    exempt_kinds: tuple[str, ...]


class Deadlines(Section):
    monthly_statement: Days
    annual_statement: Days
    invoice_asked: Days
    invoice_latest: Days
    party_pays: Days
    house_pays: Days


class Interest(Section):
    monthly_rate: Rate
    days_in_month: Days
    tiie_multiple: Annotated[Decimal, Field(ge=0)]
    days_in_year: Annotated[int, Field(ge=1, le=366)]


class Accounts(Section):
    test_below_pesos: Annotated[int, Field(ge=2)]
    change_business_days: Days
    backup_tested_within_months: PositiveInt
    refusal_causes: tuple[str, ...]


class Runs(Section):
    approval_business_days: Days


class Doubts(Section):
    above_capacity: Factor
    times_mean_output: Annotated[Decimal, Field(ge=1)]
    index_jump: Factor
    rate_jump: Factor


class Review(Section):
    unusual_change: Factor
    unusual_price: Factor
    unusual_corrections: Factor
    unusual_payment: Factor
    earlier_runs: PositiveInt


class Today(Section):
    decide_business_days: Days
    debit_business_days: Days
    stamp_business_days: Days
    forecast_days: Days


class Accounting(Section):
    lock_day: Annotated[int, Field(ge=1, le=28)]
    answer_business_days: Days
    regulator_days: Days


class Invoicing(Section):
    product_key: str
    unit_key: str
    complement_day: Annotated[int, Field(ge=1, le=28)]
    csd_notice_days: tuple[Days, ...]
    hours_if_unknown: PositiveInt
    hours_after_a_fault: PositiveInt
    most_requests_to_cancel: PositiveInt


class ChargeType(Section):
    code: Annotated[str, Field(pattern=r"^[A-Z][0-9]{4}$")]
    name: str
    taxed: bool = True
    product_key: str = ""
    unit_key: str = ""


class Rules(Section):
    tax: Tax
    terms: Terms
    indexation: Indexation
    weights: Weights
    late_operation: LateOperation
    deferral: Deferral
    fee: Fee
    deadlines: Deadlines
    interest: Interest
    accounts: Accounts
    runs: Runs
    doubts: Doubts
    review: Review
    today: Today
    accounting: Accounting
    invoicing: Invoicing
    collateral: Collateral
    exposure: Exposure
    safety_net: SafetyNet
    credit: Credit
    contracts: Contracts
    filings: Filings
    daily: Daily
    surplus: Surplus
    auction: AuctionRules
    market_defaults: MarketDefaults
    charges: dict[str, ChargeType]

    @field_validator("charges")
    @classmethod
    def _codes_differ(cls, charges: dict[str, ChargeType]) -> dict[str, ChargeType]:
        if len({charge.code for charge in charges.values()}) < len(charges):
            raise ValueError("two charges have the same code")
        return charges

    def on(self, day: date) -> Self:
        """Return the tables with just the rate of IVA that is in force on that day."""
        if not self.tax.changes:
            return self
        begun = [change.iva_rate for change in self.tax.changes if change.valid_from <= day]
        return self.model_copy(update={"tax": Tax(iva_rate=[self.tax.iva_rate, *begun][-1])})

    @property
    def digest(self) -> str:
        return sha256(self.model_dump_json().encode()).hexdigest()


def load_rules(home: Path | None = None) -> Rules:
    if home is None:
        return rules_with({})
    path = home / "rules.toml"
    try:
        return rules_with(read_toml(path))
    except ValidationError as error:
        raise explained(error, str(path)) from None


def rules_with(changes: Mapping[str, Any]) -> Rules:
    """The defaults, changed. Tables stored before a rule existed thus get its default."""
    return Rules.model_validate(overlaid(_defaults(), changes))


@cache
def _defaults() -> dict[str, Any]:
    files = sorted(Path(__file__).parent.glob("rules*.toml"))
    return {name: table for path in files for name, table in read_toml(path).items()}
