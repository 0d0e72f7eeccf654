"""Reissuing, Wednesdays, the doubled margin, and the fund's way out.

The day is 7 March 2022. Suppliers pay it on the 23rd, and the house on the 30th.
"""

from datetime import date
from decimal import Decimal

from camara.config.rules import load_rules
from camara.core.calendar import BankCalendar
from camara.settlement.daily.cycle import first_payday
from tests.support.market import TRUST, Market, charges, pay_run
from tests.support.treasury import STRANGER

WRONG, SELLERS = "20220314SUM2AAAC00", "20220314GEN1AAAP00"


def reissue(world, *more):
    return world.run("reissue", WRONG, "--reason", "Mal medido", *more, "--user", "planner")


def owed(world):
    rows = world.sql("SELECT folio, open, due_on FROM open_item WHERE open > 0")
    return {folio: (amount, str(day)) for folio, amount, day in rows}


def corrected(world, day="2022-03-07"):
    rows = ("SUM2AAA", day, 0, "A0203", -29_000, 290), ("GEN1AAA", day, 0, "A0101", 39_000, 390)
    return "--corrected", world.write(daily_charges=charges(*rows)) / "daily_charges.csv"


def test_a_wrong_invoice_is_replaced_with_the_other_side_of_its_day(world):
    market = Market(world)
    world.today, right = "2022-03-18", corrected(world)
    before = owed(world)
    assert "has been issued" in reissue(world, *right).err  # The seller's changes too.
    assert owed(world) == before
    assert reissue(world, *right, "--also", SELLERS).status == 0
    assert "already reissued" in reissue(world, *right, "--also", SELLERS).err
    assert owed(world)[WRONG] == (29_000 * Decimal("1.16"), "2022-03-23")
    assert owed(world)[SELLERS] == (39_000 * Decimal("1.16"), "2022-03-30")
    assert [each["neutral"] for each in world.json("market", "days")] == [True]
    world.run("cfdi", "stamp")
    states = world.sql("SELECT state FROM cfdi_issued WHERE folio = :f ORDER BY number", f=WRONG)
    assert [state == "stamped" for (state,) in states] == [False, True]
    world.ok("replay", "MEM")
    market.check()


def test_one_reissued_after_its_sunday_is_paid_a_week_later_and_one_that_is_due_is_not(world):
    Market(world)
    world.today = "2022-03-21"
    assert reissue(world).status == 0
    assert owed(world)[WRONG] == (30_000 * Decimal("1.16"), "2022-03-30")
    world.today = "2022-03-30"
    assert "fell due on 2022-03-30" in reissue(world).err


def test_a_reissued_statement_keeps_the_operators_own_charges(world):
    market = Market(world)
    charge = "charge", "MEM", "SUM2", "500.00", "--borne-by", "operator", "--reason", "Gastos"
    market.agree(*charge)
    market.trade("2022-03-08")
    fuf = "20220315SUM2AAAC00"
    before = owed(world)[fuf]
    for reason in ("Una vez", "Otra vez"):
        world.ok("reissue", fuf, "--reason", reason, "--user", "planner")
    assert owed(world)[fuf] == before == ((30_000 + 500) * Decimal("1.16"), "2022-03-23")
    world.ok("replay", "MEM")
    market.check()


def test_a_reissue_takes_no_charge_of_another_day(world):
    Market(world)
    header = "account,operating_day,version,code,amount\n"
    wrong = world.write(charges=f"{header}SUM1BBB,2022-03-08,0,A0203,-100\n") / "charges.csv"
    asked = "reissue", "20220314SUM1BBBC00", "--corrected", wrong, "--reason", "x"
    assert "charges of 2022-03-08" in world.refused(*asked, "--user", "planner")


def test_nothing_leaves_the_fund_while_payees_go_short(world):
    market = Market(world)
    market.sends("OTHER", 50_000, "FONDO")
    world.ok("sandbox", "invoice", "MEM")
    world.today = "2022-03-22"
    assert "above zero" in market.refused("fund", "withdraw", "B1", 0, "--reason", "x")
    market.agree("fund", "withdraw", "B1", 50_000, "--reason", "x")
    world.today = "2022-03-30"
    plan = world.json("pay", "plan", "MEM", "--user", "planner")
    assert plan["run"] is None
    assert "while payees go short" in str(plan["left_out"])


def test_the_house_pays_only_on_a_wednesday(world):
    market = Market(world)
    market.collect("2022-03-23", "SUM1", "SUM2", invoicing="GEN1")
    world.today = "2022-03-31"
    assert "next payday is 2022-04-06" in market.refused("pay", "plan", "MEM", "--on", "2022-03-31")
    assert [each for each in world.json("today") if each["do"] == "plan_run"] == []
    pay_run(world)
    [file] = world.bank.store.taken()
    assert "<ReqdExctnDt>2022-04-06<" in file.read_text()
    assert [each.amount for each in world.bank.payments()] == [40_000 * Decimal("1.16")]


def test_a_wednesday_that_is_a_holiday_pays_on_the_thursday():
    rules, calendar = load_rules(), BankCalendar()
    paydays = [first_payday(date(2022, 11, day), rules, calendar).day for day in (1, 2, 3, 4)]
    assert paydays == [3, 3, 3, 9]  # 2 November is one.


def test_a_doubled_margin_is_called_for_kept_and_published(world):
    market = Market(world)
    for day in ("2022-03-14", "2022-03-21", "2022-03-28"):
        market.trade(day)
    unpaid = 4 * 30_000 * Decimal("1.16")
    market.sends("SUM2", unpaid, f"GARANTIA {market.standing('SUM2')['contract']}")

    def minimum():
        rows = world.json("risk", "minimums", "MEM")
        return next(Decimal(n["minimum_guarantee"]) for n in rows if n["party"] == "SUM2")

    world.today = "2022-04-13"
    assert minimum() == unpaid
    world.today = "2022-04-18"  # The fourth Wednesday has been missed.
    assert minimum() == 2 * unpaid
    world.run("jobs", "run")
    calls = {n["party"]: Decimal(n["amount"]) for n in world.json("risk", "calls", "MEM")}
    assert calls["SUM2"] == unpaid
    assert world.json("fund", "restrictions")[-1] == {
        "party": "SUM2",
        "market_accounts": "SUM2AAA",
        "measure": "doubled margin",
        "since": "2022-04-14",
        "until": "2023-04-13",
    }


def test_money_goes_back_out_of_the_fund_by_two_people_and_only_to_who_put_it_in(world):
    market = Market(world)
    world.bank.deposit(TRUST, Decimal(100_000), "FONDO", **STRANGER)
    market.collect("2022-03-23", "SUM1")
    withdraw = "fund", "withdraw", "B1"
    # SUM2's 34,800 is overdue, and nothing has covered it.
    assert "At most 65,200.00" in market.refused(*withdraw, "65200.01", "--reason", "Sobra")
    market.agree(*withdraw, 60_000, "--reason", "Sobra")
    market.pay("2022-03-30")
    assert [(n.payee_clabe, n.amount) for n in world.bank.payments()] == [
        (STRANGER["payer_clabe"], 60_000)
    ]
    assert market.fund()["fund_cash"] == 40_000
    market.agree("bank", "undo", "MEM", "B1", "--reason", "No era del fondo")
    assert world.sql("SELECT open FROM open_item WHERE folio = 'INDEBIDO-1'") == [(60_000,)]
    market.check()
