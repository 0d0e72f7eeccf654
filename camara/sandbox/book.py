"""A made-up portfolio with everything that settling it takes, written as input tables.

The same seed gives the same book. No company in it exists, and no figure is a real one.
"""

import csv
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import cycle
from pathlib import Path

from camara.core.calendar import DAY, Month, Span, hours_in_day
from camara.core.text import unaccented
from camara.integrations.tables.specs import spec_named
from camara.sandbox import weather

Named = dict[str, object]
Rows = Iterable[Sequence[object]]

_SELLERS = (
    ("SOLAR LLANO BLANCO", "solar", "04HLU-230", "HERMOSILLO"),
    ("EÓLICA TRES VIENTOS", "wind", "06RYN-400", "REYNOSA"),
    ("GEOTERMIA CERRO TIBIO", "firm", "03QRO-230", "QUERETARO"),
    ("FOTOVOLTAICA EL MEZQUITAL", "solar", "05TOR-230", "LAGUNA"),
)
_BUYERS = (
    ("SUMINISTRO BÁSICO DEL CENTRO", "SSB", 100),
    ("ENERGÍA CALIFICADA DEL BAJÍO", "SSC", 12),
    ("ACEROS & ALAMBRES DEL NORTE", "UCPM", 4),
)
_TECHNOLOGIES = {"solar": "Solar fotovoltaica", "wind": "Eólica", "firm": "Geotérmica"}
_BANKS = ("002", "012", "014", "021", "072")


@dataclass(frozen=True, slots=True)
class Plant:
    contract: int
    name: str
    technology: str
    node: str
    zone: str
    size_mw: int
    start: date

    @property
    def energy_mwh(self) -> int:
        return round(self.size_mw * 8760 * weather.LOAD_FACTORS[self.technology])


@dataclass(frozen=True, slots=True)
class Book:
    first_month: Month
    seed: int = 0
    sellers: int = 4
    buyers: int = 3
    # The plants that won an auction, if the book comes from one. They are numbered afresh.
    winners: tuple[int, ...] = ()
    # A firm plant has no hourly readings.
    with_firm_plants: bool = True

    @property
    def portfolio(self) -> str:
        return f"SLP-1/{self.first_month.year - 3}"

    @property
    def plants(self) -> list[Plant]:
        """All start with the first month, but for every fourth, which starts in mid-month."""
        dice, start = self._dice("plants"), self.first_month.first_day
        kinds = [each for each in _SELLERS if self.with_firm_plants or each[1] != "firm"]
        plants = []
        for n, (name, technology, node, zone) in zip(range(1, self.sellers + 1), cycle(kinds)):
            name, size_mw = _numbered(name, n, len(kinds)), dice.randrange(30, 200, 5)
            first_day = start if n % 4 else start.replace(day=15)
            plants.append(Plant(n, name, technology, node, zone, size_mw, first_day))
        return [replace(plants[n - 1], contract=k) for k, n in enumerate(self.winners, 1)] or plants

    def write_parties(self, folder: Path) -> None:
        portfolio = [self.portfolio, clabe_of("012", 900 + self.first_month.year), "0.0025"]
        write_table(folder, "portfolios", [[*portfolio, "17.9204", "241.8", "121.374", None]])
        write_table(folder, "parties", self.parties())

    def write_contracts(self, folder: Path) -> None:
        """All that is known before the first month."""
        self.write_parties(folder)
        write_table(folder, "seller_contracts", self._seller_contracts())
        write_table(folder, "buyer_contracts", self._buyer_contracts())
        write_table(folder, "contract_details", self._details())
        self.write_references(folder)

    def write_references(self, folder: Path) -> None:
        before = Span((self.first_month - 1).first_day, self.first_month.first_day)
        write_table(folder, "hourly_factors", self._factors())
        write_table(folder, "indices", weather.indices(self.seed, before, self.first_month))

    def write_month(self, folder: Path, month: Month) -> None:
        """What arrives once a month has ended."""
        plants = [plant for plant in self.plants if plant.technology != "firm"]
        hours = [
            (day, hour) for day in month.days for hour in range(1, hours_in_day("SIN", day) + 1)
        ]
        nodes = sorted({plant.node for plant in plants})
        prices = {node: weather.prices(self._dice(node, month), hours) for node in nodes}
        write_table(
            folder,
            "prices",
            (
                ["MTR", node, *hour, f"{price:.2f}"]
                for node in nodes
                for hour, price in prices[node].items()
            ),
        )
        write_table(
            folder,
            "meter",
            (row for plant in plants for row in self._meter(plant, month, prices[plant.node])),
        )
        write_table(folder, "cel_transfers", self._transfers(month))
        write_table(folder, "indices", weather.indices(self.seed, month.days, self.first_month))

    def write_markets(self, folder: Path, until: date) -> None:
        """The daily rates and weekly price curves that collateral is valued with."""
        days = Span((self.first_month - 1).first_day, until + DAY)
        daily = weather.indices(self.seed, days, self.first_month)
        write_table(folder, "indices", (row for row in daily if row[0] in ("UDI", "TIIE28")))
        write_table(folder, "price_curves", weather.curves(self._dice("curves"), days))

    def _dice(self, *subject: object) -> random.Random:
        return random.Random(repr((self.seed, *subject)))

    def _named_buyers(self) -> Iterator[tuple[int, str, str, str, int]]:
        for n, (name, kind, size) in zip(range(1, self.buyers + 1), cycle(_BUYERS)):
            yield self.sellers + n, f"C{n:03}", _numbered(name, n, len(_BUYERS)), kind, size

    def parties(self) -> Rows:
        sellers = ((p.contract, f"G{p.contract:03}", p.name, "GEN", 0) for p in self.plants)
        for number, key, name, kind, _ in (*sellers, *self._named_buyers()):
            initials = "".join(word[0] for word in unaccented(name).split() if word.isalpha())
            main, backup = (_BANKS[(number + each) % len(_BANKS)] for each in (0, 1))
            yield [
                *(
                    key,
                    name,
                    kind,
                    f"{initials:X<3.3}150311{number // 10:02}{number % 10}",
                    "601",
                    "06600",
                ),
                *("Domicilio de prueba, Ciudad de México", f"tesoreria@{key.lower()}.example"),
                *(clabe_of(main, 10_000 + number), clabe_of(backup, 20_000 + number)),
                (self.first_month - 2).first_day,
            ]

    def _seller_contracts(self) -> Rows:
        dice = self._dice("offers")
        for plant in self.plants:
            capacity_mw = round(plant.size_mw * weather.FIRMNESS[plant.technology], 1)
            price = plant.energy_mwh * dice.uniform(380, 520) + capacity_mw * 550_000
            firm = plant.technology == "firm"
            yield [
                *(self.portfolio, plant.contract, f"G{plant.contract:03}"),
                *(
                    "firm" if firm else "intermittent",
                    capacity_mw,
                    plant.energy_mwh,
                    plant.energy_mwh,
                ),
                *(f"{price:.2f}", "MXN" if firm else "USD", plant.start, plant.start),
                *("SIN", plant.node, plant.zone, 1),
            ]

    def _buyer_contracts(self) -> Rows:
        for number, key, _, _, size in self._named_buyers():
            yield [self.portfolio, number, key, size, ""]

    def _details(self) -> Rows:
        for plant in self.plants:
            figures = _TECHNOLOGIES[plant.technology], plant.size_mw, plant.zone, "SIN", plant.zone
            yield [self.portfolio, plant.contract, f"OV-{plant.contract:03}", *figures]
        for number, *_ in self._named_buyers():
            yield [self.portfolio, number, f"OC-{number:03}", *[""] * 5]

    def _factors(self) -> Rows:
        for zone in sorted({plant.zone for plant in self.plants}):
            for month, hour, factor in weather.hourly_factors(self._dice(zone)):
                yield [self.portfolio, zone, self.first_month.year, month, hour, f"{factor:.2f}"]

    def _meter(self, plant: Plant, month: Month, prices: dict[weather.Hour, float]) -> Rows:
        loads = weather.loads(self._dice(plant.contract, month), plant.technology, list(prices))
        for (day, hour), load in loads.items():
            if day >= plant.start:
                mwh = f"{plant.size_mw * load:.3f}"
                # A plant stops while the price is below zero, and reports what it avoided.
                readings = (0, mwh) if prices[day, hour] < 0 else (mwh, 0)
                yield [self.portfolio, plant.contract, day, hour, *readings]

    def _transfers(self, month: Month) -> Rows:
        dice = self._dice("cels", month)
        for plant in self.plants:
            days = len(month.days & Span(plant.start, date.max))
            cels = int(plant.energy_mwh * days / 366 * dice.uniform(0.9, 0.99))
            day = month.days.end - DAY
            yield [
                self.portfolio,
                plant.contract,
                day,
                cels,
                f"CEL-{plant.contract:03}-{month}",
                None,
            ]


def clabe_of(bank: str, account: int) -> str:
    digits = f"{bank}180{account:011}"
    weighted = sum(int(digit) * weight for digit, weight in zip(digits, cycle((3, 7, 1))))
    return f"{digits}{-weighted % 10}"


def _numbered(name: str, number: int, names: int) -> str:
    return name if number <= names else f"{name} {(number - 1) // names + 1}"


def write_table(folder: Path, table: str, rows: Iterable[Sequence[object] | Named]) -> None:
    """A row has all its cells in order, or some of them by name."""
    names = [column.name for column in spec_named(table).columns]
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{table}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(names)
        writer.writerows(
            list(map(row.get, names)) if isinstance(row, dict) else row for row in rows
        )
