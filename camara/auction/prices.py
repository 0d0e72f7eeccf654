"""The price at which a package is compared. A winner is paid the one that it offered."""

from decimal import Decimal
from fractions import Fraction

from camara.auction.values import CEL, ENERGY, PRICE, QUANTITY_NAMES, Auction, Offer, Rates, Zone
from camara.config.rules import Rules
from camara.core.money import exact


def evaluated_price(auction: Auction, offer: Offer, rules: Rules) -> Fraction:
    """Auction Manual 2.8.5, 4.6.2 and 5.7.4(c)."""
    zone = auction.zones.get((PRICE, offer.zones.get(PRICE, "")), Zone())
    price = offer.price + offer.received_hours * exact(rules.auction.pesos_per_hour)
    price += zone.delta_pml * offer.quantities[ENERGY]
    if not offer.in_dollars:
        return price
    assert auction.rates
    factor = devaluation_factor(auction.rates, value_shares(offer, rules)[CEL], rules)
    return price * exact(rules.auction.peso_preference) * factor


def value_shares(offer: Offer, rules: Rules) -> dict[str, Fraction]:
    """Each product's part of the package's price (Auction Manual 4.5.5)."""
    weighted = {
        p: getattr(rules.weights, QUANTITY_NAMES[p]) * n for p, n in offer.quantities.items()
    }
    return {product: part / sum(weighted.values()) for product, part in weighted.items()}


def devaluation_factor(rates: Rates, cel_share: Fraction, rules: Rules) -> Fraction:
    """What a price indexed to dollars is expected to cost, over the same one in pesos."""
    inflation = (1 + rates.bonos) / (1 + rates.udibono)
    us_inflation = (1 + rates.bonos_usd) / (1 + rates.tips)
    devaluation = (1 + rates.bonos) / ((1 + rates.bonos_usd) * (1 + rates.embi))
    discount, parts = (1 + rates.discount_rate) * inflation, rules.indexation

    def present_value(*indexed: tuple[Decimal, Fraction]) -> Fraction:
        """Once energy and capacity have ended, only the CELs' share is still paid."""
        return sum(
            (
                (1 if year <= rules.terms.energy_years else cel_share)
                * exact(part)
                * (growth / discount) ** year
                for part, growth in indexed
                for year in range(1, rules.terms.cel_years + 1)
            ),
            Fraction(0),
        )

    in_dollars = present_value(
        (parts.exchange_rate, devaluation),
        (parts.exchange_rate_and_us_inflation, devaluation * us_inflation),
        (parts.mexican_inflation, inflation),
    )
    in_pesos = present_value((parts.peso_fixed, Fraction(1)), (parts.peso_inflation, inflation))
    return in_dollars / in_pesos
