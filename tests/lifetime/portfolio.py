"""What the world outside the house sends over a portfolio's life: offers, readings and rates."""

from dataclasses import dataclass

from camara.core.calendar import DAY, Month, Span
from camara.sandbox import weather
from camara.sandbox.auction import offer_of
from camara.sandbox.book import Book, write_table

FIRST = Month(2020, 1)
LATE_PLANT, MONTHS_LATE = 2, 3
_DAILY = ("UDI", "TIIE28", "FIX")


@dataclass(frozen=True)
class Size:
    years: int
    plants: int

    @property
    def months(self):
        return 12 * self.years

    def month(self, twelfths):
        """Return the month at that part of the life, so that a short one has every event."""
        return FIRST + twelfths * self.years


class Outside:
    def __init__(self, size):
        self.book = Book(FIRST, sellers=size.plants)
        self.name = self.book.portfolio
        self._last = FIRST + (size.months - 1)
        self.late_cod = (FIRST + MONTHS_LATE).first_day

    def write_auction(self, folder):
        book = self.book
        book.write_parties(folder)
        offers = [
            offer_of(plant, 400 + plant.contract) | {"export_zone": None} for plant in book.plants
        ]
        energy, capacity = (sum(n[key] for n in offers) for key in ("energy_mwh", "capacity_mw"))
        # Demand is cut to half of what is offered, so each winner has two rivals that ask too much.
        rivals = [
            each | {"offer": f"{each['offer']}{n}", "annual_price": each["annual_price"] * 10}
            for each in offers
            for n in "BC"
        ]
        write_table(folder, "sale_offers", offers + rivals)
        write_table(
            folder, "auction_terms", [{"auction": self.name, "standard_cod": FIRST.first_day}]
        )
        wanted = {"energy": (energy, 800), "cel": (energy, 400), "capacity": (capacity, 1_700_000)}
        bands = [
            ["C001", product, round(quantity / 2), price * percent // 100, ""]
            for product, (quantity, price) in wanted.items()
            for percent in (100, 95, 90, 85, 80)
        ]
        bands += [
            [key, "cel", energy * n // 100, "", ""] for key, n in (("C002", 30), ("C003", 10))
        ]
        write_table(folder, "purchase_bands", bands)

    def write_month(self, folder, month):
        """The late plant has no readings and no CELs before it begins."""
        self.book.write_month(folder, month)
        if month > self._last:
            (folder / "cel_transfers.csv").unlink()
        if month.first_day < self.late_cod:
            own = f"{self.name},{LATE_PLANT},"
            for path in (folder / "meter.csv", folder / "cel_transfers.csv"):
                lines = path.read_text().splitlines(keepends=True)
                path.write_text("".join(each for each in lines if not each.startswith(own)))

    def write_markets(self, folder, month):
        """The daily rates through a month's end, and curves close to the contracts' prices."""
        days = Span((month - 1).first_day, (month + 1).first_day + DAY)
        rates = weather.indices(self.book.seed, days, FIRST)
        write_table(
            folder, "indices", (n for n in rates if n[0] in _DAILY or n[1] < month.first_day)
        )
        curves = (
            [curve, "", day, year, price]
            for day in list(month.days)[::7]
            for curve, price in (("energy", 900), ("cel", 450), ("capacity", 1_500_000))
            for year in range(month.year, FIRST.year + 22)
        )
        write_table(folder, "price_curves", curves)
