"""A small portfolio of firm plants, whose amounts do not divide evenly."""

from dataclasses import dataclass
from decimal import Decimal

from camara.core.calendar import Month
from camara.sandbox.book import clabe_of
from tests.support import little_book as book

FIRST_MONTH = Month(2020, 1)
# Those after the first three are closed only if something waits for one more statement.
MONTHS = [FIRST_MONTH + number for number in range(8)]


@dataclass(frozen=True)
class Holder:
    """Someone with a bank account."""

    key: str
    clabe: str
    rfc: str

    @property
    def as_payer(self):
        return {"payer_clabe": self.clabe, "payer_name": self.key, "payer_rfc": self.rfc}


STRANGER = Holder("STRANGER", clabe_of("072", 77), "OTR150101AA1")
# It pays for a party now and then, and the house has never heard of it.
AFFILIATE = Holder("AFFILIATE", clabe_of("014", 78), "FIL150101AA1")


class Portfolio:
    def __init__(self, dice):
        self._dice = dice
        sellers = ["G001", "G002", "G003"][: dice.choice([1, 1, 2, 2, 2, 3])]
        self._buyers = ["S001", "C001", "C002"][: dice.choice([2, 2, 3])]
        self._prices = {key: dice.pesos(1_000_000, 20_000_000) for key in sellers}
        if dice.chance(0.3):  # Equal amounts must not be taken for each other.
            self._prices = dict.fromkeys(sellers, self._prices["G001"])
        self.parties = {
            key: Holder(key, clabe_of("002", number), f"EMP150101AA{number}")
            for number, key in enumerate([*sellers, *self._buyers], 1)
        }

    def tables(self):
        kinds = {"G": "GEN", "S": "SSB", "C": "SSC"}
        parties = [
            book.party(key, kind=kinds[key[0]], rfc=each.rfc, clabe=each.clabe)
            for key, each in self.parties.items()
        ]
        buyers = [
            book.buyer(number, key, self._dice.choice([1, 3, 7, 11, 13]))
            for number, key in enumerate(self._buyers, len(self._prices) + 1)
        ]
        return book.tables(
            portfolios=book.table(book.portfolio(fee_rate=self._dice.choice(["0", "0.0037"]))),
            parties=book.table(*parties),
            seller_contracts=self._sellers(),
            buyer_contracts=book.table(*buyers),
            indices=book.flat_indices(last=MONTHS[-1] + 2),
        )

    def corrected(self, factor):
        """The prices were wrong from the start, so the next statements carry notes."""
        for key, price in self._prices.items():
            self._prices[key] = round(price * Decimal(factor), 2)
        return {"seller_contracts": self._sellers()}

    def _sellers(self):
        numbered = enumerate(self._prices.items(), 1)
        return book.table(
            *(
                book.seller(contract=n, party=key, annual_price=price)
                for n, (key, price) in numbered
            )
        )
