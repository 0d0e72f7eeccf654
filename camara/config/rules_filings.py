"""The rule tables of what parties ask of the house."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field, PositiveInt

from camara.config.sources import Days, Section


class CreditStudy(Section):
    study_fee: Annotated[Decimal, Field(ge=0, decimal_places=2)]
    product_key: str
    ahead_business_days: Days
    fee_business_days: Days
    certificate_days: Days
    ask_review_business_days: Days
    answer_review_days: Days


class Filings(Section):
    review_business_days: Days
    answer_business_days: Days
    force_majeure_days: Days
    oldest_bank_statement_months: PositiveInt
    credit: CreditStudy
