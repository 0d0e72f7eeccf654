"""A portfolio changes its bank, and has two accounts meanwhile."""

from decimal import Decimal

import pytest

from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import CLABES, PORTFOLIO, TRUST
from tests.support.today import listed
from tests.support.treasury import entry, statement

NEW = clabe_of("072", 901)
COLLECTED = "1744350.00"


def balances(world):
    return {row["clabe"]: row["balance"] for row in world.json("bank", "accounts", PORTFOLIO)}


def test_a_change_of_bank_tells_the_parties_and_pays_once_the_money_has_followed(treasury, world):
    treasury.collect()
    stale = treasury.approved()
    treasury.agree("bank", "change", NEW, "--from", "2020-02-24")
    assert NEW in world.json("notices", "--party", "C001")[-1]["body"]
    assert "the trust account has changed" in treasury.send(stale).err
    number = treasury.approved()
    assert f"First transfer 1,740,000.00 to {NEW}" in treasury.send(number).err
    assert listed(world, "transfer") == [("2020-02-24", COLLECTED)]

    world.ok("sandbox", "transfer", TRUST, NEW, COLLECTED)
    assert treasury.send(number).status == 0
    assert balances(world) == {TRUST: "0.00", NEW: "4350.00"}
    assert world.bank.balance(NEW) == 4350
    assert (treasury.waiting(), treasury.open(), listed(world, "transfer")) == ({}, {}, [])
    assert world.json("bank", "reconcile", PORTFOLIO, "--account", NEW)["bank"] == "4350.00"
    world.ok("verify")

    world.today = "2020-03-06"
    book.settle(world, "2020-02")
    [(xml,)] = world.sql(
        "SELECT content FROM statement JOIN archived_file ON sha256 = xml "
        "WHERE fuec = '0202003C001117004'"
    )
    assert NEW.encode() in bytes(xml)
    treasury.transfer("C001", 439_350)  # Into the old account, by habit.
    treasury.sync()
    assert "0202003CDEC117004F" not in treasury.open()
    assert [amount for _, amount in listed(world, "transfer")] == ["439350.00"]


def test_each_account_is_reconciled_by_itself(treasury, world):
    treasury.agree("bank", "add", NEW)
    same = entry(100, "PAGO", reference="R1")
    for account in (TRUST, NEW):
        assert treasury.receive_file(statement("E1", 0, 100, same, account=account)).status == 0
    assert balances(world) == {TRUST: "100.00", NEW: "100.00"}
    world.ok("bank", "reconcile", PORTFOLIO)

    treasury.agree("bank", "withdraw", "S2", "--reason", "Not ours")
    assert balances(world) == {TRUST: "100.00", NEW: "0.00"}
    treasury.receive_file(statement("E2", 100, 107, entry(7), account=NEW))
    world.ok("bank", "reconcile", PORTFOLIO, "--account", TRUST)
    assert (
        f"{NEW}: a statement is missing before E2" in world.run("bank", "reconcile", PORTFOLIO).out
    )


def test_a_transfer_waits_for_its_other_side_and_can_be_undone_and_told_by_hand(treasury, world):
    treasury.agree("bank", "add", NEW)
    treasury.collect()
    world.bank.move(TRUST, NEW, Decimal(1000))
    treasury.sync()
    before = treasury.books()
    treasury.undo("B3")
    assert list(treasury.waiting()) == ["B3", "B4"]
    assert "other side has not come" in treasury.waiting()["B4"]
    treasury.assign("B4", "--undoes", "B3")
    assert treasury.books() == before
    assert world.json("position", PORTFOLIO)["cash"]["operator"] == "4350.00"


@pytest.mark.parametrize(
    ("request_", "refusal"),
    [
        (("add", TRUST), "is an account of SLP-1/2017"),
        (("add", CLABES["G001"]), "is an account of G001"),
        (("add", NEW[:-1]), "not a CLABE"),
        (("change", TRUST, "--from", "2020-03-01"), "already the account that pays"),
        (("change", NEW, "--from", "2020-02-16"), "has passed"),
    ],
)
def test_an_account_that_cannot_be_is_refused(treasury, request_, refusal):
    assert refusal in treasury.ask("bank", *request_).err


def test_a_change_is_taken_back_by_another_from_the_same_day(treasury, world):
    for clabe in (NEW, TRUST):
        treasury.agree("bank", "change", clabe, "--from", "2020-02-20")
    treasury.collect()
    treasury.pay()
    assert balances(world) == {TRUST: "4350.00", NEW: "0.00"}
    assert "house itself" in world.refused("accounts", "change", "G001", NEW, "--user", "planner")
