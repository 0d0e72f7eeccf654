"""Undoing takes two people, shows what it does, and turns what has left the bank into a debt."""

from decimal import Decimal

import pytest

from camara.sandbox.bank import Cut
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.portal import site_of, text_of
from tests.support.safety_net import Net, curves
from tests.support.treasury import C001, G001, G002, S001

pytestmark = pytest.mark.slow

REASON = ("--reason", "Wrong party")
STRAY = Decimal("2175456.86")


def given_to(treasury, *how, amount=STRAY):
    treasury.transfer(None, amount)
    treasury.world.run("bank", "sync")
    [line] = treasury.waiting()
    treasury.assign(line, *how)
    return line


def test_it_takes_a_second_person_and_is_done_once(treasury, world):
    line = given_to(treasury, "--party", "G002")
    asked = [treasury.ask("bank", "undo", line, "--reason", why).out for why in ("Wrong", "Slip")]
    assert asked[0] == asked[1]
    assert "G002 is no longer owed 2,175,456.86 on DEVOLUCION-B1" in asked[0]
    assert "someone else must approve" in world.refused(
        "approvals", "approve", 1, "--user", "planner"
    )
    assert treasury.waiting() == {}
    assert [treasury.approve().status for _ in range(2)] == [0, 0]
    assert treasury.waiting() == {line: "Undone: Wrong"}
    assert "nothing to undo" in treasury.ask("bank", "undo", line, *REASON).err
    [row] = world.json("report", "adjustments", PORTFOLIO)
    assert (row["act"], row["requested_by"], row["done_by"]) == ("undo", "planner", "approver")


def test_it_needs_a_reason_and_a_line(treasury):
    line = given_to(treasury, "--operator")
    assert "Give the reason" in treasury.ask("bank", "undo", line, "--reason", " ").err
    assert "no bank line 'B9'" in treasury.ask("bank", "undo", "B9", *REASON).err


def test_a_refund_does_not_leave_while_its_undoing_waits(treasury, world):
    line = given_to(treasury, "--party", "G002")
    number = treasury.approved()
    treasury.ask("bank", "undo", line, *REASON)
    assert "request 1 would take it back" in treasury.send(number).err
    world.ok("approvals", "withdraw", 1, "--user", "planner")
    treasury.pay()
    assert treasury.paid() == [("DEVOLUCION-B1", str(STRAY))]


def test_a_run_that_has_not_left_is_taken_back(treasury, world):
    line = given_to(treasury, "--party", "G002")
    world.bank.cut_next(Cut.MID_UPLOAD)
    treasury.send(treasury.approved())
    assert "run 1 is taken back before it leaves" in treasury.undo(line)
    treasury.sync()
    assert treasury.paid() == []
    world.ok("verify")


def test_what_was_paid_out_to_the_wrong_party_becomes_its_debt(treasury, world):
    treasury.collect()
    line = given_to(treasury, "--party", "G002")
    treasury.pay()
    shown = treasury.undo(line)
    assert "2,175,456.86 has already gone to G002, who will owe it as INDEBIDO-1" in shown
    assert treasury.open() == {"INDEBIDO-1": str(STRAY)}
    treasury.assign(line, "--return")
    assert treasury.plan()["orders"] == [], "the stranger's money is not there yet"
    treasury.transfer("G002", STRAY, "INDEBIDO-1")
    treasury.sync()
    treasury.pay()
    assert (treasury.open(), world.bank.balance(TRUST)) == ({}, 4_350)
    assert "INDEBIDO-1" in world.ok("explain", "INDEBIDO-1")
    assert "INDEBIDO-1" not in world.ok("report", "ageing", PORTFOLIO)
    world.ok("verify")


def test_the_debt_goes_if_the_payment_comes_back(treasury, world):
    line = given_to(treasury, "--party", "G002")
    treasury.pay()
    treasury.undo(line)
    world.bank.return_payment(treasury.orders()[0]["order"], "14")
    treasury.sync()
    assert sorted(treasury.open()) == sorted([G001, G002, S001, C001])
    world.ok("verify")


def test_what_a_stranger_was_sent_by_mistake_can_be_put_on_the_operator(treasury, world):
    line = given_to(treasury, "--return", amount=700)
    treasury.pay()
    treasury.undo(line)
    treasury.assign(line, "--party", "S001")
    world.today = "2020-02-18"
    assert "Sender has been overdue" in world.ok("today")
    assert "Sender" in world.ok("position", PORTFOLIO) + world.ok("report", "ageing", PORTFOLIO)
    (letter := world.folder / "letter.txt").write_text("The sender does not answer.")
    sides = "--debit", "Operator:Funds", "--credit", "INDEBIDO-1"
    treasury.agree("adjust", *sides, "--amount", 700, "--evidence", letter, *REASON)
    assert "INDEBIDO-1" not in treasury.open()
    world.ok("verify")


def test_an_approval_is_for_what_the_request_showed(treasury, world):
    treasury.transfer("S001", 1_000, S001)
    treasury.sync()
    treasury.ask("bank", "undo", "B1", *REASON)
    treasury.transfer("S001", 1_305_000, S001)
    treasury.sync()
    assert "The books have changed" in treasury.approve().err
    assert treasury.waiting() == {}


def test_a_seller_is_out_of_arrears_once_a_debit_is_taken_off_it(treasury, world):
    treasury.collect()
    world.today = "2020-02-17"
    world.bank.take_back(TRUST, Decimal(2500), "CARGO")
    world.run("bank", "sync")
    treasury.assign("B3", "--party", "G001")
    world.today = "2020-02-24"
    assert "in arrears" in treasury.plan()["left_out"][0]["reason"]
    treasury.undo("B3")
    treasury.assign("B3", "--operator")
    treasury.pay()
    assert treasury.paid() == [(G001, "1160000.00"), (G002, "580000.00")]


def test_undoing_a_debit_of_an_order_pays_nothing_twice(treasury, world):
    treasury.collect()
    treasury.pay()
    world.bank.return_payment(treasury.orders()[0]["order"], "14")
    treasury.sync()
    treasury.undo("B3")
    assert treasury.statuses()[0] == ("G001", "sent")
    assert treasury.plan()["orders"] == []
    treasury.assign("B3", "--automatic")
    treasury.sync()
    assert treasury.statuses()[0] == ("G001", "returned")
    world.ok("verify")


def test_interest_and_a_default_that_a_slip_caused_are_taken_back(treasury, world):
    world.ok("cfdi", "stamp")
    line = given_to(treasury, "--operator", amount=439_350)
    treasury.transfer("S001", 1_305_000, S001)
    world.today = "2020-02-27"
    world.run("jobs", "run")
    treasury.transfer("C001", 439_350, C001)
    treasury.sync()
    assert [row["rfc"] for row in world.json("risk", "defaulters")] == [book.RFCS["C001"]]
    world.today = "2020-03-06"
    book.settle(world, "2020-02")
    billed = -world.balance(PORTFOLIO, "Liabilities:Reserve")
    assert billed > 0

    treasury.undo(line)
    treasury.assign(line, "--party", "C001")
    [(opened, cured)] = world.sql("SELECT opened_on, cured_on FROM party_default")
    assert cured < opened, "it was never a default"
    world.load(indices=book.flat_indices())
    world.today = "2020-04-07"
    book.settle(world, "2020-03")
    sql = "SELECT sum(amount) FROM statement_line WHERE code = 'A0601' AND contract = 4"
    assert world.sql(sql) == [(0,)]
    world.ok("replay")
    world.ok("verify")


def test_a_transfer_made_again_pays_what_the_banks_reversal_of_the_first_reopens(treasury, world):
    treasury.transfer("S001", 1_305_000, S001)
    world.bank.take_back(TRUST, Decimal(1_305_000), "DEVOLUCION")
    treasury.transfer("S001", 1_305_000, S001)
    world.run("bank", "sync")
    treasury.assign("B2", "--undoes", "B1")
    assert sorted(treasury.open()) == sorted([C001, G001, G002])
    world.ok("verify")


def test_a_default_that_a_wrong_deposit_brought_on_is_withdrawn(net):
    line = given_to(net, "--operator", amount=1)
    net.undo(line)
    assert net.ask("collateral", "deposit", 4, line).status == 0
    net.world.load(curves=curves(900, "2020-02-17"))
    net.jobs("2020-02-17")
    listed = [row["rfc"] for row in net.world.json("risk", "defaulters")]
    assert listed == [book.RFCS["C001"]], "whoever has lodged anything is held to its limit"
    assert "of C001 is withdrawn" in net.undo(line)
    assert net.world.json("risk", "defaulters") == []


def test_a_deposit_that_was_undone_by_mistake_is_lodged_again_by_the_rules(net):
    net.deposit("C001", 10_000)
    held, [(number,)] = net.held(), net.world.sql("SELECT max(number) FROM bank_line")
    net.undo(f"B{number}")
    assert net.held() != held
    net.assign(f"B{number}", "--automatic")
    assert net.held() == held


@pytest.fixture
def net(world):
    return Net(world)


@pytest.mark.parametrize("written_off", [False, True])
def test_what_a_wrong_receipt_repaid_to_the_safety_net_is_owed_again(net, rewind, written_off):
    net.deposit("C001", 10_000)
    net.deposit("C002", 900_000, "RESERVA")
    net.only_these_pay("S001", "C002")
    net.agree("risk", "draw", 4)
    assert net.ask("risk", "give-up", 2).status == 0
    net.agree("risk", "draw", 4)
    if written_off:
        net.world.today = "2020-02-24"
        net.pay()
        net.agree("risk", "write-off", 4, "--reason", "Quiebra")
    with rewind():
        given_to(net, "--operator", amount=500_000)
        expected = net.books()
    line = given_to(net, "--party", "C001", amount=500_000)
    assert net.held()["C002 reserve deposit"] == 900_000
    assert "repaid to C002 is taken back" in net.undo(line)
    net.assign(line, "--operator")
    assert net.books() == expected


def test_the_portal_and_the_api_undo_and_show_it(treasury, world):
    line = given_to(treasury, "--party", "G002")
    path = f"/portfolios/{PORTFOLIO.replace('/', '-')}"
    with site_of(world) as site:
        for name, role in (("ana", "treasury"), ("beto", "treasury"), ("aude", "auditor")):
            site.add(name, role)
        ana = site.logged_in("ana")
        assert f"/bank/lines/{line}/undo" in ana.get(f"{path}/bank/lines").text
        asked = ana.submit(f"{path}/bank/lines/{line}/undo", reason="<b>No es suyo</b>")
        assert "a G002 ya no se le deben 2,175,456.86" in text_of(asked)
        assert "<b>" not in asked.text
        beto = site.with_token("beto")
        assert beto.write("/approvals/1/withdraw").status_code == 409
        assert beto.write("/approvals/1/approve", code=site.code("beto")).status_code == 200
        [row] = site.with_token("aude").read(f"{path}/adjustments").json()["items"]
        assert (row["concerns"], row["reason"]) == (line, "<b>No es suyo</b>")
