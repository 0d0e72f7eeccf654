"""What stops a slip before money moves: the controls, holds, and what an approver is shown."""

from contextlib import closing
from decimal import Decimal

import pytest

from camara.config.settings import Controls, load_settings
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import CLABES, PORTFOLIO, TRUST
from tests.support.production import Production
from tests.support.today import listed, set_controls, told
from tests.support.treasury import G001, G002, S001
from tests.support.world import camara

pytestmark = pytest.mark.slow

NEW = clabe_of("072", 5)
AS_PLANNER = "--user", "planner"


def approve_as(world, name, run=1):
    return world.run("pay", "approve", PORTFOLIO, run, "--user", name)


def test_the_controls_are_on_only_in_a_new_production_installation(world, empty_url, tmp_path):
    assert load_settings(world.home).controls == Controls()
    with closing(Production(tmp_path / "new", url := empty_url)) as new:
        controls = load_settings(new.home).controls
        assert all(controls.model_dump().values())
        new.add_treasury()
        second = tmp_path / "joins a database in use"
        assert camara("init", CAMARA_HOME=second, CAMARA_DATABASE_URL=url).status == 0
        new.ok("db", "upgrade")
    assert load_settings(second).controls == Controls()


def test_a_large_run_takes_two_different_approvers(treasury, world):
    set_controls(world, large_run=1_739_999)
    world.ok("users", "add", "third", "--role", "treasury")
    treasury.collect()
    treasury.plan()
    for _ in range(2):
        assert "still needs: 1" in approve_as(world, "approver").out
    assert "someone else" in approve_as(world, "planner").err
    assert "has not been approved" in treasury.send(1).err
    world.run("jobs", "run")
    assert "approved by approver and third" in approve_as(world, "third").out
    assert treasury.send(1).status == 0


def test_a_run_at_the_amount_takes_one_and_a_control_set_later_holds_it(treasury, world):
    set_controls(world, large_run=1_740_000)
    treasury.collect()
    number = treasury.approved()
    assert treasury.statuses() == [("G001", "approved"), ("G002", "approved")]
    set_controls(world, large_run=1_000_000)
    assert "takes more approvers" in treasury.send(number).err
    assert treasury.paid() == []


def test_a_payment_above_the_banks_limit_goes_in_parts_and_one_part_can_come_back(treasury, world):
    set_controls(world, transfer_limit=580_000)
    treasury.collect()
    treasury.pay()
    assert treasury.paid() == [(G001, "580000.00"), (G001, "580000.00"), (G002, "580000.00")]
    world.ok("sandbox", "return", PORTFOLIO, treasury.orders()[0]["order"])
    treasury.sync()
    assert treasury.open() == {G001: "580000.00"}
    treasury.pay()
    world.ok("sandbox", "invoice", PORTFOLIO)
    assert sum(Decimal(amount) for _, amount in treasury.paid()) == 1_740_000
    assert world.json("cfdi", "complements", PORTFOLIO) == []
    world.ok("verify")


def test_the_gate_holds_a_split_payment_as_a_whole_and_an_order_above_a_new_limit(treasury, world):
    treasury.collect()
    number = treasury.approved()
    set_controls(world, transfer_limit=1_000_000)
    assert "above the bank's limit" in treasury.send(number).err
    assert [n["amount"] for n in treasury.plan()["orders"]] == [
        "1000000.00",
        "160000.00",
        "580000.00",
    ]
    number = treasury.approved()
    world.bank.take_back(TRUST, Decimal(100_000), G001)
    world.run("bank", "sync")
    treasury.assign("B3", "--folio", G001)
    assert "less is owed now" in treasury.send(number).err


def test_a_large_debit_takes_a_second_person_and_a_large_credit_does_not(treasury, world):
    set_controls(world, large_debit=1000)
    treasury.transfer(None, 5000)
    for amount in (1000, 1001):
        world.bank.take_back(TRUST, Decimal(amount), "CARGO")
    world.run("bank", "sync")
    treasury.assign("B1", "--operator")
    treasury.assign("B2", "--operator")
    for _ in range(2):
        asked = treasury.ask("bank", "assign", "B3", "--party", "G001").out
    assert "Request 1" in asked
    assert "What EMPRESA G001 owes on CARGO-B3 goes from 0.00 to 1,001.00" in asked
    assert (list(treasury.waiting()), listed(world, "identify")) == (["B3"], [])
    assert "someone else" in world.refused("approvals", "approve", 1, *AS_PLANNER)
    treasury.approve()
    assert (treasury.waiting(), treasury.open()["CARGO-B3"]) == ({}, "1001.00")


def test_identifying_shows_its_effect_first(treasury, world):
    treasury.transfer(None, 1_400_000)
    treasury.sync()
    shown = world.ok("bank", "assign", PORTFOLIO, "B1", "--party", "S001", "--dry-run")
    assert f"What EMPRESA S001 owes on {S001} goes from 1,305,000.00 to 0.00" in shown
    assert "The next run sends 95,000.00 to EMPRESA S001" in shown
    assert list(treasury.waiting()) == ["B1"]


def test_imports_and_closes_can_take_a_login(world):
    world.today = "2020-02-10"
    world.add_treasury()
    world.ok("users", "add", "eva", "--role", "auditor")
    folder = world.write(**book.tables())
    assert world.run("import", folder, CAMARA_USER="nobody").status == 0
    set_controls(world, login_for_imports_and_closes=True)
    settle = "settle", PORTFOLIO, "--through", "2020-01"
    for command in (("import", folder, "--again"), settle):
        assert "Say who you are" in world.refused(*command)
        assert "role treasury" in world.refused(*command, "--user", "eva")
    world.ok(*settle, "--dry-run")
    assert world.run(*settle, CAMARA_USER="planner").status == 0
    assert world.sql("SELECT closed_by FROM closed_period") == [("planner",)]


def names(world, *more):
    return {
        each["key"]: (each["name"], each["rfc"]) for each in world.json("parties", "list", *more)
    }


def test_a_name_changes_from_a_date_by_two_people_and_not_by_import(treasury, world):
    set_controls(world, second_person_for_identity=True)
    old, new = names(world)["G001"], ("SOL NUEVO", "SNU200101AB1")
    renamed = book.table(book.party("G001", name=new[0], rfc=new[1]))
    assert "camara parties change" in world.refused("import", world.write(parties=renamed))
    change = "parties", "change", "G001", "--name", new[0], "--rfc", "snu-200101-ab1", *AS_PLANNER
    assert "has passed" in world.refused(*change, "--from", "2020-02-16")
    assert "expected an RFC" in world.refused(*change, "--rfc", "X", "--from", "2020-02-24")
    world.ok(*change, "--from", "2020-02-24")
    assert names(world, "--on", "2020-02-24")["G001"] == old
    treasury.approve()
    assert (names(world)["G001"], names(world, "--on", "2020-02-24")["G001"]) == (old, new)
    treasury.collect()
    world.load(parties=book.table(book.party("G001", email="new@party.example")))
    assert treasury.plan()["orders"][0]["name"] == new[0]
    world.load(parties=renamed)
    assert names(world)["G001"] == new


def test_with_that_control_off_the_later_of_a_change_and_an_import_holds(treasury, world):
    world.ok("parties", "change", "S001", "--name", "PRIMERA", "--from", "2020-02-17", *AS_PLANNER)
    world.ok("cfdi", "stamp")
    assert world.sql(
        "SELECT FROM archived_file WHERE strpos(encode(content, 'escape'), 'Nombre=\"PRIMERA') > 0"
    )
    world.load(parties=book.table(book.party("S001", name="SEGUNDA")))
    assert names(world)["S001"][0] == "SEGUNDA"


def test_an_order_that_is_held_back_stays_out_of_every_run_until_it_is_released(treasury, world):
    treasury.collect()
    treasury.approved()
    hold = "pay", "hold", treasury.orders()[1]["order"], "--reason", "Its bank is in doubt"
    for _ in range(2):
        assert "Run 2 of SLP-1/2017 is planned" in treasury.ask(*hold).out
    assert listed(world, "release_payment") == [("2020-02-24", "580000.00")]
    treasury.pay()
    world.run("jobs", "run")
    [left_out] = treasury.plan()["left_out"]
    assert left_out["reason"] == "planner holds it back: Its bank is in doubt"
    assert "Nothing is left to pay" in treasury.ask("pay", "hold", G001, "--reason", "Late").err
    assert "no order, nor any" in treasury.ask("pay", "hold", S001, "--reason", "A debt").err
    treasury.ask("pay", "release", G002)
    assert told(world, "release_payment") == ""
    treasury.pay()
    assert treasury.paid() == [(G001, "1160000.00"), (G002, "580000.00")]


def test_the_approver_sees_new_accounts_refunds_and_unusual_amounts_first(treasury, world):
    def remarks():
        return [(each["concern"], each["party"]) for each in treasury.plan()["remarks"]]

    treasury.collect()
    assert remarks() == [("new account", "G001"), ("new account", "G002")]
    treasury.pay()
    world.today = "2020-03-06"
    world.load(sellers=book.table(book.second_seller(annual_price=8_000_000)))
    book.settle(world, "2020-02")
    world.ok("sandbox", "invoice", PORTFOLIO)
    treasury.transfer("G001", 700)
    treasury.collect()
    world.today = "2020-03-23"
    assert remarks() == [("refund", "G001"), ("unusual amount", "G002")]
    shown = world.ok("pay", "status", PORTFOLIO, 2)
    assert shown.index("usually pays this party about 580,000.00") < shown.index("SLP12017P")


def test_an_account_change_refuses_what_cannot_be_meant(treasury, world):
    def change(clabe, party="G001"):
        return world.run("accounts", "change", party, clabe, *AS_PLANNER)

    assert "already the main account of G001" in change(CLABES["G001"]).err
    assert "an account of the house" in change(TRUST).err
    assert "an account of G002" in change(CLABES["G002"]).err
    assert change(NEW).out == change(NEW).out
    assert "Request 1 to change that account still waits" in change(clabe_of("072", 6)).err
    assert change(NEW, "G002").status == 0
    world.ok("approvals", "approve", 1, "--user", "approver")
    assert "an account of G001" in treasury.approve().err
    assert "Call that change off first" in change(clabe_of("072", 6)).err
    world.ok("accounts", "cancel", "G001", *AS_PLANNER)
    assert "No change" in world.refused("accounts", "cancel", "G001", *AS_PLANNER)
    assert change(clabe_of("072", 6)).status == 0
    world.today = "2020-03-06"
    [own] = (each for each in world.json("accounts", "list") if each["party"] == "G001")
    assert own["clabe"] == CLABES["G001"]


@pytest.mark.parametrize("without", [(), ("--without", "B2")])
def test_the_sandbox_restates_a_day_and_pays_from_any_account(treasury, world, without):
    world.ok("sandbox", "deposit", PORTFOLIO, "OTHER", 10, "--name", "ALGUIEN", "--clabe", NEW)
    world.ok("sandbox", "deposit", PORTFOLIO, "G001", 700)
    treasury.sync()
    world.ok("sandbox", "restate", PORTFOLIO, *without)
    world.ok("sandbox", "deposit", PORTFOLIO, "CDEC", 1)
    treasury.sync()
    assert world.json("bank", "lines", PORTFOLIO)[0]["counterparty_name"] == "ALGUIEN"
    assert world.balance(PORTFOLIO, "Assets:Bank") == world.bank.balance(TRUST)
    assert world.bank.balance(TRUST) == 10 + 1 + (0 if without else 700)
    world.ok("verify")


def test_changes_of_a_name_and_of_an_rfc_both_hold_in_any_order(treasury, world):
    change = "parties", "change", "C001", *AS_PLANNER
    world.ok(*change, "--name", "FUTURA", "--from", "2020-04-01")
    world.ok(*change, "--rfc", "OTR200101AB1", "--from", "2020-05-01")
    set_controls(world, second_person_for_identity=True)
    world.ok(*change, "--rfc", "FUT200101AB1", "--from", "2020-03-01")
    world.ok(*change, "--name", "PRIMERA", "--from", "2020-03-01")
    for number in (1, 2):
        world.ok("approvals", "approve", number, "--user", "approver")
    assert [names(world, "--on", f"2020-0{month}-02")["C001"] for month in (3, 4, 5)] == [
        ("PRIMERA", "FUT200101AB1"),
        ("FUTURA", "FUT200101AB1"),
        ("FUTURA", "OTR200101AB1"),
    ]


def test_a_party_cannot_take_the_houses_rfc_and_anothers_is_pointed_out(treasury, world):
    set_controls(world, second_person_for_identity=True)
    change = "parties", "change", "S001", "--from", "2020-02-17", *AS_PLANNER, "--rfc"
    ours = load_settings(world.home).house.rfc
    assert "the house itself" in world.refused(*change, ours)
    assert "also that of C001" in world.ok(*change, book.RFCS["C001"])
    world.bank.deposit(
        TRUST, Decimal(1_305_000), "X", payer_clabe=CLABES["S001"], payer_name="S", payer_rfc=ours
    )
    treasury.sync()
    assert S001 not in treasury.open()


def test_the_approver_is_told_that_a_run_pays_short_and_that_more_has_come(treasury, world):
    treasury.transfer("S001", 1_305_000)
    treasury.sync()
    world.today = "2020-02-24"
    short = [n["amount"] for n in treasury.plan()["remarks"] if n["concern"] == "paid in part"]
    assert short == ["290000.00", "145000.00"]  # A quarter of each seller's invoice.
    treasury.transfer("C001", 435_000)
    treasury.sync()
    assert "more to pay" in world.ok("pay", "status", PORTFOLIO, 1)
    assert "A new plan would pay 435,000.00 more" in told(world, "approve_run")


def test_calling_off_a_change_of_account_calls_off_its_test(treasury, world):
    treasury.transfer(None, 100)
    treasury.sync()
    treasury.assign("B1", "--operator")
    world.ok("accounts", "change", "G001", NEW, *AS_PLANNER)
    assert "Withdraw or decline" in world.refused("accounts", "cancel", "G001", *AS_PLANNER)
    treasury.approve()
    world.ok("accounts", "test", PORTFOLIO, "G001", *AS_PLANNER)
    number = treasury.approved()
    world.ok("accounts", "cancel", "G001", *AS_PLANNER)
    assert "is void" in treasury.send(number).err
    assert treasury.plan()["orders"] == []
    assert world.json("accounts", "tests", "G001") == []
    world.ok("verify")


def test_a_line_has_one_request_at_a_time(treasury, world):
    set_controls(world, large_debit=1000)
    world.bank.take_back(TRUST, Decimal(1001), "CARGO")
    world.run("bank", "sync")
    treasury.assign("B1", "--operator")
    assert "still waits" in treasury.ask("bank", "assign", "B1", "--party", "G001").err
    set_controls(world)
    treasury.assign("B1", "--party", "G001")
    assert "Decline request 1" in told(world, "decide_request")


def test_a_return_follows_its_debit_as_soon_as_that_is_assigned_again(treasury, world):
    treasury.collect()
    treasury.pay()
    world.ok("sandbox", "return", PORTFOLIO, treasury.orders()[0]["order"])
    assert "was returned" in treasury.sync()
    treasury.undo("B3")
    treasury.assign("B3", "--automatic")
    assert treasury.waiting() == {}


def test_a_payment_that_came_back_is_not_yours_while_it_cannot_be_paid(treasury, world):
    treasury.collect()
    treasury.pay()
    world.ok("sandbox", "return", PORTFOLIO, treasury.orders()[0]["order"], "--cause", "03")
    treasury.sync()
    [task] = (each for each in world.json("today") if each["do"] == "pay_again")
    assert not task["yours"]
    assert "For now, the bank refused the account" in task["task"]
