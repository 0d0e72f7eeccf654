"""An auction's offers, bids, zones and terms. Every number is exact."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

CAPACITY, ENERGY, CEL = PRODUCTS = "capacity", "energy", "cel"
# What each product's quantity is called in tables and rule tables.
QUANTITY_NAMES = {CAPACITY: "capacity_mw", ENERGY: "energy_mwh", CEL: "cels"}
EXPORT, INTERCONNECTION, PRICE = "export", "interconnection", "price"
EARLY, STANDARD, LATE = TIMINGS = "early", "standard", "late"

Cells = Mapping[str, str | None]


@dataclass(frozen=True, slots=True)
class Offer:
    """A package, which is bought whole or not at all. `zones` is by kind of zone."""

    id: str
    party: str
    quantities: Mapping[str, Fraction]
    price: Fraction
    exclusive_group: str | None = None
    requires: str | None = None
    received_hours: Fraction = Fraction(0)
    in_dollars: bool = False
    offered_cod: date | None = None
    zones: Mapping[str, str] = field(default_factory=dict)
    plant_mw: Fraction = Fraction(0)
    priority: bool = False
    # Its row, for what only its contract needs.
    cells: Cells = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Band:
    """Only a basic supplier's has a price of its own. One with no zone is served from any."""

    party: str
    product: str
    quantity: Fraction
    price: Fraction
    zone: str | None = None


@dataclass(frozen=True, slots=True)
class Zone:
    parent: str | None = None
    limit: Fraction | None = None
    delta_pml: Fraction = Fraction(0)


@dataclass(frozen=True, slots=True)
class Rates:
    bonos: Fraction
    bonos_usd: Fraction
    embi: Fraction
    udibono: Fraction
    tips: Fraction
    discount_rate: Fraction


@dataclass(frozen=True, slots=True)
class Bond:
    pesos: Fraction = Fraction(0)
    # A seller's interconnection guarantees, or a buyer's unsecured allowance.
    reduction: Fraction = Fraction(0)
    signed: bool | None = None


@dataclass(frozen=True, slots=True)
class Auction:
    """Offers are in order of their ids, so that the order of a file's rows changes nothing."""

    offers: Sequence[Offer]
    bands: Sequence[Band]
    # What each other buyer bids for of the leading product.
    other_buyers: Mapping[str, Fraction] = field(default_factory=dict)
    name: str | None = None
    standard_cod: date | None = None
    threshold: Fraction | None = None
    udi: Fraction | None = None
    rates: Rates | None = None
    # By kind and name.
    zones: Mapping[tuple[str, str], Zone] = field(default_factory=dict)
    # By the limit's column, its product, and its capacity zone if it has one.
    limits: Mapping[tuple[str, str, str | None], Fraction] = field(default_factory=dict)
    # None if bonds are not checked.
    bonds: Mapping[str, Bond] | None = None
    # By round, the new price of each offer.
    cuts: Mapping[int, Mapping[str, Fraction]] = field(default_factory=dict)

    def upward(self, kind: str, zone: str | None) -> Iterator[str]:
        """The zone, and each that contains it."""
        while zone is not None:
            yield zone
            zone = self.zones.get((kind, zone), Zone()).parent

    def limit(self, column: str, product: str, zone: str | None = None) -> Fraction | None:
        """A zone with no limit of its own has that of the nearest above it."""
        zones = [*self.upward(CAPACITY, zone if product == CAPACITY else None), None]
        found = (self.limits.get((column, product, each)) for each in zones)
        return next((each for each in found if each is not None), None)

    def timing(self, offer: Offer) -> str:
        if not (self.standard_cod and offer.offered_cod) or offer.offered_cod == self.standard_cod:
            return STANDARD
        return EARLY if offer.offered_cod < self.standard_cod else LATE


@dataclass(frozen=True, slots=True)
class Contest:
    """What a selection is made from: the admitted offers, their evaluated prices, the demand."""

    auction: Auction
    offers: Sequence[Offer]
    costs: Mapping[str, Fraction]
    bands: Sequence[Band]


def demanded(bands: Sequence[Band], product: str) -> Fraction:
    return sum((band.quantity for band in bands if band.product == product), Fraction(0))


def leading_product(bands: Sequence[Band]) -> str:
    """The one that other buyers bid for, and that shares are measured in (Manual 3.4.4, 5.5.3)."""
    return next((each for each in (CEL, CAPACITY) if demanded(bands, each)), ENERGY)
