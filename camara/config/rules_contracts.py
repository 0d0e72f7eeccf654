"""The rule tables of a contract's life."""

from typing import Annotated

from pydantic import Field, PositiveInt

from camara.config.sources import Days, Factor, Rate, Section, Years

DayOfMonth = Annotated[int, Field(ge=1, le=28)]
Majority = Annotated[Rate, Field(gt=0)]


class Votes(Section):
    other: Majority
    quantity: Majority
    price: Majority
    most_more_volume: Factor
    proposed_by_day: DayOfMonth
    session_by_day: DayOfMonth


class Novation(Section):
    consent_business_days: Days
    signing_business_days: Days


class Disputes(Section):
    negotiation_days: Days
    expert_days: Days


class Termination(Section):
    factor: Factor
    with_substitute: Factor
    guarantee_lapsed: Factor
    interest_over_tiie: Rate
    most_instalments: PositiveInt
    late_years: Years
    creditors_notice_days: Days
    buyers_notice_days: Days


class Contracts(Section):
    votes: Votes
    novation: Novation
    disputes: Disputes
    termination: Termination
