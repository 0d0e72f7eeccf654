"""A daily market of two generators and two suppliers."""

from datetime import date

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
