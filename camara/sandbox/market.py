"""A made-up daily market among a book's parties. Each of its days nets to zero."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from camara.core.calendar import Span
from camara.core.money import rounded, split
from camara.folios import MARKET
from camara.sandbox import weather
from camara.sandbox.book import Book, clabe_of, write_table

_SALE = "A0101", "Pago por energía vendida en el Mercado del Día en Adelanto"
_PURCHASE = "A0203", "Cargo por energía comprada en el Mercado del Día en Adelanto"


@dataclass(frozen=True, slots=True)
class Market:
    book: Book

    def write_opening(self, folder: Path, days: Span) -> None:
        write_table(folder, "markets", [[MARKET, clabe_of("012", 800)]])
        write_table(folder, "parties", self.book.parties())
        daily = weather.indices(self.book.seed, days, self.book.first_month)
        write_table(folder, "indices", (row for row in daily if row[0] == "TIIE28"))

    def write_day(self, folder: Path, day: date, version: int = 0) -> None:
        write_table(folder, "daily_charges", self._charges(day, version))

    def _charges(self, day: date, version: int) -> Iterator[list[object]]:
        """A later version finds that the first plant's meter read too low."""
        dice = random.Random(f"{self.book.seed} {day}")
        price = Decimal(dice.randrange(60_000, 140_000)) / 100
        sold = {
            f"G{plant.contract:03}001": Decimal(
                round(plant.energy_mwh / 365 * dice.uniform(0.7, 1.3))
            )
            for plant in self.book.plants
        }
        sold["G001001"] += 12 * version
        paid = {account: rounded(mwh * price) for account, mwh in sold.items()}
        loads = {f"C{n:03}001": dice.randrange(20, 60) for n in range(1, self.book.buyers + 1)}
        bought = split(sum(sold.values(), Decimal(0)), loads, places=3)
        charged = split(sum(paid.values(), Decimal(0)), bought)
        for (code, name), sign, amounts, quantities in (
            (_SALE, 1, paid, sold),
            (_PURCHASE, -1, charged, bought),
        ):
            for account, amount in amounts.items():
                measure = quantities[account], "MWh", price
                yield [account, day, version, code, sign * amount, name, *measure, *[""] * 5]
