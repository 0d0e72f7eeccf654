"""The rule tables of the daily market and of surplus-energy agreements."""

from typing import Annotated

from pydantic import Field

from camara.config.sources import Days, Rate, Section

Code = Annotated[str, Field(pattern=r"^[A-Z][0-9]{4}$")]


class OwnCharge(Section):
    code: Code
    name: str


class Daily(Section):
    resettlement_days: tuple[Days, Days, Days]
    late_charges_days: Days
    participant_pays_days: Days
    operator_pays_days: Days
    bilateral_codes: tuple[Code, ...]
    interest: OwnCharge
    bad_debt: OwnCharge


class ByEfficiency(Section):
    efficient: Rate
    other: Rate


class Surplus(Section):
    band: Rate
    efficient_above: Rate
    below_band: Rate
    notified: ByEfficiency
    unnotified: ByEfficiency
