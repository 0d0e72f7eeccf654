"""From the rows of an auction's tables to its values."""

from collections import defaultdict
from dataclasses import fields
from datetime import date
from fractions import Fraction

from camara.auction import checks
from camara.auction.rows import Row, Tables
from camara.auction.values import (
    CAPACITY,
    EXPORT,
    INTERCONNECTION,
    PRICE,
    QUANTITY_NAMES,
    Auction,
    Band,
    Bond,
    Offer,
    Rates,
    Zone,
)
from camara.config.rules import Rules

_LIMITS = ("max_price", "max_quantity", "early_share", "late_share")


def read_auction(tables: Tables, rules: Rules) -> Auction:
    """Refuses, by row, whatever cannot be awarded."""
    checks.check_tables(tables, rules)
    terms = tables.terms
    other_buyers: dict[str, Fraction] = defaultdict(Fraction)
    for row in tables["purchase_bands"]:
        if row["price"] is None:
            other_buyers[row.text("party")] += row.number("quantity")
    cuts: dict[int, dict[str, Fraction]] = defaultdict(dict)
    for row in tables["price_cuts"]:
        cuts[int(row.text("round"))][row.text("offer")] = row.number("annual_price")
    rates = [terms.given(each.name) for each in fields(Rates)]
    return Auction(
        offers=sorted(map(_offer, tables["sale_offers"]), key=lambda offer: offer.id),
        bands=_bands(tables),
        other_buyers=dict(sorted(other_buyers.items())),
        name=terms["auction"] or next((row["portfolio"] for row in tables["portfolios"]), None),
        standard_cod=_day(terms["standard_cod"]),
        threshold=terms.given("threshold"),
        udi=terms.given("udi"),
        rates=None if None in rates else Rates(*(each or Fraction(0) for each in rates)),
        zones={
            (row.text("zone_kind"), row.text("zone")): Zone(
                row["parent"], row.given("limit"), row.number("delta_pml")
            )
            for row in sorted(tables["zones"], key=lambda row: row.key)
        },
        limits={
            (column, row.text("product"), row["capacity_zone"]): row.number(column)
            for row in tables["product_limits"]
            for column in _LIMITS
            if row[column] is not None
        },
        bonds={row.text("party"): _bond(row) for row in tables["bid_bonds"]} or None,
        cuts=dict(cuts),
    )


def _offer(row: Row) -> Offer:
    kinds = (CAPACITY, EXPORT, INTERCONNECTION, PRICE)
    return Offer(
        id=row.text("offer"),
        party=row.text("party"),
        quantities={product: row.number(name) for product, name in QUANTITY_NAMES.items()},
        price=row.number("annual_price"),
        exclusive_group=row["exclusive_group"],
        requires=row["requires"],
        received_hours=row.number("received_hours"),
        in_dollars=row["indexation"] == "USD",
        offered_cod=_day(row["offered_cod"]),
        zones={kind: zone for kind in kinds if (zone := row[f"{kind}_zone"])},
        plant_mw=row.number("plant_mw"),
        priority=row["priority"] == "true",
        cells=row.cells,
    )


def _bands(tables: Tables) -> list[Band]:
    bands = (
        Band(
            row.text("party"),
            row.text("product"),
            row.number("quantity"),
            row.number("price"),
            row["capacity_zone"],
        )
        for row in tables["purchase_bands"]
        if row["price"] is not None and row.number("quantity")
    )
    return sorted(bands, key=lambda b: (b.party, b.product, b.zone or "", -b.price, b.quantity))


def _bond(row: Row) -> Bond:
    signed = None if row["signed"] is None else row["signed"] == "true"
    return Bond(row.number("bond"), row.number("reduction"), signed)


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
