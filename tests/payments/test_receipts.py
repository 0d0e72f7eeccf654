from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.treasury import C001, G001, S001, STRANGER, entry, notification, statement


def debts(treasury):
    return {folio: amount for folio, amount in treasury.open().items() if "CDEC" in folio}


@pytest.mark.parametrize(
    "text",
    [S001, "pago 0202002 cdec 117003f gracias", "0202002S001117003", "0202002S001117003 FEBRERO"],
)
def test_a_folio_in_the_text_says_what_is_paid_whoever_pays(treasury, text):
    treasury.transfer(None, "1305000", text)
    treasury.sync()
    assert debts(treasury) == {C001: "439350.00"}


def test_with_no_folio_the_payers_oldest_documents_are_paid(treasury, world):
    world.today = "2020-03-10"
    book.settle(world, "2020-02")
    treasury.transfer("S001", "1305000.01")
    treasury.sync()
    assert (S001 in debts(treasury), debts(treasury)["0202003CDEC117003F"]) == (False, "1304999.99")


def test_a_named_document_comes_before_an_older_one(treasury, world):
    world.today = "2020-03-10"
    book.settle(world, "2020-02")
    treasury.transfer("S001", "1305000", "0202003CDEC117003F")
    treasury.sync()
    assert (debts(treasury)[S001], "0202003CDEC117003F" in debts(treasury)) == ("1305000.00", False)


def test_equal_transfers_on_one_day_are_separate_payments(treasury):
    treasury.transfer("S001", "600000", S001)
    treasury.transfer("S001", "600000", S001)
    treasury.sync()
    treasury.sync()
    assert debts(treasury)[S001] == "105000.00"


def test_one_transfer_pays_two_parties_documents_only_if_it_is_their_sum(treasury):
    treasury.transfer(None, "1000000", f"{S001} {C001}")
    treasury.transfer(None, "1744350", f"{S001} {C001}")
    treasury.sync()
    assert (debts(treasury), list(treasury.waiting())) == ({}, ["B1"])


def test_an_excess_goes_back_to_the_partys_own_account_in_the_next_run(treasury, world):
    treasury.transfer(None, "1305100", S001)
    treasury.sync()
    treasury.pay()
    [refund] = world.bank.payments()
    assert (refund.payee_clabe, refund.amount) == (book.CLABES["S001"], 100)
    world.ok("verify")


def test_a_strangers_transfer_waits_until_a_person_assigns_it(treasury, world):
    treasury.transfer(None, "439350")
    treasury.sync()
    assert treasury.waiting() == {"B1": "no known folio or payer"}
    assert treasury.as_approver("bank", "assign", "B1", "--party", "c001").status == 0
    assert "already matched" in treasury.as_approver("bank", "assign", "B1", "--party", "S001").err
    assert (debts(treasury), world.balance(PORTFOLIO, "Liabilities:Suspense")) == (
        {S001: "1305000.00"},
        0,
    )


def test_a_strangers_transfer_can_be_returned_to_where_it_came_from(treasury, world):
    treasury.transfer(None, "77")
    treasury.sync()
    treasury.as_approver("bank", "assign", "B1", "--return")
    treasury.pay()
    assert [(each.payee_clabe, each.amount) for each in world.bank.payments()] == [
        (STRANGER["payer_clabe"], 77)
    ]
    assert world.json("position", PORTFOLIO)["cash"]["bank"] == "0.00"
    world.ok("verify")


def test_one_partys_money_is_never_refunded_to_another(treasury, world):
    treasury.transfer("S001", "3000", G001)
    treasury.transfer("S001", "500000", C001)
    treasury.transfer(None, "3000", G001)
    treasury.sync()
    assert (debts(treasury), list(treasury.waiting())) == (
        {S001: "1302000.00", C001: "439350.00"},
        ["B2", "B3"],
    )
    assert world.balance(PORTFOLIO, "Liabilities:Refund") == 0


def test_a_deposit_that_the_bank_takes_back_stops_payments_and_reopens_its_debt(treasury, world):
    treasury.receive_file(statement("A", 0, 1309000, entry(1309000, S001)))
    run = treasury.approved()
    treasury.receive_file(statement("B", 1309000, 0, entry(-1309000, returned=True)))
    assert "stopped until the debit B2" in treasury.send(run).err
    assert treasury.as_approver("bank", "assign", "B2", "--undoes", "B1").status == 0
    assert (debts(treasury)[S001], "is void" in treasury.send(run).err) == ("1305000.00", True)
    assert world.json("position", PORTFOLIO)["parties"][2]["paid_in"] == "0.00"
    world.ok("verify")


def test_a_notification_pays_nothing_and_a_repeated_one_can_be_discarded(treasury, world):
    for name in "NM":
        treasury.receive_file(notification(name, entry(1305000, S001)))
    assert (debts(treasury)[S001], treasury.plan()["run"]) == ("1305000.00", None)
    treasury.receive_file(statement("A", 0, 1305000, entry(1305000, S001)))
    assert (
        "is on no statement" in treasury.as_approver("bank", "assign", "B2", "--party", "S001").err
    )
    assert treasury.as_approver("bank", "assign", "B2", "--duplicate").status == 0
    assert (debts(treasury), world.balance(PORTFOLIO, "Assets:Bank")) == (
        {C001: "439350.00"},
        1305000,
    )
    world.ok("verify")


def test_a_waiting_line_gets_suggestions_and_is_never_guessed(treasury, world):
    treasury.transfer(None, "439350")
    treasury.transfer(None, "1", "0202002CDEC117008F")
    world.bank.deposit(TRUST, Decimal(2), "PAGO", **STRANGER | {"payer_name": "Empresa S001 SA"})
    treasury.sync()
    amount, folio, name = (
        row["suggestion"] for row in world.json("bank", "lines", PORTFOLIO, "--waiting")
    )
    assert amount.startswith("--folio 0202002C001117004 (the same amount)")
    assert ("much like 0202002CDEC117008F" in folio, name) == (True, "--party S001 (a like name)")
    assert len(debts(treasury)) == 2


@pytest.mark.parametrize("text", ["0202003CDEC117003F", f"{S001} 0202003S001117003"])
def test_a_line_that_names_a_folio_to_come_waits_and_is_matched_by_its_close(treasury, world, text):
    treasury.transfer("S001", 2 * 1_305_000, text)
    treasury.sync()
    assert "which does not exist yet" in treasury.waiting()["B1"]
    world.today = "2020-03-09"
    book.settle(world, "2020-02")
    assert treasury.waiting() == {}
    assert world.balance(PORTFOLIO, "Assets:Receivable:S001") == 0


def test_the_approver_is_shown_apart_what_goes_back_to_a_party_that_owed_nothing(treasury, world):
    treasury.transfer("S001", "1305100", S001)
    treasury.transfer("G001", "5000", "FIANZA")
    treasury.sync()
    shown = [(n["party"], n["amount"], n["owed_nothing"]) for n in treasury.plan()["refunds"]]
    assert shown == [("S001", "100.00", False), ("G001", "5000.00", True)]
    assert "FIANZA" in world.ok("pay", "status", PORTFOLIO, 1).partition("sends back")[2]
