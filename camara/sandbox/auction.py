"""A made-up auction among a book's plants and buyers, with one round of price cuts."""

from collections.abc import Iterator
from pathlib import Path

from camara.sandbox import weather
from camara.sandbox.book import Book, Named, Plant, write_table

# What each plant asks for a MWh with its CEL. The last is above the regulator's maximum.
_PESOS_PER_MWH = (280, 440, 610, 470, 455, 520, 700, 1500)
_PESOS_PER_MW = 550_000
_RATES = {"bonos": "6.07%", "bonos_usd": "2.17%", "embi": "2.25%", "udibono": "3%", "tips": "0.64%"}
_EXPORT_ZONES = {"HERMOSILLO": "NOROESTE", "LAGUNA": "NORTE"}
SELLERS = len(_PESOS_PER_MWH)


def write_auction(folder: Path, book: Book) -> None:
    book.write_parties(folder)
    energy_mwh = sum(plant.energy_mwh for plant in book.plants) // 3
    terms: Named = {"auction": book.portfolio, "standard_cod": book.first_month.first_day}
    terms |= {"threshold": "60%", "udi": "8.5", "discount_rate": "10%", **_RATES}
    write_table(folder, "auction_terms", [terms])
    write_table(folder, "sale_offers", _offers(book))
    write_table(
        folder,
        "purchase_bands",
        [
            ["C001", "energy", energy_mwh, 750, ""],
            ["C001", "cel", energy_mwh, 350, ""],
            ["C001", "capacity", 80, 1_300_000, ""],
            ["C002", "cel", energy_mwh * 12 // 100, "", ""],
            ["C003", "cel", energy_mwh * 4 // 100, "", ""],
        ],
    )
    maxima = {"energy": 800, "cel": 400, "capacity": 1_700_000}
    write_table(
        folder, "product_limits", ({"product": p, "max_price": n} for p, n in maxima.items())
    )
    differences = {"HERMOSILLO": 12, "REYNOSA": 19, "QUERETARO": -2, "LAGUNA": 6}
    write_table(
        folder,
        "zones",
        [
            *(["price", zone, "", "", pesos] for zone, pesos in differences.items()),
            ["export", "NORTE", "", 900_000, ""],
            ["export", "NOROESTE", "NORTE", book.plants[0].energy_mwh * 11 // 10, ""],
        ],
    )


def write_cuts(folder: Path, book: Book) -> None:
    cuts = (
        [1, each["offer"], int(str(each["annual_price"])) * 96 // 100] for each in _offers(book)
    )
    write_table(folder, "price_cuts", cuts)


def _offers(book: Book) -> Iterator[Named]:
    """The first plant is offered in pesos or, for less, in dollars."""
    for plant, pesos in zip(book.plants, _PESOS_PER_MWH, strict=True):
        offer = offer_of(plant, pesos)
        if plant.contract == 1:
            offer["exclusive_group"] = plant.name
            cheaper = offer_of(plant, pesos * 9 // 10)["annual_price"]
            yield offer | {"offer": "OV-001D", "indexation": "USD", "annual_price": cheaper}
        yield offer


def offer_of(plant: Plant, pesos_per_mwh: int) -> Named:
    capacity_mw = round(plant.size_mw * weather.FIRMNESS[plant.technology])
    return {
        "offer": f"OV-{plant.contract:03}",
        "party": f"G{plant.contract:03}",
        "capacity_mw": capacity_mw,
        "energy_mwh": plant.energy_mwh,
        "cels": plant.energy_mwh,
        "annual_price": plant.energy_mwh * pesos_per_mwh + capacity_mw * _PESOS_PER_MW,
        "received_hours": plant.contract,
        "offered_cod": plant.start,
        "price_zone": plant.zone,
        "export_zone": _EXPORT_ZONES.get(plant.zone),
        "plant_mw": plant.size_mw,
        "source": "firm" if plant.technology == "firm" else "intermittent",
        "node": plant.node,
    }
