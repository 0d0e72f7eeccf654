"""The bank's files, in any order. Here the bank is only the files that each test writes."""

from datetime import date
from unittest.mock import patch

import pytest

from camara.app.banks import file_writer
from camara.core.errors import UnavailableError
from camara.integrations.sftp import SftpLink
from camara.payments.outbox import mark_delivered
from camara.payments.runs import send_run
from camara.sandbox.services import with_bank
from tests.support.little_book import PORTFOLIO
from tests.support.treasury import G001, G002, entry, statement

COLLECTED, DAY = 1744350, date(2020, 2, 24)


@pytest.fixture
def order(treasury, world):
    """The id of G001's order, in a run that the bank has and has not answered."""
    treasury.collect()
    send(treasury)
    return treasury.orders()[0]["order"]


def send(treasury):
    number = treasury.approved()
    with with_bank(treasury.world.installation) as here, here.database.transaction() as tx:
        send_run(tx, here.context(), PORTFOLIO, number, file_writer(here.settings))
        mark_delivered(tx, PORTFOLIO, [number])


def debit(treasury, order="", text="PAGO", amount=1160000, opening=COLLECTED, sequence=2):
    line = entry(-amount, text, order=order, day=DAY, reference=f"D{sequence}")
    file = statement(f"S{sequence}", opening, opening - amount, line, day=DAY, sequence=sequence)
    assert treasury.receive_file(file).status == 0


def test_only_the_debit_settles_an_order(treasury, world, order):
    treasury.reply("ACSC")
    assert treasury.statuses() == [("G001", "accepted"), ("G002", "accepted")]
    debit(treasury, order)
    assert treasury.statuses() == [("G001", "settled"), ("G002", "accepted")]
    assert world.balance(PORTFOLIO, "Liabilities:InTransit") == -580000


def test_late_and_repeated_replies_change_nothing(treasury, world, order):
    debit(treasury, order)
    for code in ("RJCT", "RJCT", "ACTC"):
        treasury.reply(code)
    assert treasury.statuses() == [("G001", "settled"), ("G002", "rejected")]
    assert treasury.open() == {G002: "580000.00"}
    world.ok("verify")


def test_a_rejection_as_a_duplicate_reopens_nothing_until_a_person_says_so(treasury, order):
    treasury.reply("RJCT", "DU01")
    assert (treasury.open(), "ask the bank" in treasury.orders()[0]["note"]) == ({}, True)
    assert treasury.as_approver("pay", "reject", order, "--reason", "The bank confirms").status == 0
    assert treasury.open() == {G001: "1160000.00"}


def test_a_debit_after_a_rejection_closes_the_document_and_voids_the_next_run(
    treasury, world, order
):
    treasury.reply("RJCT")
    again = treasury.approved()
    debit(treasury, order)
    assert "is void" in treasury.send(again).err
    assert treasury.open() == {G002: "580000.00"}
    world.ok("verify")


def test_a_second_debit_of_one_order_is_called_what_it_is(treasury, order):
    debit(treasury, order)
    debit(treasury, order, opening=COLLECTED - 1160000, sequence=3)
    [note] = treasury.waiting().values()
    assert "pays it twice" in note


def test_a_debit_of_another_amount_settles_nothing(treasury, order):
    debit(treasury, order, amount=1159999)
    assert (treasury.statuses()[0], len(treasury.waiting())) == (("G001", "sent"), 1)


def test_a_debit_with_no_order_id_is_known_by_its_concepto_and_amount(treasury, order):
    debit(treasury, text=f"SPEI ENVIADO {G001.lower()}")
    assert treasury.statuses()[0] == ("G001", "settled")


def test_a_return_that_overtakes_its_debit_waits_for_it(treasury, world, order):
    back = entry(1160000, order=order, day=DAY, reference="R", returned=True)
    treasury.receive_file(
        statement("S3", COLLECTED - 1160000, COLLECTED, back, day=DAY, sequence=3)
    )
    assert (treasury.open(), len(treasury.waiting())) == ({}, 1)
    debit(treasury, order)
    assert (treasury.open(), treasury.waiting()) == ({G001: "1160000.00"}, {})
    world.ok("verify")


def test_a_queued_run_does_not_leave_once_the_bank_shows_that_it_paid_the_first(
    treasury, world, order
):
    treasury.reply("RJCT")
    with patch.object(SftpLink, "stage", side_effect=UnavailableError("down")):
        treasury.send(treasury.approved())
    debit(treasury, order)
    assert "stopped until the debit B3 of 1,160,000.00" in world.refused("bank", "sync")
    assert treasury.paid() == []

    assert treasury.as_approver("pay", "cancel", 2).status == 0
    assert (treasury.waiting(), treasury.open()) == ({}, {G002: "580000.00"})
    treasury.sync()
    assert treasury.paid() == []
    world.ok("verify")


def test_what_the_bank_paid_twice_can_be_charged_to_the_party(treasury, world, order):
    debit(treasury, order)
    debit(treasury, order, opening=COLLECTED - 1160000, sequence=3)
    assert treasury.as_approver("bank", "assign", "B4", "--party", "G001").status == 0
    assert treasury.open() == {"CARGO-B4": "1160000.00"}
    world.ok("verify")
