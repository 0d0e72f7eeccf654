from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.safety_net import Net
from tests.support.treasury import G001, G002

pytestmark = pytest.mark.slow

IN_FULL = [(G001, "1160000.00"), (G002, "580000.00")]


@pytest.fixture
def net(world):
    made = Net(world)
    yield made
    made.check()


def credit_line(net):
    minimums = net.list("minimums", "minimum_contribution")
    return round(sum(Decimal(each) for (each,) in minimums) / 10, 2)


def pay_day(net):
    net.world.today = "2020-02-24"
    net.pay()


def test_each_layer_pays_in_its_turn_and_is_repaid_in_reverse(net):
    net.deposit("C001", 10_000)
    net.letter("C001", 20_000)
    net.deposit("C001", 5_000, "RESERVA")
    net.deposit("C002", 900_000, "RESERVA")
    net.only_these_pay("S001", "C002")
    line = credit_line(net)
    net.agree("risk", "draw", 4)
    assert net.drawn() == [
        ("guarantee", None, "10000.00"),
        ("guarantee", None, "20000.00"),
        ("own contribution", None, "5000.00"),
        ("credit line", "CDEC", str(line)),
        ("reserve fund", "C002", str(400_000 - line)),
    ]
    assert "Nothing is left to draw" in net.ask("risk", "draw", 4).err

    net.world.today = "2020-02-24"
    short = sum(Decimal(each["amount"]) for each in net.plan()["left_out"])
    assert short == 20_000 + line, "a letter and the credit line are not money yet"
    net.sends("CDEC", 20_000, "COBERTURA 002")
    net.sends("CDEC", line, "cobertura-004")
    net.pay()
    assert net.paid() == IN_FULL

    net.sends("C001", 400_000 - line + 1)
    assert [owed for (owed,) in net.list("draws", "owed")][3:] == [str(line - 1), "0.00"]
    assert net.held()["C002 reserve deposit"] == 900_000
    net.sends("C001", line - 1 + 4_350 + 6_000)
    assert net.held()["C001 reserve deposit"] == 5_000
    assert net.list("defaults", "state", "advanced", "to_restore") == [("open", "0.00", "29000.00")]
    net.sends("C001", 29_000)
    assert net.list("defaults", "state") == [("cured",)]
    assert net.open() == {}
    explained = net.world.ok("explain", "disposicion-1")
    assert all(each in explained for each in ("from_reserve_fund", "approver", "COBERTURA 002"))
    assert "repaid" in net.world.ok("explain", "INCUMPLIMIENTO-1")


def test_no_reserve_money_covers_an_ssb_and_the_sellers_bear_the_write_off(net):
    net.deposit("S001", "269999.99")
    net.deposit("C002", 900_000, "RESERVA")
    net.only_these_pay("C001", "C002")
    assert "Use it first" in net.ask("risk", "write-off", 3, "--reason", "Quiebra").err
    net.agree("risk", "draw", 3)
    assert net.drawn() == [("guarantee", None, "269999.99")]
    assert "not all due yet" in net.ask("risk", "write-off", 3, "--reason", "Quiebra").err
    pay_day(net)
    assert net.list("defaults", "uncovered") == [("600000.01",)]
    net.agree("risk", "write-off", 3, "--reason", "Quiebra")
    assert net.paid() == [(G001, "759999.99"), (G002, "380000.00")]
    assert (net.open(), net.held()["C002 reserve deposit"]) == ({}, 900_000)

    net.sends("S001", 3_000)
    net.pay()
    assert [amount for _, amount in net.paid()[2:]] == ["2000.00", "1000.00"]


def test_a_write_off_falls_on_the_lenders_and_on_the_operators_fee(net):
    net.deposit("C002", 900_000, "RESERVA")
    net.only_these_pay("S001", "C002")
    line = credit_line(net)
    net.agree("risk", "draw", 4)
    assert net.ask("risk", "give-up", 1, "--withdrawn").status == 0
    assert net.list("defaults", "uncovered") == [(str(line),)]
    net.agree("risk", "draw", 4)
    net.sends("CDEC", line, "COBERTURA 003")
    pay_day(net)
    net.agree("risk", "write-off", 4, "--reason", "Quiebra")
    losses = net.world.sql("SELECT lender, sum(amount) FROM default_loss GROUP BY 1 ORDER BY 1")
    assert losses == [("C002", 435_000 - line), ("CDEC", line + 4_350)]
    assert (net.paid(), net.open()) == (IN_FULL, {})


def test_a_sellers_debt_falls_on_its_guarantee_and_then_on_the_buyers_by_fap(net):
    world = net.world
    net.deposit("G002", 100_000)
    net.collect()
    net.pay()
    world.load(seller_contracts=book.table(book.second_seller(annual_price=1_200_000)))
    world.today = "2020-03-17"
    book.settle(world, "2020-02")
    net.agree("risk", "draw", 2)
    assert net.drawn() == [
        ("guarantee", None, "100000.00"),
        ("other side", "S001", "124000.00"),
        ("other side", "C001", "62000.00"),
        ("other side", "C002", "62000.00"),
    ]
    net.sends("G002", 48_000)
    refunds = {folio: n for folio, n in net.open().items() if folio.startswith("REINTEGRO")}
    assert sorted(refunds.values()) == ["12000.00", "12000.00", "24000.00"]


def test_a_draw_needs_a_second_person_and_is_void_once_the_debt_changes(net):
    net.deposit("C001", 500_000)
    assert "no overdue debt" in net.ask("risk", "draw", 4).err
    net.only_these_pay()
    net.ask("risk", "draw", 4)
    assert "someone else" in net.world.refused("approvals", "approve", 1, "--user", "planner")
    net.sends("C001", 1)
    assert "have changed" in net.approve().err
    net.agree("risk", "draw", 4)
    net.approve()
    assert net.held() == {"C001 guarantee deposit": 60_651}
    net.world.ok("cfdi", "stamp")


def test_with_no_curve_a_draw_stops_before_others_money(net):
    net.deposit("C001", 1_000)
    net.deposit("C002", 900_000, "RESERVA")
    net.world.today = "2020-06-15"
    assert "price_curves, energy: 2023" in net.ask("risk", "draw", 4).err
    net.approve()
    assert net.drawn() == [("guarantee", None, "1000.00")]


def test_collateral_not_restored_suspends_deliveries_and_a_market_gain_is_the_reserves(net):
    world = net.world
    net.deposit("C001", 2_000_000)
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    net.jobs("2020-02-25")
    assert world.sql("SELECT * FROM suspension") == []
    net.jobs("2020-02-26")
    world.load(indices=book.flat_indices())
    world.today = "2020-04-07"
    book.settle(world, "2020-03")
    schedule = world.csv("schedules", PORTFOLIO, "--period", "2020-03")
    assert {row["receiver"] for row in schedule} == {"CDEC", "S001", "C002", "CENACE"}

    before = world.balance(PORTFOLIO, "Liabilities:Reserve")
    net.transfer(None, 500_000)
    net.sync()
    [line] = net.waiting()
    assert "was suspended" in net.ask("risk", "sale", 4, line, "--month", "2020-02").err
    assert net.ask("risk", "sale", 4, line, "--month", "2020-03").status == 0
    assert before - world.balance(PORTFOLIO, "Liabilities:Reserve") == 65_000
    assert net.open()["0202004CDEC117004F"] == "4350.00"


def test_a_defaulter_is_listed_until_two_business_days_after_its_cure(net):
    def listed(day):
        net.world.today = day
        return [row["rfc"] for row in net.world.json("risk", "defaulters")]

    net.only_these_pay("S001", "C002")
    net.jobs("2020-02-18")
    net.world.today = "2020-02-20"
    net.sends("C001", 439_350)
    assert [listed("2020-02-21"), listed("2020-02-24")] == [[book.RFCS["C001"]], []]


def test_a_payment_in_time_that_the_bank_reports_late_was_never_a_default(net):
    net.only_these_pay("S001", "C002")
    assert net.ask("risk", "claim", 4, "--guarantor").status == 0
    net.world.today = "2020-02-17"
    net.transfer("C001", 439_350)
    net.world.today = "2020-02-18"
    net.sync()
    assert net.world.json("risk", "defaulters") == []


def test_a_stress_test_runs_the_layers_dry_month_by_month_and_posts_nothing(net):
    world = net.world
    net.deposit("C001", 1_000_000)
    net.deposit("C002", 300_000, "RESERVA")
    entries = world.sql("SELECT count(*) FROM journal_entry")
    calm = world.json("risk", "stress", PORTFOLIO, "--party", "c001")
    found = world.json("risk", "stress", PORTFOLIO, "--party", "C001", "--prices", "-100")
    paid = [Decimal(each["paid"]) for each in found["layers"]]
    assert paid[:4] == [1_000_000, 0, credit_line(net), 300_000]
    # What it owes and has been delivered, and three years of its quarter of 18 million.
    assert abs(Decimal(found["loss"]) - Decimal(calm["loss"]) - 13_500_000) < 10_000
    assert (
        sum(paid)
        == Decimal(found["loss"])
        == sum(Decimal(each["amount"]) for each in found["bearers"])
    )
    assert [each["runs_out_on"] for each in found["layers"]][:4] == [
        "2020-04-16", None, "2020-04-16", "2020-05-15",
    ]  # fmt: skip
    sellers = [Decimal(each["amount"]) for each in found["bearers"][-2:]]
    assert abs(sellers[0] - 2 * sellers[1]) < 1
    assert "G002 and G001 stopped" in world.ok("risk", "stress", PORTFOLIO, "--prices", "50")
    assert world.sql("SELECT count(*) FROM journal_entry") == entries
    assert "has no contract" in world.refused("risk", "stress", PORTFOLIO, "--party", "X999")
