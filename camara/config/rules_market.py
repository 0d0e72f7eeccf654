"""The rule table of defaults and bad debts in the daily market."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from camara.config.rules_daily import Code
from camara.config.sources import Days, Factor, Section

Measure = Literal[
    "notice", "publication", "doubled margin", "restriction", "termination proceedings"
]
Months = Annotated[int, Field(ge=1, le=120)]


class Escalation(Section):
    defaults: PositiveInt
    measure: Measure
    months: Months | None = None


class MarketDefaults(Section):
    window_months: Months
    escalation: tuple[Escalation, ...]
    doubled_margin: Factor
    purchases_days: Days
    most_pesos_per_mwh: Annotated[Decimal, Field(gt=0)]
    purchase_codes: tuple[Code, ...]
