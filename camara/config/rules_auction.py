"""The rule tables of an auction's award."""

from pydantic import NonNegativeInt

from camara.config.sources import Factor, Rate, Section


class ElasticityStep(Section):
    share: Rate
    price: Rate


class Bond(Section):
    seller: NonNegativeInt
    capacity_mw: NonNegativeInt
    energy_mwh: NonNegativeInt
    cels: NonNegativeInt
    most_reduction: Rate


class AuctionRules(Section):
    elasticity: tuple[ElasticityStep, ...]
    supply_over_demand: Factor
    pesos_per_hour: Rate
    peso_preference: Factor
    years_early: NonNegativeInt
    years_late: NonNegativeInt
    least_price_cut: Rate
    least_growth: Rate
    bond: Bond
