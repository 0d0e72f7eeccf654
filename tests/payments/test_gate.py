"""What keeps a file from the bank, on the first attempt and on every later one."""

from datetime import date
from decimal import Decimal
from unittest.mock import patch

import pytest
from lxml import etree

from camara.core.errors import UnavailableError
from camara.integrations.sftp import SftpLink
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.clock import at
from tests.support.little_book import CLABES, PORTFOLIO, TRUST
from tests.support.treasury import C001, G001, G002, S001, Treasury, entry, statement

COLLECTED, PAYDAY = 1_305_000 + 439_350, date(2020, 2, 24)
NEW = clabe_of("014", 55)


@pytest.fixture
def queued(treasury):
    """A run for both sellers, whose upload has failed."""
    treasury.collect()
    number = treasury.approved()
    with patch.object(SftpLink, "stage", side_effect=UnavailableError("down")):
        treasury.send(number)
    return number


def at_the_bank(world, name, text):
    store = world.bank.store
    with store.transaction() as state:
        store.stage(state, name, text.encode())


def reverse_receipt(treasury, amount, line, balance):
    taken = entry(-amount, day=PAYDAY, returned=True, reference="REVERSAL")
    treasury.receive_file(statement("R", balance, balance - amount, taken, day=PAYDAY))
    [debit] = treasury.waiting()
    assert treasury.as_approver("bank", "assign", debit, "--undoes", line).status == 0


def line_of(world, amount):
    lines = world.json("bank", "lines", PORTFOLIO)
    return next(each["line"] for each in lines if Decimal(each["amount"]) == amount)


def change_account(world, party, clabe):
    world.ok("accounts", "change", party, clabe, "--user", "planner")
    world.ok("approvals", "approve", 1, "--user", "approver")


def days_of_payment(world):
    files = (etree.parse(path) for path in world.bank.store.taken())
    return [each.findtext(".//{*}ReqdExctnDt") for each in files]


def parts_of_cash(world):
    cash = {name: Decimal(n) for name, n in world.json("position", PORTFOLIO)["cash"].items()}
    assert cash.pop("bank") == sum(cash.values())
    return {name: amount for name, amount in cash.items() if amount}


def test_a_statement_that_is_cut_short_stops_the_repayment_of_a_rejected_order(treasury, world):
    treasury.collect()
    world.bank.delay_processing(True)
    treasury.pay()
    order = treasury.orders()[0]["order"]
    treasury.as_approver("pay", "reject", order, "--reason", "The bank said so")
    again = treasury.approved()
    debit = entry(-1_160_000, order=order, day=PAYDAY)
    whole = statement("B", COLLECTED, COLLECTED - 1_160_000, debit, day=PAYDAY)
    at_the_bank(world, "statement.xml", whole[:-40])

    assert "is in quarantine" in treasury.send(again).err
    assert len(world.bank.files_received()) == 1

    at_the_bank(world, "again.xml", whole)
    assert "is void" in treasury.send(again).err
    assert (len(world.bank.files_received()), treasury.open()) == (1, {})


def test_a_quarantined_file_of_another_account_stops_nothing(treasury, world):
    treasury.collect()
    at_the_bank(world, "other.xml", statement("X", 0, 5, entry(5), account=clabe_of("012", 77)))
    treasury.pay()
    assert len(treasury.paid()) == 2


@pytest.mark.parametrize("trouble", ["too large", "still being written"])
def test_a_file_that_could_not_be_fetched_stops_payments_too(treasury, world, trouble):
    treasury.collect()
    number = treasury.approved()
    at_the_bank(world, "statement.xml", statement("B", COLLECTED, COLLECTED, day=PAYDAY))
    large = patch("camara.integrations.sftp.MAX_FILE_BYTES", 100)
    with large if trouble == "too large" else patch.object(SftpLink, "fetch", return_value=None):
        assert "are stopped" in treasury.send(number).err
    assert treasury.paid() == []
    if trouble == "too large":
        file = world.json("bank", "files")[-1]["number"]
        world.ok("bank", "dismiss", file, "--reason", "Empty", "--user", "planner")
    assert treasury.send(number).status == 0


def test_a_queued_file_does_not_leave_after_a_receipt_is_reversed(treasury, world, queued):
    reverse_receipt(treasury, 439_350, line_of(world, 439_350), COLLECTED)
    assert "only 1,305,000.00 of collected cash is left" in world.refused("bank", "sync")
    assert world.bank.files_received() == []
    assert "Cancel it, and plan a new one" in world.ok("today")

    assert treasury.as_approver("pay", "cancel", queued).status == 0
    assert sum(Decimal(order["amount"]) for order in treasury.plan()["orders"]) == 1_305_000


def test_a_queued_file_does_not_leave_for_an_account_since_replaced(treasury, world):
    change_account(world, "G001", NEW)  # It takes effect on 2 March.
    treasury.collect()
    with patch.object(SftpLink, "stage", side_effect=UnavailableError("down")):
        treasury.send(treasury.approved())
    world.today = "2020-03-02"
    assert f"{G001} cannot be paid" in world.refused("bank", "sync")
    assert treasury.paid() == []


def test_a_queued_file_leaves_for_five_business_days_dated_for_the_day_it_does(world, queued):
    world.today = "2020-03-02"
    world.ok("bank", "sync")
    assert days_of_payment(world) == ["2020-03-02"]
    world.ok("verify")


def test_an_approval_lapses_on_the_sixth_business_day(treasury, world, queued):
    world.today = "2020-03-03"
    assert "is more than 5 business days past" in world.refused("bank", "sync")
    assert treasury.paid() == []


def test_what_changes_during_the_upload_is_still_seen(treasury, world):
    treasury.collect()
    number, upload = treasury.approved(), SftpLink.stage

    def slow_upload(link, *arguments):
        upload(link, *arguments)
        world.load(parties=book.table(book.party("G001", accounts_verified_on="")))

    with patch.object(SftpLink, "stage", slow_upload):
        assert "the account of G001 is not verified" in treasury.send(number).err
    assert (treasury.paid(), list(world.bank.store.uploads.iterdir())) == ([], [])


@pytest.fixture
def returned(treasury, world):
    """G001's payment has come back, as its account is cancelled."""
    treasury.collect()
    treasury.pay()
    world.bank.return_payment(treasury.orders()[0]["order"], "03")
    treasury.sync()
    return treasury


def test_a_cancelled_account_is_not_paid_again_and_the_new_ones_test_goes_without_it(
    returned, world
):
    assert "The bank refused the account of G001" in world.ok("today")
    change_account(world, "G001", NEW)
    world.ok("accounts", "test", PORTFOLIO, "G001", "--user", "planner")
    plan = returned.plan()
    assert [order["clabe"] for order in plan["orders"]] == [NEW]
    assert [each["reason"] for each in plan["left_out"]] == [
        f"the bank refused the account {CLABES['G001']}, with cause 03"
    ]
    assert "G001 is paid from 2020-03-09, once its new account" in world.ok("today")

    returned.pay()
    payer = {"payer_clabe": NEW, "payer_name": "G001", "payer_rfc": book.RFCS["G001"]}
    world.bank.deposit(TRUST, Decimal(5), "PRUEBA", **payer)
    returned.sync()
    world.today = "2020-03-09"
    returned.pay()
    last = world.bank.payments()[-1]
    assert (last.concept, last.payee_clabe, last.amount) == (G001, NEW, 1_160_000)


def test_a_refused_account_is_paid_again_on_the_banks_word(returned, world):
    reinstate = ("accounts", "reinstate", "--reason", "The bank erred", "--user", "planner")
    assert "has refused no account" in world.refused(*reinstate, CLABES["G002"])
    for _ in range(2):
        world.ok(*reinstate, CLABES["G001"])
    returned.pay()
    assert returned.open() == {}


def test_a_reversal_after_the_sellers_are_paid_is_a_shortfall_that_holds_even_refunds(
    treasury, world
):
    treasury.collect()
    treasury.pay()
    treasury.transfer("G002", "700")
    treasury.sync()
    reverse_receipt(treasury, 1_305_000, line_of(world, 1_305_000), 4350 + 700)

    assert parts_of_cash(world) == {"for_payees": -1_305_000, "refunds": 700, "operator": 4350}
    [task] = (each for each in world.json("today") if "short of" in each["task"])
    assert task["amount"] == "1305000.00"
    assert treasury.plan()["run"] is None


def test_a_held_balance_that_nobody_has_paid_in_is_no_shortfall(world):
    Treasury(world, partial_operation=book.working("2020-01-01", 0))
    world.today = "2020-02-24"
    assert parts_of_cash(world) == {}
    assert "short of" not in world.ok("today")


def test_a_held_balance_whose_cash_a_reversal_took_is_one(world):
    treasury = Treasury(world, partial_operation=book.working("2020-01-01", 0))
    treasury.collect()
    treasury.pay()
    reverse_receipt(treasury, 439_350, line_of(world, 439_350), COLLECTED - 580_000)
    assert parts_of_cash(world) == {"held": 1_160_000, "for_payees": -435_000}


def test_the_operators_overdraft_holds_a_run_that_would_not_touch_it(world):
    treasury = Treasury(world, invoiced=False)
    world.ok("sandbox", "invoice", PORTFOLIO, "--party", "G002")
    world.bank.charge_fee(TRUST, Decimal(4350 + 100), "COMISION")
    treasury.collect()
    assert "must first deposit 100.00" in treasury.send(treasury.approved()).err


def test_after_the_cut_off_the_scheduler_leaves_the_file_for_the_next_business_day(treasury, world):
    treasury.collect()
    world.today = "2020-02-28"
    treasury.approved()
    for day, hour, dated in (
        ("02-28", "23:45", []),
        ("02-29", "09:00", []),
        ("03-02", "00:00", ["2020-03-02"]),
    ):
        world.today = f"2020-{day}"
        with at(f"{world.today}T{hour}"):
            result = world.run("jobs", "run", CAMARA_PAYMENTS__CUT_OFF="17:30")
        assert result.status == 0, result.err
        assert days_of_payment(world) == dated


@pytest.mark.parametrize(("hour", "orders_paid"), [("17:29:59", 2), ("17:30:00", 0)])
def test_a_person_is_held_to_the_same_cut_off(treasury, world, hour, orders_paid):
    treasury.collect()
    send = ("pay", "send", PORTFOLIO, treasury.approved(), "--user", "planner")
    with at(f"2020-02-24T{hour}"):
        result = world.run(*send, CAMARA_PAYMENTS__CUT_OFF="17:30")
    assert len(treasury.paid()) == orders_paid
    assert ("so it leaves on 2020-02-25" in result.err) == (not orders_paid)


@pytest.mark.parametrize("day", ["0001-01-01", "9999-12-31"])
def test_a_line_with_an_impossible_date_is_quarantined_and_later_files_are_read(
    treasury, world, day
):
    at_the_bank(world, "1.xml", statement("A", 0, 5, entry(5, day=day)))
    at_the_bank(world, "2.xml", statement("B", 0, 439_350, entry(439_350, C001)))
    assert f"has the date {day}" in world.refused("bank", "sync")
    assert sorted(treasury.open()) == [S001, G001, G002]


def test_a_file_that_brings_out_a_bug_is_quarantined_too(treasury, world):
    at_the_bank(world, "1.xml", statement("A", 0, 5, entry(5)))
    with patch("camara.payments.booking.pair", side_effect=ZeroDivisionError):
        assert "An unexpected ZeroDivisionError" in world.refused("bank", "sync")
    world.ok("bank", "retry", 1)
    assert list(treasury.waiting()) == ["B1"]


def test_a_fee_that_was_set_off_and_never_came_in_is_no_shortfall(treasury, world):
    treasury.collect()
    treasury.pay()
    cheaper = book.seller(annual_price=3_000_000), book.second_seller(annual_price=1_500_000)
    world.load(seller_contracts=book.table(*cheaper))
    world.today = "2020-03-09"
    book.settle(world, "2020-02")
    assert world.json("position", PORTFOLIO)["shortfall"] == "0.00"
    parts_of_cash(world)
