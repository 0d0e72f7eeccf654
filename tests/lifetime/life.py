"""A portfolio from its award to its wind-up, with what happens to one along the way."""

import csv
from dataclasses import replace
from decimal import Decimal

from camara.sandbox.book import clabe_of, write_table
from camara.sandbox.payers import STRANGER, Deposit
from tests.lifetime.office import CALENDAR, Office
from tests.lifetime.portfolio import FIRST, LATE_PLANT, MONTHS_LATE, Outside
from tests.support.little_book import table

DEFAULTER, NEW_ACCOUNT = "C002", clabe_of("072", 901)
OPERATORS = {"fee": clabe_of("014", 321), "iva": clabe_of("014", 322)}
LETTER, CASH, RESERVE = 10**11, Decimal(10**9), Decimal(10**8)


class Life(Office):
    def __init__(self, world, size):
        super().__init__(world, Outside(size))
        self.size, self.happened = size, []
        self.buyers = {f"C{n:03}": size.plants + n for n in (1, 2, 3)}
        self._before_the_close = {
            FIRST + MONTHS_LATE: self._late_plant_begins,
            size.month(4): self._correction,
            size.month(5): self._amendment,
            size.month(6): self._assignment,
            size.month(9): self._change_of_bank,
        }
        self._on_collecting = {
            size.month(2): self._slip,
            size.month(7): self._default,
            size.month(10): self._restore,
        }

    def play(self):
        self._award()
        # The plants that began in mid-month end in one more, and its year is settled last.
        for month in FIRST.through(FIRST + self.size.months + 11):
            self._month(month)
            print(month, end=" ", flush=True)
        self._wind_up()

    def _award(self):
        world, years = self.world, self.size.years
        terms = f"energy_years = {years * 3 // 4 or 1}\ncel_years = {years}\n"
        (world.home / "rules.toml").write_text(f"[terms]\n{terms}")
        world.today = CALENDAR.add(FIRST.first_day, -1)
        world.add_treasury()
        self.outside.write_auction(offers := world.write())
        world.ok("auction", "award", offers, "--final", "--out", world.folder / "award")
        world.ok("import", world.folder / "award" / "contracts")
        with (world.folder / "award/contracts/seller_contracts.csv").open(
            encoding="utf-8-sig"
        ) as f:
            self._signed = list(csv.DictReader(f))
        assert len(self._signed) == self.size.plants
        on_time = [n for n in self._signed if int(n["contract"]) != LATE_PLANT]
        world.load(seller_contracts=table(*(n | {"actual_cod": n["offered_cod"]} for n in on_time)))
        self.load(self.outside.book.write_references)
        for month in (FIRST - 1, FIRST):
            self.load(self.outside.write_markets, month)
        for contract in range(1, self.size.plants + 4):
            paper = "--issuer", "BANCO", "--rating", "AA", "--reference", f"L{contract}"
            letter = "collateral", "letter", self.name, contract, LETTER, *paper
            self.agree(*letter, "--expires", (FIRST + self.size.months + 24).first_day)
        self.fund(1000)
        for key in ("C002", "C003"):
            self.transfer(Deposit(key, RESERVE, f"RESERVA {self.buyers[key]:03}"))
        self.transfer(Deposit(DEFAULTER, CASH, f"GARANTIA {self.buyers[DEFAULTER]:03}"))
        world.ok("bank", "sync")

    def _month(self, month):
        self.move_to(CALENDAR.nth(month + 1, 3))
        self.load(self.outside.write_markets, month + 1)
        if month <= FIRST + self.size.months:
            self.load(self.outside.write_month, month)
        self._happen(self._before_the_close.get(month), month)
        buyers_pay, house_pays = self.close(month)
        self.move_to(buyers_pay)
        self._happen(self._on_collecting.get(month), month)
        self.collect()
        self.move_to(house_pays)
        self.pay()
        self.lock_and_file(month)

    def _happen(self, event, month):
        if event:
            event(month)
            self.happened.append(event.__name__[1:])

    def _late_plant_begins(self, _):
        row = self._signed[LATE_PLANT - 1] | {"actual_cod": self.outside.late_cod}
        self.world.load(seller_contracts=table(row))

    def _correction(self, month):
        reading = [self.name, 1, (month - 1).first_day, 13, "1.234", 0]
        self.load(write_table, "meter", [reading])

    def _amendment(self, month):
        price = Decimal(self._signed[0]["annual_price"]) * 9 // 10
        terms = "--from", month + 2, "--text", "Menor precio", "--annual-price", price
        self.do("contract", "propose", self.name, 1, *terms)
        for buyer in self.buyers:
            self.world.run("contract", "vote", self.name, 1, buyer, "--for", "--user", "planner")
        self.do("contract", "holder", self.name, 1, "--consents", "--reference", "Carta 4")
        self.agree("contract", "enact", self.name, 1)

    def _assignment(self, month):
        to = "--to", "C003", "--percent", 10, "--from", month + 2, "--reason", "Escritura 12"
        self.agree("contract", "assign", self.name, self.buyers["C001"], *to)

    def _change_of_bank(self, _):
        [old] = self.world.json("bank", "accounts", self.name)
        self.agree("bank", "change", self.name, NEW_ACCOUNT, "--from", self.today)
        bank = self.world.bank
        bank.move(old["clabe"], NEW_ACCOUNT, bank.balance(old["clabe"]))
        self.world.ok("bank", "sync")

    def _slip(self, _):
        """A parent company pays for one buyer, and treasury gives it to another."""
        [owed] = self.collect(but=["C003"])
        self.transfer(replace(owed, party=STRANGER, concept="PAGO"))
        self.sent["C003"] += self.sent.pop(STRANGER)
        self.world.ok("bank", "sync")
        [line] = (n["line"] for n in self.world.json("bank", "lines", self.name, "--waiting"))
        self.do("bank", "assign", self.name, line, "--party", "C001")
        self.agree("bank", "undo", self.name, line, "--reason", "Es de C003")
        self.do("bank", "assign", self.name, line, "--party", "C003")

    def _default(self, _):
        """Its cash guarantee pays for it, and it puts that back two days later."""
        owed, contract = self.collect(but=[DEFAULTER]), self.buyers[DEFAULTER]
        self.move_to(CALENDAR.add(self.today, 1))
        self.jobs()
        self.agree("risk", "draw", self.name, contract)
        self.move_to(CALENDAR.add(self.today, 2))
        self.transfer(*(replace(each, concept=f"GARANTIA {contract:03}") for each in owed))
        self.world.ok("bank", "sync")

    def _restore(self, _):
        """The backup knows nothing of the buyers' payments, nor of their complements."""
        backup = self.world.folder / "backup.dump"
        self.world.ok("db", "backup", backup)
        self.collect()
        self.world.close()
        self.world.ok("db", "restore", backup, "--replace")
        self.world.run("bank", "sync")
        self.do("bank", "resume", self.name)

    def _wind_up(self):
        world = self.world
        self.move_to(CALENDAR.add(self.today, 1))
        for held in world.json("collateral", "list", self.name):
            if held["purpose"] == "guarantee":
                self.agree("collateral", "release", self.name, held["folio"])
        self.agree("collateral", "wind-up", self.name)
        for what, clabe in OPERATORS.items():
            self.agree(
                "operator", "payee", what, "--name", what, "--rfc", "OPE150101AA1", "--clabe", clabe
            )
        self._empty_the_operators_accounts()
        self.pay()

    def _empty_the_operators_accounts(self):
        """What is left of its float, after the IVA's rounding, leaves with its fee."""
        minute = self.world.folder / "award" / "report.pdf"
        for name in ("Operator:Funds", "Operator:Rounding"):
            if held := -self.world.balance(self.name, f"Liabilities:{name}"):
                debit, credit = (name, "Operator:Fee") if held > 0 else ("Operator:Fee", name)
                move = "--debit", debit, "--credit", credit, "--amount", abs(held)
                self.agree("adjust", self.name, *move, "--reason", "Cierre", "--evidence", minute)
        for what, name in (("iva", "FeeIVA"), ("fee", "Fee")):
            held = -self.world.balance(self.name, f"Liabilities:Operator:{name}")
            self.do("operator", "pay", self.name, what, held)
