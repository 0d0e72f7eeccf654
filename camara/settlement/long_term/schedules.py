"""The bilateral transactions that move the products, through the house (Guide 9.3)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import Month, hours_in_day
from camara.core.money import ZERO, Exact, exact, rounded, split, total
from camara.folios import HOUSE_KEY
from camara.settlement.charges import CELS, ENERGY, PRODUCT_PLACES
from camara.settlement.long_term.contracts import Buyer, Seller
from camara.settlement.long_term.obligations import firm_mwh_per_hour
from camara.settlement.long_term.output import PlantHours, produced_by_hour


@dataclass(frozen=True, slots=True)
class Transfer:
    """`plant` is the seller's contract that the product comes from, on both legs."""

    kind: str
    giver: str
    receiver: str
    contract: int
    plant: int
    system: str
    node: str
    date: date | None
    hour: int | None
    quantity: Decimal
    unit: str


def delivery(
    seller: Seller,
    kind: str,
    quantity: Decimal,
    unit: str,
    day: date | None = None,
    hour: int | None = None,
) -> Transfer:
    parties = seller.party, HOUSE_KEY, seller.contract, seller.contract
    return Transfer(kind, *parties, seller.system, seller.node, day, hour, quantity, unit)


def monthly_deliveries(
    seller: Seller, rules: Rules, month: Month, hours: PlantHours, cels: Mapping[date, Decimal]
) -> Iterator[Transfer]:
    seller = seller.on(month.first_day)
    days = month.days & seller.term(rules)
    hourly: Iterable[tuple[date, int, Exact]]
    if seller.source == "firm":
        kind, each = "TBFin fija", firm_mwh_per_hour(seller, month.year)
        hourly = (
            (day, n, each) for day in days for n in range(1, hours_in_day(seller.system, day) + 1)
        )
    else:
        kind, days = "TBFin referenciada", days & seller.operating
        hourly = ((day, *hour) for day in days for hour in produced_by_hour(seller, hours, day))
    # Rounding the running total, not each hour, makes the hours sum to the month's rounded energy.
    so_far, scheduled = Fraction(), ZERO
    for day, hour, mwh in hourly:
        so_far += exact(mwh)
        if quantity := rounded(so_far, PRODUCT_PLACES[ENERGY]) - scheduled:
            scheduled += quantity
            yield delivery(seller, kind, quantity, ENERGY, day, hour)
    for day, count in sorted(cels.items()):
        if count:
            yield delivery(seller, "CEL", rounded(count, 0), CELS, day)


def with_buyers_legs(
    deliveries: Sequence[Transfer], buyers: Sequence[Buyer], factors: Mapping[int, Fraction]
) -> Iterator[Transfer]:
    """Each delivery, followed by its parts.

    It is shared in proportion to what each buyer still has coming, so that every hour is neutral
    and yet the period ends on exactly the split that the ledger records.
    """
    coming = {
        unit: split(
            total(each.quantity for each in deliveries if each.unit == unit), factors, places
        )
        for unit, places in PRODUCT_PLACES.items()
    }
    for given in deliveries:
        yield given
        parts = split(given.quantity, coming[given.unit], PRODUCT_PLACES[given.unit])
        for buyer in buyers:
            if part := parts[buyer.contract]:
                coming[given.unit][buyer.contract] -= part
                yield replace(
                    given,
                    giver=HOUSE_KEY,
                    receiver=buyer.party,
                    contract=buyer.contract,
                    quantity=part,
                )
