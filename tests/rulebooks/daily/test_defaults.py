"""Defaults in the daily market.

A Monday's energy is collected 16 days later, on a Wednesday, and paid for a week after that. With
IVA, SUM1 then owes 11,600 over two accounts, SUM2 owes 34,800, and GEN1 is owed 46,400.
"""

from datetime import date

import pytest

from camara.config.rules import load_rules
from camara.rulebooks.daily.escalation import measures
from camara.sandbox.book import clabe_of
from tests.support.market import RFCS, TRUST, WEEK, Market, charges, opened
from tests.support.portal import site_of

pytestmark = pytest.mark.slow

LETTER = ("--issuer", "BANCO", "--rating", "A", "--reference", "L1", "--expires", "2022-12-31")


@pytest.fixture
def market(world):
    return Market(world)


def test_the_fund_pays_the_others_and_the_guarantee_and_the_defaulter_repay_it(market):
    world, own = market.world, market.standing("SUM1")
    second_account = int(own["contract"]) + 1
    market.sends("CDEC", 20000, "FONDO")
    market.sends("SUM1", 1600, own["reference"])
    market.agree("collateral", "letter", "MEM", second_account, 4000, *LETTER)
    assert "has no overdue debt" in market.refused("fund", "draw", "SUM1")
    assert "minimum is 11,600.00" in market.refused("collateral", "release", "MEM", "GARANTIA-1")

    market.collect("2022-03-23", "SUM2", invoicing="GEN1")
    market.agree("fund", "draw", "SUM1")
    assert market.fund() == {"fund_cash": 10000, "fund_advanced": 10000}
    assert "Nothing is left" in market.refused("risk", "draw", "MEM", second_account)
    assert market.pay("2022-03-30") == {"GEN1": 46400}

    market.sends("CDEC", 4000, "COBERTURA 002")
    assert market.fund() == {"fund_cash": 14000, "fund_advanced": 6000}
    market.sends("SUM1", 11600)
    assert market.fund() == {"fund_cash": 20000}
    assert [each["state"] for each in world.json("risk", "defaults", "MEM")] == ["cured"]
    assert market.standing("SUM1")["guarantee"] == "5600.00"

    market.trade("2022-03-23", [("SUM2AAA", 1)])
    market.collect("2022-04-06", "SUM1")
    [(interest,)] = world.sql("SELECT -sum(amount) FROM statement_line WHERE code = 'Z9901'")
    assert market.fund() == {"fund_cash": 20000 + interest, "uncovered": 116}
    assert "Billing Manual 5.3.1" in world.ok("explain", "DISPOSICION-1")
    market.check()


def test_next_weeks_receipts_hide_no_default_and_nobody_is_paid_from_collateral(market):
    world = market.world
    market.sends("SUM2", 50000, market.standing("SUM2")["reference"])
    market.trade("2022-03-14", [("SUM2AAA", 400)])
    market.collect("2022-03-22", invoicing="GEN1")
    market.sends("SUM2", 34800)
    market.collect("2022-03-30", "SUM2")
    assert market.pay("2022-03-30") == {"GEN1": 46400}
    assert market.fund() == {"uncovered": 11600}
    tasks = {each["task"]: each["amount"] for each in world.json("today")}
    assert (
        tasks["The working-capital fund cannot cover the defaults. Put money in it."] == "11600.00"
    )

    market.agree("fund", "bad-debt", "SUM1", "--reason", "Bankrupt")
    assert market.fund() == {"fund_deficit": 11600, "to_charge": 11600}
    assert market.pay("2022-04-06") == {"GEN1": 92800 - 11600}
    assert world.bank.balance(TRUST) == 50000

    market.sends("SUM2", 20000, "FONDO")
    [waiting] = world.json("bank", "lines", "MEM", "--waiting")
    world.ok("fund", "deposit", waiting["line"], "--user", "planner")
    assert market.pay("2022-04-13") == {"GEN1": 92800}
    assert market.fund() == {"fund_cash": 8400, "to_charge": 11600}
    market.check()


def test_a_bad_debt_is_charged_to_purchases_until_it_is_recovered_and_no_further(market):
    world = market.world
    market.sends("CDEC", 20000, "Aportación al fondo")
    market.collect("2022-03-23", "SUM2")
    assert "still has money" in market.refused("fund", "bad-debt", "SUM1", "--reason", "Bankrupt")
    market.agree("fund", "draw", "SUM1")
    market.agree("fund", "bad-debt", "SUM1", "--reason", "Bankrupt")
    assert world.json("fund", "bad-debts")[0]["price_per_mwh"] == "29.000000"

    market.trade("2022-03-23", [("SUM2AAA", 100)])
    market.trade("2022-03-24", [("SUM2AAA", 100)])
    market.trade("2022-03-24", [("GEN2AAA", 10)], seller="GEN2BBB")
    market.sends("SUM1", 1000)
    market.trade("2022-03-25", [("SUM2AAA", 200), ("GEN2AAA", 100)])
    market.trade("2022-03-26", [("SUM2AAA", 100)])
    assert market.levied() == {
        ("03-24", "SUM2AAA"): "2900.00",
        ("03-24", "GEN2AAA"): "290.00",
        ("03-25", "SUM2AAA"): "4940.00",
        ("03-25", "GEN2AAA"): "2470.00",
    }
    assert market.fund() == {"fund_cash": 9400}
    market.collect("2022-04-06", "SUM2", "GEN2")
    assert market.fund() == {"fund_cash": 20000}

    # What later falls due to the defaulter is kept, and stays in the fund.
    market.trade("2022-03-27", [("SUM2AAA", 10)], seller="SUM1AAA")
    market.collect("2022-04-13", "SUM2", invoicing="SUM1")
    assert "SUM1" not in market.pay("2022-04-20")
    world.ok("jobs", "run")
    [debt] = world.json("fund", "bad-debts")
    assert (debt["recovered"], debt["charged"], debt["surplus"]) == (
        "2160.00",
        "10600.00",
        "1160.00",
    )
    assert "last_years_mwh" in world.ok("explain", "INCOBRABLE-1")
    assert "share_of_what_is_left" in world.ok("explain", "20220401SUM2AAA-Z99020")
    world.ok("replay", "MEM")
    market.check()


def test_bad_debts_together_cost_at_most_50_pesos_for_a_mwh(market):
    market.collect("2022-03-23")
    for party in ("SUM1", "SUM2"):
        market.agree("fund", "bad-debt", party, "--reason", "Bankrupt")
    day = "2022-03-24"
    market.world.today = "2022-03-31"
    bought = ("GEN2AAA", day, 0, "A0202", -1000, 10), ("GEN2AAA", day, 0, "B0202", 200, 2)
    market.world.load(daily_charges=charges(*bought, ("GEN1AAA", day, 0, "A0101", 800, 8)))
    market.world.ok("settle", "MEM", "--through", day)
    assert market.levied() == {("03-24", "GEN2AAA"): "400.00"}
    market.check()


def test_each_missed_wednesday_is_one_default_and_the_second_is_published(market):
    world = market.world
    market.trade("2022-03-08")
    market.trade("2022-03-14")
    world.today = "2022-03-23"
    # SUM2 pays in time, and the bank reports it the next day.
    world.ok("sandbox", "deposit", "MEM", "SUM2", 3 * 34800)
    world.today = "2022-03-24"
    world.ok("jobs", "run")
    assert market.standing("SUM1")["missed_payments"] == 1
    assert world.json("risk", "defaulters") == []

    world.today = "2022-03-31"
    world.ok("jobs", "run")
    assert market.standing("SUM1")["measures"] == "notice; publication"
    assert market.standing("SUM2")["missed_payments"] == 0
    assert [each["rfc"] for each in world.json("risk", "defaulters")] == [RFCS["SUM1"]]
    told = [each["subject"] for each in world.json("notices", "--party", "SUM1")]
    assert [each for each in told if each.startswith("No pagó el")] == [
        "No pagó el 2022-03-23: es su incumplimiento 1 en 12 meses",
        "No pagó el 2022-03-30: es su incumplimiento 2 en 12 meses",
    ]
    market.check()


@pytest.mark.parametrize(
    ("weeks", "day", "expected"),
    [
        (1, "2022-01-05", ""),
        (3, "2022-01-20", "notice publication"),
        (4, "2022-01-27", "notice publication doubled"),
        (6, "2022-05-09", "notice publication doubled restriction"),
        (6, "2022-05-10", "notice publication doubled"),
        (7, "2022-02-17", "notice publication doubled restriction termination"),
        (2, "2023-01-05", "notice"),
        (4, "2023-01-26", "doubled"),
        (4, "2023-01-27", ""),
    ],
)
def test_measures_follow_the_number_of_defaults_and_run_out(weeks, day, expected):
    missed = [date(2022, 1, 5) + WEEK * n for n in range(weeks)]
    found = measures(date.fromisoformat(day), missed, load_rules().market_defaults)
    assert [each.split()[0] for each in found] == expected.split()


def test_what_is_only_for_long_term_contracts_is_refused_and_the_pages_open(market):
    world = market.world
    market.sends("SUM1", 100, market.standing("SUM1")["reference"])
    market.collect("2022-03-23", "SUM2")
    world.ok("jobs", "run")
    assert "only for long-term" in world.refused("risk", "stress", "MEM")
    assert "only for long-term" in market.refused("collateral", "wind-up", "MEM")
    assert "no account 099" in market.refused("risk", "draw", "MEM", 99)
    assert "no account in" in market.refused("fund", "draw", "GEN2")
    assert "not contribute" in market.refused(
        "collateral", "letter", "MEM", 1, 9, *LETTER, "--reserve"
    )
    with site_of(world) as site:
        site.add("treasurer", "treasury")
        treasurer = site.logged_in("treasurer")
        assert "11,600.00" in treasurer.get("/market/fund").text
        number = market.standing("SUM1")["contract"]
        pages = ("collateral", "collateral/instruments", "safety-net", f"safety-net/{number}/draw")
        for path in ("/today", *(f"/portfolios/MEM/{each}" for each in pages)):
            assert treasurer.get(path).status_code == 200, path


def test_surplus_agreements_have_no_safety_net(world):
    world.today = "2022-03-14"
    opened(world)
    world.load(
        markets=f"market,clabe\nEXCEDENTES,{clabe_of('012', 902)}\n",
        surplus_agreements="agreement,holder,supplier,first_day,renewable\n1,GEN1,SUM1,2022-03-01,yes\n",
    )
    for command in (("risk", "draw", 1), ("collateral", "letter", 1, 9, *LETTER)):
        refusal = world.refused(*command[:2], "EXCEDENTES", *command[2:], "--user", "planner")
        assert "has no safety net" in refusal
    world.ok("jobs", "run")
    assert world.json("risk", "defaults", "EXCEDENTES") == []
