"""Each task comes with its cause, has its deadline and amount, and goes with its cause."""

import shlex
from decimal import Decimal
from unittest.mock import patch

import pytest

from camara.cli.today import COMMANDS
from camara.core.errors import UnavailableError
from camara.core.tasks import Do
from camara.sandbox.book import clabe_of
from camara.web.routes import named
from camara.web.routes.today import PLACES
from tests.support import little_book as book
from tests.support import market
from tests.support.little_book import PORTFOLIO
from tests.support.portal import site_of
from tests.support.today import listed, told
from tests.support.treasury import C001, S001, Treasury, entry, statement
from tests.support.world import camara

JANUARY = "2020-01-01", "2020-01-31"


@pytest.fixture
def treasury(world):
    return Treasury(world)


def test_every_task_has_a_page_and_a_command():
    assert set(Do) == PLACES.keys() == COMMANDS.keys()
    assert all(named(name).rule.roles for name, _ in PLACES.values())
    for command in set(COMMANDS.values()):
        words = [each for each in shlex.split(command) if each.isalpha() and each.islower()]
        assert camara(*words, "--help").status == 0, command


def test_missing_inputs_are_listed_before_statement_day_and_a_failed_close_is_not_kept(world):
    world.today = "2020-02-03"
    solar = book.table(book.seller(source="intermittent"), book.second_seller())
    world.load(**book.tables(seller_contracts=solar), factors=book.factors())
    assert listed(world, "import") == [("2020-02-10", None)] * 2
    assert "the table meter (contract 001: 2020-01-01 to 2020-01-31)" in told(world, "import")
    assert listed(world, "close") == []

    world.today = "2020-02-10"
    assert "cannot be settled" in world.run("jobs", "run").out
    world.load(meter=book.meter(*JANUARY, 1), prices=book.prices(*JANUARY, 500))
    assert (listed(world, "import"), listed(world, "close")) == ([], [("2020-02-10", None)])
    world.ok("settle", PORTFOLIO, "--through", "2020-01")
    assert {each["do"] for each in world.json("today")} == {"stamp", "chase_cfdi"}


def test_the_operators_deposit_is_asked_for_until_it_is_made(treasury, world):
    world.bank.charge_fee(book.TRUST, Decimal(100), "COMISION")
    treasury.sync()
    assert listed(world, "deposit") == [("2020-02-24", "100.00")]
    world.ok("sandbox", "deposit", PORTFOLIO, "CDEC", 100)
    treasury.sync()
    assert listed(world, "deposit") == []


@pytest.mark.parametrize("mishap", ["reject", "return"])
def test_an_order_that_the_bank_turns_back_is_listed_until_a_run_has_it(treasury, world, mishap):
    treasury.collect()
    number, order = treasury.approved(), treasury.orders()[1]["order"]
    if mishap == "reject":
        world.ok("sandbox", "reject", PORTFOLIO, order)
    treasury.send(number)
    if mishap == "return":
        assert "not yet sent" in world.refused("sandbox", "reject", PORTFOLIO, order)
        world.ok("sandbox", "return", PORTFOLIO, order)
        treasury.sync()
    assert listed(world, "pay_again") == [("2020-02-24", "580000.00")]
    assert f"was {mishap}ed" in told(world, "pay_again")
    assert "earlier return" in [each["concern"] for each in treasury.plan()["remarks"]]
    assert listed(world, "pay_again") == []
    treasury.pay()
    assert listed(world, "pay_again") == []


def test_a_seller_with_no_verified_account_is_listed_through_its_test(world):
    parties = [book.party(key) for key in ("G001", "S001", "C001")]
    unverified = book.party("G002", accounts_verified_on="")
    treasury = Treasury(world, parties=book.table(*parties, unverified))
    treasury.collect()
    assert listed(world, "test_account") == [("2020-02-24", "580000.00")]
    assert "Start its test" in told(world, "test_account")
    treasury.as_approver("accounts", "test", "G002")
    assert "waits for a run" in told(world, "test_account")
    treasury.pay()
    assert "is paid. The party must still send" in world.ok("accounts", "tests", "G002")
    treasury.transfer("G002", 5)
    treasury.sync()
    assert (listed(world, "test_account"), listed(world, "plan_run")) == (
        [],
        [("2020-02-24", "580000.00")],
    )


def test_cfdis_and_complements_are_listed_until_they_are_stamped_or_sent(treasury, world):
    billed = "1744350.00"
    assert listed(world, "stamp") == [("2020-02-11", billed)]
    world.ok("sandbox", "refuse")
    world.run("cfdi", "stamp")
    [refused] = (each for each in world.json("today") if each["do"] == "retry_cfdi")
    assert listed(world, "stamp") == []
    treasury.as_approver("cfdi", "retry", refused["subject"])
    world.ok("cfdi", "stamp")
    treasury.collect()
    assert listed(world, "stamp") == [("2020-03-05", billed)]
    world.ok("cfdi", "stamp")
    treasury.pay()
    owed = [("2020-03-05", "1160000.00"), ("2020-03-05", "580000.00")]
    assert listed(world, "chase_complement") == owed
    world.ok("sandbox", "invoice", PORTFOLIO)
    assert world.json("today") == []


def test_missing_cels_are_listed_from_december_until_they_come(world):
    world.today = "2020-11-30"
    world.load(**book.tables(seller_contracts=book.table(book.seller(cels=1000))))
    book.settle(world, "2020-10")
    assert listed(world, "chase_cels") == []
    world.today = "2020-12-01"
    assert listed(world, "chase_cels") == [("2021-01-07", None)]
    assert f"G001 lacks {1000 * 88 // 100} CELs" in told(world, "chase_cels")
    world.load(cels=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},1,2020-12-01,880,T1")
    assert listed(world, "chase_cels") == []


def test_a_bank_that_cannot_be_reached_is_listed_until_anyone_reaches_it(treasury, world):
    with patch("camara.app.exchange.channel_to", side_effect=UnavailableError("It timed out.")):
        world.run("jobs", "run")
    assert "not been reached since 2020-02-17: It timed out." in told(world, "sync")
    treasury.sync()
    assert listed(world, "sync") == []


def test_money_that_the_first_statement_opens_with_is_listed_until_it_is_booked(treasury, world):
    treasury.receive_file(statement("A", 500, 500))
    assert listed(world, "reconcile") == [("2020-02-17", "500.00")]
    treasury.as_approver("bank", "opening")
    assert listed(world, "reconcile") == []


def test_many_waiting_lines_are_gathered_and_a_debit_comes_first(treasury, world):
    lines = [entry(n, reference=f"R{n}") for n in (1, 2, 3, 4, 5, 6, -7)]
    treasury.receive_file(statement("A", 0, 14, *lines))
    amounts = [amount for _, amount in listed(world, "identify")]
    assert amounts == ["7.00", "1.00", "2.00", "3.00", "4.00", f"{5 + 6}.00"]


def test_an_order_that_no_statement_shows_becomes_treasurys_to_trace(treasury, world):
    treasury.collect()
    world.bank.delay_processing(True)
    treasury.pay()
    [task] = (each for each in world.json("today") if each["do"] == "trace_orders")
    assert (task["yours"], task["due_on"], task["amount"]) == (False, "2020-02-25", "1740000.00")
    world.today = "2020-02-26"
    assert "Ask the bank" in told(world, "trace_orders")


def test_a_new_account_is_to_be_tested_before_its_day(treasury, world):
    world.ok("accounts", "change", "G001", clabe_of("072", 5), "--user", "planner")
    treasury.approve()
    assert listed(world, "test_account") == [("2020-03-02", None)]
    world.ok("accounts", "cancel", "G001", "--user", "planner")
    assert listed(world, "test_account") == []


def test_a_scheduler_that_has_stopped_is_missed(treasury, world):
    world.run("jobs", "run")
    world.today = "2020-02-18"
    assert listed(world, "run_jobs") == []
    world.today = "2020-02-19"
    assert "not been signed since 2020-02-17" in told(world, "run_jobs")
    world.run("jobs", "run")
    assert listed(world, "run_jobs") == []


def test_the_calendar_has_the_months_days(treasury, world):
    days = [(n["date"][-2:], n["event"], n["periods"]) for n in world.json("calendar")]
    assert days == [
        ("03", "The banks are closed", ""),
        ("05", "Last month's payment complements are due", ""),
        ("10", "Statements are issued", "2020-01"),
        ("13", "The parties' CFDIs are due", "2020-01"),
        ("17", "The parties pay", "2020-01"),
        ("24", "The house pays", "2020-01"),
    ]
    march = world.json("calendar", "--month", "2020-03")
    assert [n["date"] for n in march if n["event"] == "The house pays"] == ["2020-03-23"]
    assert "24 months" in world.refused("calendar", "--month", "2090-01")


def forecast(world):
    rows = world.json("forecast", PORTFOLIO)
    return {n["date"][5:]: [int(float(each)) for each in list(n.values())[1:]] for n in rows}


def test_the_forecast_marks_what_is_estimated_and_the_day_that_falls_short(treasury, world):
    billed, owed, fee = 1_305_000 + 439_350, 1_160_000 + 580_000, 4_350
    assert forecast(world) == {
        "02-17": [billed, 0, 0, 0, billed, 0],
        "02-24": [0, owed, 0, 0, fee, 0],
        "03-13": [0, 0, billed, 0, fee + billed, 0],
        "03-23": [0, 0, 0, owed, 2 * fee, 0],
    }
    treasury.transfer("S001", 1_305_000, S001)
    treasury.sync()
    world.today = "2020-02-18"
    short = owed - 1_305_000
    assert forecast(world)["02-24"] == [0, owed, 0, 0, -short, short]
    assert listed(world, "watch_cash") == [("2020-02-24", f"{short}.00")]
    treasury.transfer("C001", 439_350, C001)
    treasury.sync()
    assert listed(world, "watch_cash") == []


def test_before_any_close_the_forecast_goes_by_the_contracts(world):
    world.today = "2020-02-03"
    world.load(**book.tables())
    assert forecast(world)["02-24"][3] == (12_000_000 + 6_000_000) // 12 * 116 // 100


def test_a_market_day_that_does_not_net_to_zero_is_listed_before_and_after_its_close(world):
    world.today = "2021-06-08"
    market.opened(world)
    day = "2021-06-01"
    world.load(
        charges=market.charges(
            ("GEN1001", day, 0, "A0101", 900), ("SUM1001", day, 0, "A0203", -700)
        )
    )
    assert "The charges of 2021-06-01 net to 200.00" in told(world, "confirm_input")
    world.run("jobs", "run")
    assert world.sql("SELECT * FROM closed_period") == []
    world.ok("settle", "MEM", "--through", day)
    assert [amount for _, amount in listed(world, "balance_day")] == ["232.00"]
    world.load(charges=market.charges(("SUM2001", day, 0, "A0203", -200)))
    assert listed(world, "confirm_input") == listed(world, "balance_day") == []
    world.run("jobs", "run")
    assert [each["neutral"] for each in world.json("market", "days")] == [True]
    assert [each["event"] for each in world.json("calendar") if each["portfolio"]] == [
        "The parties pay",
        "The house pays",
    ]
    assert world.json("forecast", "MEM")[0]["due_in"] == "1044.00"


def test_a_failure_is_never_green_and_every_task_links_to_a_page(treasury, world):
    treasury.collect()
    world.ok("sandbox", "refuse")
    number = treasury.approved()
    world.ok("sandbox", "reject", PORTFOLIO, treasury.orders()[0]["order"])
    treasury.transfer(None, 5)
    with site_of(world) as site:
        site.add("ana", "treasury")
        ana, path = site.logged_in("ana"), "/portfolios/SLP-1-2017"
        for failing in ("cfdis/stamp", f"runs/{number}/send"):
            page = ana.submit(f"{path}/{failing}").text
            assert ("notice bad" in page, "notice good" in page) == (True, False), failing
        assert site.with_token("ana").write(f"{path}/cfdis/stamp").json()["failed"]
        tasks = site.with_token("ana").read("/today").json()["tasks"]
        assert {"retry_cfdi", "pay_again", "identify"} <= {each["do"] for each in tasks}
        assert {ana.get(each["link"]).status_code for each in tasks} == {200}


def test_an_exchange_that_brings_bad_news_is_not_green(treasury, world):
    treasury.collect()
    treasury.pay()
    with site_of(world) as site:
        site.add("ana", "treasury")
        ana, sync = site.logged_in("ana"), "/portfolios/SLP-1-2017/bank/sync"
        for mishap in (
            ("return", PORTFOLIO, treasury.orders()[0]["order"]),
            ("deposit", PORTFOLIO, "S001", "7", "--concept", "GARANTIA 999"),
        ):
            assert "notice good" in ana.submit(sync).text
            world.ok("sandbox", *mishap)
            assert "notice good" not in ana.submit(sync).text
