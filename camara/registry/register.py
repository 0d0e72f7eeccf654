"""The public register of contracts (Guide 10.10)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.core.calendar import Month
from camara.core.money import exact, rounded
from camara.core.text import folded
from camara.db.database import Tx
from camara.registry.contracts import portfolios_with_contracts
from camara.registry.parties import parties
from camara.registry.versions import latest
from camara.settlement.charges import PRODUCT_PLACES
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.long_term.pricing import PRODUCTS

_DETAILS = (
    "winning_offer", "technology", "plant_mw", "generation_zone", "capacity_zone", "export_zone",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Registered:
    """A buyer's quantities and price are its share of the sellers'."""

    portfolio: str
    contract: str
    role: str
    name: str
    capacity_mw: Decimal
    energy_mwh: Decimal
    cels: Decimal
    annual_price: Decimal
    offered_cod: date | None
    price_zone: str | None
    winning_offer: str | None = None
    technology: str | None = None
    plant_mw: Decimal | None = None
    generation_zone: str | None = None
    capacity_zone: str | None = None
    export_zone: str | None = None


def register(tx: Tx, today: date, containing: str | None = None) -> Iterator[Registered]:
    names = {key: party.name for key, party in parties(tx, today).items()}
    details = {
        (portfolio, contract): dict(zip(_DETAILS, values, strict=True))
        for portfolio, contract, *values in tx.rows(
            f"SELECT portfolio, contract, {', '.join(_DETAILS)} FROM {latest('contract_details')} d"
        )
    }
    for portfolio in portfolios_with_contracts(tx):
        name = portfolio.name
        for contract, party, seller, figures in _contracts(portfolio, today):
            known = details.get((name, contract), {})
            zone = seller.price_zone if seller else None
            shown = filter(None, [name, names[party], zone, *known.values(), *figures])
            if any(folded(containing or "") in folded(str(each)) for each in shown):
                capacity_mw, energy_mwh, cels, price = figures
                yield Registered(
                    name, f"{contract:03}", "seller" if seller else "buyer", names[party],
                    capacity_mw, energy_mwh, cels, price,
                    seller.offered_cod if seller else None, zone, **known,
                )  # fmt: skip


def _contracts(
    portfolio: Portfolio, today: date
) -> Iterator[tuple[int, str, Seller | None, list[Decimal]]]:
    """Those that are reserved or have ended are left out."""
    sellers = [s.on(today) for s in portfolio.sellers if not s.is_reserved and today < s.ends]
    for seller in sellers:
        yield seller.contract, seller.party, seller, _figures([seller], Fraction(1))
    month = max(Month.of(today), portfolio.first_settled or Month.of(today))
    whole = sum(exact(buyer.reference_value(month)) for buyer in portfolio.buyers)
    # Until an assignment takes effect, both its contracts are listed, but only one is shared out.
    shared = [seller for seller in sellers if seller.begins <= month.first_day]
    for buyer in portfolio.buyers:
        to_come = (value for day, value in buyer.reference_values if day > month.first_day)
        if not (buyer.reference_value(month) or any(to_come)):
            continue
        share = exact(buyer.reference_value(month)) / (whole or 1)
        yield buyer.contract, buyer.party, None, _figures(shared, share)


def _figures(sellers: list[Seller], share: Fraction) -> list[Decimal]:
    quantities = [
        rounded(share * sum(exact(each.quantities.of(p)) for each in sellers), PRODUCT_PLACES[p])
        for p in PRODUCTS
    ]
    return [*quantities, rounded(share * sum(exact(each.annual_price) for each in sellers))]
