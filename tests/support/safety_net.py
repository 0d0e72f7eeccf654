"""The little book with collateral, and a second qualified buyer. A UDI is worth 1.

In January S001 owes 870,000, and C001 and C002 each 439,350, of which 4,350 is the fee. The
contracts' mean price is about 1,025, and the market's is 2,000 unless a test moves it.
"""

from datetime import date
from decimal import Decimal

from camara.core.calendar import Span
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.treasury import Treasury

C002 = {"kind": "SSC", "rfc": "EMP150101AA5", "clabe": clabe_of("002", 5)}
CONTRACTS = {"G001": 1, "G002": 2, "S001": 3, "C001": 4, "C002": 5}


def udis(first=date(2019, 12, 1), end=date(2020, 7, 1)):
    return "\n".join(["series,date,value", *(f"UDI,{day},1" for day in Span(first, end))])


def curves(price, *days):
    rows = (f"energy,{day},{year},{price}" for day in days for year in range(2020, 2036))
    return "\n".join(["curve,as_of,year,price", *rows])


class Net(Treasury):
    def __init__(self, world, **tables):
        buyers = book.buyer(3, "S001", 2), book.buyer(4, "C001", 1), book.buyer(5, "C002", 1)
        usual = {
            "parties": book.table(*map(book.party, book.KINDS), book.party("C002", **C002)),
            "buyer_contracts": book.table(*buyers),
            "udis": udis(),
            "curves": curves(2000, "2020-02-03", "2020-03-02", "2020-04-01"),
        }
        super().__init__(world, **usual | tables)

    def sends(self, party, amount, concept="PAGO"):
        self.world.ok("sandbox", "deposit", PORTFOLIO, party, amount, "--concept", concept)
        self.sync()

    def deposit(self, party, amount, word="GARANTIA"):
        self.sends(party, amount, f"{word} {CONTRACTS[party]:03}")

    def letter(self, party, amount, *options, expires="2020-12-31"):
        terms = ("--issuer", "BANCO", "--rating", "A+", "--reference", f"{party} {amount}")
        self.agree(
            "collateral", "letter", CONTRACTS[party], amount, *terms, "--expires", expires, *options
        )

    def only_these_pay(self, *parties):
        """And the next day comes."""
        for party in parties:
            self.world.ok("sandbox", "pay", PORTFOLIO, "--party", party)
        self.world.today = "2020-02-18"

    def list(self, command, *columns, group="risk"):
        rows = self.world.json(group, command, PORTFOLIO)
        return [tuple(row[name] for name in columns) for row in rows]

    def drawn(self):
        return self.list("draws", "layer", "lender", "amount")

    def held(self):
        rows = self.list("list", "party", "purpose", "kind", "balance", group="collateral")
        return {" ".join(row[:3]): Decimal(row[3]) for row in rows}

    def jobs(self, day):
        self.world.today = day
        return self.world.run("jobs", "run")

    def notices(self, party):
        return [row["subject"] for row in self.world.json("notices", "--party", party)]

    def check(self):
        self.world.ok("verify")
        assert self.world.balance(PORTFOLIO, "Assets:Bank") == self.world.bank.balance(book.TRUST)
