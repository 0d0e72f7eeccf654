"""A daily market of two generators and two suppliers."""

from datetime import date, timedelta
from decimal import Decimal

from camara.core.calendar import Span
from camara.folios import MARKET
from camara.sandbox.book import clabe_of
from tests.support.little_book import party, table

TRUST = clabe_of("012", 901)
KINDS = {"GEN1": "GEN", "GEN2": "GEN", "SUM1": "SSB", "SUM2": "SSC"}
CLABES = {key: clabe_of("002", number) for number, key in enumerate(KINDS, 11)}
RFCS = {key: f"MER150101AA{number}" for number, key in enumerate(KINDS, 1)}


def parties():
    return table(*(party(k, kind=KINDS[k], rfc=RFCS[k], clabe=CLABES[k]) for k in KINDS))


def opened(world):
    """The TIIE is 6% on every day of 2021 and 2022."""
    days = Span(date(2021, 1, 1), date(2023, 1, 1))
    world.load(
        markets=f"market,clabe\n{MARKET},{TRUST}\n",
        parties=parties(),
        indices="series,date,value\n" + "".join(f"TIIE28,{day},6\n" for day in days),
    )
    world.add_treasury()


def charges(*rows):
    """Each row is account, operating day, version, code and amount, and may add its MWh."""
    cells = ((*row, "MWh") if len(row) == 6 else (*row, "", "") for row in rows)
    header = "account,operating_day,version,code,amount,quantity,unit\n"
    return header + "".join(",".join(map(str, row)) + "\n" for row in cells)


def pay_run(world, portfolio=MARKET):
    """Plan, approve and send a run, if anything can be paid. Returns the plan."""
    plan = world.json("pay", "plan", portfolio, "--user", "planner")
    if plan["run"]:
        world.ok("pay", "approve", portfolio, plan["run"], "--user", "approver")
        world.ok("pay", "send", portfolio, plan["run"], "--user", "planner")
        world.ok("bank", "sync")
    return plan


WEEK = timedelta(days=7)
USUAL_MWH = (("SUM1AAA", 60), ("SUM1BBB", 40), ("SUM2AAA", 300))


class Market:
    def __init__(self, world):
        self.world, world.today = world, "2022-03-14"
        opened(world)
        self.trade("2022-03-07")

    def trade(self, day, accounts=USUAL_MWH, seller="GEN1AAA"):
        """At 100 pesos a MWh. The day is closed on its FUECD's date, or today if that is later."""
        self.world.today = max(self.world.today, str(date.fromisoformat(day) + WEEK))
        sold = sum(mwh for _, mwh in accounts)
        rows = [(account, day, 0, "A0203", -100 * mwh, mwh) for account, mwh in accounts]
        self.world.load(daily_charges=charges(*rows, (seller, day, 0, "A0101", 100 * sold, sold)))
        self.world.ok("settle", "MEM", "--through", day)
        self.world.ok("cfdi", "stamp")

    def sends(self, party, amount, concept="PAGO"):
        self.world.ok("sandbox", "deposit", "MEM", party, amount, "--concept", concept)
        self.world.ok("bank", "sync")

    def collect(self, day, *parties, invoicing=None):
        """And the next day comes."""
        self.world.today = day
        if invoicing:
            self.world.ok("sandbox", "invoice", "MEM", "--party", invoicing)
        for key in parties:
            self.world.ok("sandbox", "pay", "MEM", "--party", key)
        self.world.today = str(date.fromisoformat(day) + timedelta(days=1))

    def pay(self, day):
        """Returns all that each party has been paid so far."""
        self.world.today = day
        pay_run(self.world)
        paid = {}
        for order in self.world.json("pay", "status", "MEM"):
            paid[order["party"]] = paid.get(order["party"], 0) + Decimal(order["amount"])
        return paid

    def agree(self, *command):
        self.world.ok(*command, "--user", "planner")
        [(number,)] = self.world.sql("SELECT max(number) FROM request")
        self.world.refused("approvals", "approve", number, "--user", "planner")
        self.world.ok("approvals", "approve", number, "--user", "approver")

    def refused(self, *command):
        return self.world.refused(*command, "--user", "planner")

    def fund(self):
        [row] = self.world.json("fund", "status")
        return {name: Decimal(amount) for name, amount in row.items() if Decimal(amount)}

    def standing(self, party):
        [row] = self.world.json("fund", "standing", "--party", party)
        return row

    def levied(self):
        sql = "SELECT period, substr(ful, 9, 7), -amount FROM statement_line WHERE code = 'Z9902'"
        return {(day[5:], account): str(amount) for day, account, amount in self.world.sql(sql)}

    def check(self):
        self.world.ok("verify")
        assert self.world.balance("MEM", "Assets:Bank") == self.world.bank.balance(TRUST)
