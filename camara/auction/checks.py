"""What must hold between an auction's rows. Each check's docstring is its rule."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from fractions import Fraction

from camara.auction.rows import Row, Tables
from camara.auction.values import (
    CAPACITY,
    CEL,
    ENERGY,
    EXPORT,
    INTERCONNECTION,
    PRICE,
    QUANTITY_NAMES,
    Rates,
)
from camara.config.rules import Rules
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import exact
from camara.integrations.tables import AUCTION_SPECS

# These are handed on with the contracts, so that one folder opens the portfolio.
PASSED_ON = ("portfolios", "parties")
# The solver counts in floating point, which must still tell pesos apart.
LARGEST_PESOS = 10**13


def check_tables(tables: Tables, rules: Rules) -> None:
    tables.faults.raise_if_any()
    for name in set(tables.names()) - {*PASSED_ON, *(spec.name for spec in AUCTION_SPECS)}:
        raise InputError("{}: {} is not one of an auction's tables", tables[name][0].file, name)
    for name in ("sale_offers", "purchase_bands"):
        if not tables[name]:
            raise InputError("An auction needs the table {}, with at least one row.", name)
    for check in _CHECKS:
        check(tables)
    tables.faults.raise_if_any()
    _a_cut_is_deep_enough(tables, exact(rules.auction.least_price_cut))
    tables.faults.raise_if_any()


def _nothing_is_given_twice(tables: Tables) -> None:
    """Two equal bands may both be meant, but not when they come from two files."""
    for spec in AUCTION_SPECS:
        first: dict[tuple[object, ...], Row] = {}
        for row in tables[spec.name]:
            is_band = spec.name == "purchase_bands"
            earlier = first.setdefault(tuple(row.cells.values()) if is_band else row.key, row)
            if earlier is not row and not (is_band and earlier.file == row.file):
                problem = say("{}, row {} already gives this", earlier.file, earlier.place)
                tables.refuse(row, (*spec.key, spec.columns[0].name)[0], problem)


def _an_offer_sells_something(tables: Tables) -> None:
    """It is a generator's, where the parties are given, and within the solver's range."""
    kinds = _kinds_of_party(tables)
    for row in tables["sale_offers"]:
        if not any(map(row.number, QUANTITY_NAMES.values())):
            tables.refuse(row, "energy_mwh", say("expected some capacity, energy or CELs"))
        if kinds and kinds.get(row["party"]) != "GEN":
            tables.refuse(row, "party", say("expected a party of kind GEN in the parties table"))
        for column in ("annual_price", *QUANTITY_NAMES.values(), "plant_mw"):
            if row.number(column) > LARGEST_PESOS:
                tables.refuse(row, column, say("expected at most {:,}", LARGEST_PESOS))


def _conditions_name_offers_and_end(tables: Tables) -> None:
    """An offer requires another that exists, and never, through others, itself."""
    offers = {row["offer"]: row for row in tables["sale_offers"]}
    _refuse_broken_chains(tables, offers, "requires", "offer in sale_offers")


def _zones_nest(tables: Tables) -> None:
    """A zone lies in at most one other of its kind, and has only the figures of that kind."""
    for kind in (CAPACITY, EXPORT, INTERCONNECTION, PRICE):
        zones = _zones(tables, kind)
        _refuse_broken_chains(tables, zones, "parent", say("{!t} zone in this table", kind))
        unused = {PRICE: ("parent", "limit"), CAPACITY: ("limit", "delta_pml")}
        for row in zones.values():
            for column in unused.get(kind, ("delta_pml",)):
                if row[column] is not None:
                    tables.refuse(row, column, say("a zone of the kind {} has none", kind))
            if kind == PRICE and row["delta_pml"] is None:
                tables.refuse(row, "delta_pml", say("expected the zone's expected difference"))


def _zones_are_known(tables: Tables) -> None:
    """Once zones of a kind are listed, a row names only those, and names one where it matters."""
    for kind in (CAPACITY, EXPORT, INTERCONNECTION, PRICE):
        column, zones = f"{kind}_zone", _zones(tables, kind)
        for row in (*tables["sale_offers"], *tables["purchase_bands"], *tables["product_limits"]):
            if zones and row[column] and row[column] not in zones:
                tables.refuse(
                    row, column, say("expected one of the {} zones in the zones table", kind)
                )
    zoned_demand = any(row["capacity_zone"] for row in tables["purchase_bands"])
    zoned_prices = bool(_zones(tables, PRICE))
    for row in tables["sale_offers"]:
        if zoned_demand and row.number("capacity_mw") and not row["capacity_zone"]:
            tables.refuse(
                row, "capacity_zone", say("expected a zone, as capacity is bid for by zone")
            )
        if zoned_prices and row.number("energy_mwh") and not row["price_zone"]:
            tables.refuse(row, "price_zone", say("expected a zone, as energy is evaluated by zone"))
        if row["interconnection_zone"] and row["plant_mw"] is None and row["priority"] != "true":
            tables.refuse(row, "plant_mw", say("expected the MW that the plant interconnects"))


def _limits_fit_their_product(tables: Tables) -> None:
    """Only capacity has zones, and only capacity and CELs have caps on irregular dates."""
    for row in (*tables["purchase_bands"], *tables["product_limits"]):
        if row["capacity_zone"] and row["product"] != CAPACITY:
            tables.refuse(row, "capacity_zone", say("only capacity is bought by zone"))
    for row in tables["product_limits"]:
        if row["max_quantity"] and row["capacity_zone"]:
            tables.refuse(row, "max_quantity", say("expected on the product's row with no zone"))
        for column in (each for each in ("early_share", "late_share") if row[each]):
            if row["product"] == ENERGY:
                tables.refuse(row, column, say("only capacity and CELs have such a cap"))
            elif not tables.terms["standard_cod"]:
                tables.refuse(row, column, say("this needs the standard_cod of auction_terms"))


def _only_basic_suppliers_give_prices(tables: Tables) -> None:
    """Any other buyer gives only its quantity of the leading product (Manual 5.5.3)."""
    bands, kinds = tables["purchase_bands"], _kinds_of_party(tables)
    priced = [row for row in bands if row["price"] is not None]
    bought = {row["product"] for row in priced if row.number("quantity")}
    leading = next((each for each in (CEL, CAPACITY, ENERGY) if each in bought), None)
    suppliers = {row["party"] for row in priced}
    sellers = {row["party"] for row in tables["sale_offers"]}
    for row in bands:
        kind = kinds.get(row["party"])
        if row["party"] in sellers or (kinds and kind in (None, "GEN")):
            tables.refuse(
                row, "party", say("expected a buyer: one that is known, and does not sell")
            )
        elif row["price"] is not None:
            if kind not in (None, "SSB"):
                tables.refuse(row, "price", say("only a basic supplier (SSB) gives prices"))
            elif (row.number("price") + 1) * (row.number("quantity") + 1) > LARGEST_PESOS:
                tables.refuse(
                    row, "quantity", say("a band may be worth at most {:,}", LARGEST_PESOS)
                )
        elif kind == "SSB" or row["party"] in suppliers or leading is None:
            tables.refuse(row, "price", say("expected the price that this basic supplier bids"))
        elif row["product"] != leading or row["capacity_zone"]:
            tables.refuse(row, "product", say("a buyer with no price bids only for {}", leading))


def _the_terms_have_what_is_used(tables: Tables) -> None:
    """No rate is ever taken as zero."""
    lacking = [each.name for each in fields(Rates) if tables.terms[each.name] is None]
    for row in tables["sale_offers"]:
        if lacking and row["indexation"] == "USD":
            problem = say("an offer in dollars needs {} in auction_terms", ", ".join(lacking))
            tables.refuse(row, "indexation", problem)
    bidders = {row["party"] for row in (*tables["sale_offers"], *tables["purchase_bands"])}
    for row in tables["bid_bonds"]:
        if tables.terms["udi"] is None:
            tables.refuse(row, "bond", say("this needs the udi of auction_terms"))
        if row["party"] not in bidders:
            tables.refuse(row, "party", say("expected a party that offers or bids"))
    for row in tables["portfolios"]:
        if row["portfolio"] != (tables.terms["auction"] or tables["portfolios"][0]["portfolio"]):
            tables.refuse(row, "portfolio", say("expected only this auction's portfolio"))


def _a_cut_is_deep_enough(tables: Tables, least: Fraction) -> None:
    """From the offer's last price. Rounds are numbered from 1 without gaps (Manual 5.7.6)."""
    prices = {row["offer"]: row.number("annual_price") for row in tables["sale_offers"]}
    rounds = {0, *(row.number("round") for row in tables["price_cuts"])}
    for row in sorted(tables["price_cuts"], key=lambda row: row.number("round")):
        if row["offer"] not in prices:
            tables.refuse(row, "offer", say("there is no such offer in sale_offers"))
        elif row.number("round") - 1 not in rounds:
            tables.refuse(row, "round", say("the round before this one has no cut"))
        elif row.number("annual_price") > prices[row["offer"]] * (1 - least):
            problem = say(
                "expected a cut of at least {:.1%} from the offer's last price", float(least)
            )
            tables.refuse(row, "annual_price", problem)
        prices[row["offer"]] = row.number("annual_price")


def _refuse_broken_chains(
    tables: Tables, rows: Mapping[str | None, Row], link: str, what: str
) -> None:
    walked: dict[str | None, str | None] = {}
    for start in rows:
        name = start
        while name in rows and name not in walked:
            walked[name] = start
            row, name = rows[name], rows[name][link]
            if name is not None and name not in rows:
                tables.refuse(row, link, say("there is no such {!t}", what))
            elif name in walked and walked[name] == start:
                tables.refuse(row, link, say("this closes a cycle: it leads back to this row"))


def _zones(tables: Tables, kind: str) -> dict[str | None, Row]:
    return {row["zone"]: row for row in tables["zones"] if row["zone_kind"] == kind}


def _kinds_of_party(tables: Tables) -> dict[str | None, str | None]:
    return {row["key"]: row["kind"] for row in tables["parties"]}


_CHECKS: list[Callable[[Tables], None]] = [
    _nothing_is_given_twice,
    _an_offer_sells_something,
    _conditions_name_offers_and_end,
    _zones_nest,
    _zones_are_known,
    _limits_fit_their_product,
    _only_basic_suppliers_give_prices,
    _the_terms_have_what_is_used,
]
