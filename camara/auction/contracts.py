"""The winners and the buyers, as the tables that open a portfolio."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from camara.auction.award import Award
from camara.auction.checks import PASSED_ON
from camara.auction.rows import Tables
from camara.auction.values import Bond, Offer, leading_product
from camara.core.errors import RefusedError
from camara.core.money import plain, rounded
from camara.core.text import inert
from camara.integrations.tables.specs import spec_named

CONTRACT_TABLES = ("seller_contracts", "buyer_contracts", "contract_details")

_MOST_CONTRACTS = 999
_NEEDED = ("source", "node", "price_zone", "offered_cod")

_Cells = Mapping[str, object]


def contract_files(award: Award, tables: Tables) -> dict[str, bytes]:
    """By file name. Whoever has refused to sign is left out (Auction Manual 5.9.4)."""
    auction = award.auction
    sellers = [_seller(award, offer) for offer in award.winners if _signs(award, offer.party)]
    buyers = list(_buyers(award))
    lacking = [f"{name} for {row['offer']}" for row in sellers for name in _NEEDED if not row[name]]
    if not (sellers and buyers):
        raise RefusedError(
            "No contracts are written, as there is no winner or no buyer to sign them."
        )
    if not auction.name:
        raise RefusedError("No contracts are written until auction_terms names the auction.")
    if lacking:
        raise RefusedError(
            "No contracts are written until sale_offers gives {}.", ", ".join(lacking[:8])
        )
    if len(sellers) + len(buyers) > _MOST_CONTRACTS:
        raise RefusedError("No contracts are written: a portfolio has at most {}.", _MOST_CONTRACTS)
    numbered = [
        {**row, "portfolio": auction.name, "contract": f"{number:03}"}
        for number, row in enumerate([*sellers, *buyers], 1)
    ]
    signing = {row["party"] for row in numbered}
    sold, bought = numbered[: len(sellers)], numbered[len(sellers) :]
    rows: dict[str, Sequence[_Cells]] = dict(
        zip(CONTRACT_TABLES, (sold, bought, sold), strict=True)
    )
    for name in PASSED_ON:
        rows[name] = [row.cells for row in tables[name] if row["key"] in (None, *signing)]
    return {f"{name}.csv": _csv(name, each) for name, each in rows.items() if each}


def _seller(award: Award, offer: Offer) -> _Cells:
    """At the price that it offered last, not the one that it was evaluated at."""
    return {
        **offer.cells,
        "annual_price": plain(rounded(offer.price, 12)),
        "offered_cod": offer.offered_cod or award.auction.standard_cod,
        "winning_offer": offer.id,
        "generation_zone": offer.cells["price_zone"],
    }


def _buyers(award: Award) -> Iterator[_Cells]:
    """In proportion to each one's accepted bid for the leading product (Auction Manual 3.4.4)."""
    leading, values = leading_product(award.accepted), defaultdict[str, Fraction](Fraction)
    for band in award.accepted:
        if band.product == leading and _signs(award, band.party):
            values[band.party] += band.quantity
    for party, value in values.items():
        yield {"party": party, "reference_value": plain(rounded(value, 6))}


def _signs(award: Award, party: str) -> bool:
    return (award.auction.bonds or {}).get(party, Bond()).signed is not False


def _csv(table: str, rows: Sequence[_Cells]) -> bytes:
    columns, text = spec_named(table).columns, io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.name for column in columns)
    writer.writerows([inert(str(row.get(each.name) or "")) for each in columns] for row in rows)
    return text.getvalue().encode("utf-8-sig")
