from datetime import date
from decimal import Decimal

import pytest

from camara.core.calendar import BankCalendar
from camara.core.money import rounded
from camara.settlement.gaps import Gaps
from camara.settlement.interest import LatePayment, late_interest
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, lines, seller, settle, table
from tests.support.rulebook import RULES
from tests.support.treasury import C001, G001, S001, Treasury, entry, statement

INTEREST = "0202003S001117003-A06010"


def accrued(world):
    return {
        each["party"]: each["interest"] for each in world.json("position", PORTFOLIO)["parties"]
    }


@pytest.mark.parametrize(
    ("due", "rate_day"),
    [(date(2020, 2, 17), date(2020, 2, 18)), (date(2020, 2, 14), date(2020, 2, 14))],
    ids=["the first late day's rate", "Friday's rate on a Saturday"],
)
def test_a_million_paid_ten_days_late_at_7_25_percent(due, rate_day):
    late, gaps = LatePayment("", Decimal(1_000_000), due, due.replace(day=due.day + 10)), Gaps()
    interest = late_interest(late, {rate_day: Decimal("7.25")}, RULES, BankCalendar(), gaps)
    assert (rounded(interest.value), gaps.found()) == (Decimal("10694.44"), [])


def test_interest_accrues_stops_when_paid_is_billed_once_and_goes_to_the_reserve(treasury, world):
    treasury.transfer("S001", "305000", S001)
    treasury.transfer("C001", "439350", C001)
    treasury.sync()
    world.today = "2020-02-27"
    assert (accrued(world)["S001"], accrued(world)["C001"]) == ("10694.44", "0.00")
    treasury.collect()
    world.today = "2020-03-09"
    assert accrued(world)["S001"] == "10694.44"

    settle(world, "2020-02")
    assert lines(world)[INTEREST] == ("0202003CDEC117003F", "-10694.44", "-1711.11")
    assert (accrued(world)["S001"], world.json("position", PORTFOLIO)["cash"]["reserve"]) == (
        "0.00",
        "0.00",
    )
    world.ok("reissue", "0202003CDEC117003F", "--reason", "A wrong name", "--user", "planner")
    treasury.collect()
    cash = world.json("position", PORTFOLIO)["cash"]
    assert (cash["reserve"], cash["for_payees"]) == ("10694.44", "3480000.00")

    world.today = "2020-04-07"
    settle(world, "2020-03")
    assert [ful for ful in lines(world) if "A0601" in ful] == [INTEREST]
    world.ok("verify")


def test_a_party_is_in_arrears_until_its_interest_is_paid(treasury, world):
    def why():
        return [each["reason"] for each in treasury.plan()["left_out"] if each["party"] == "S001"]

    world.today = "2020-02-18"
    treasury.transfer("S001", "1305100", S001)
    treasury.sync()
    assert why() == [f"S001 is in arrears: the interest on {S001} is not billed yet"]
    world.today = "2020-03-09"
    settle(world, "2020-02")
    assert why() == ["S001 is in arrears: 0202003CDEC117003F has interest to pay"]
    treasury.collect()
    assert why() == []


def test_a_missing_tiie_is_a_gap_and_never_a_zero(world):
    indices = "\n".join(
        row for row in book.flat_indices().splitlines() if not row.startswith("TIIE28,2020-02-18")
    )
    treasury = Treasury(world, indices=indices, invoiced=False)
    world.today = "2020-03-09"
    treasury.collect()
    assert accrued(world)["S001"] is None
    assert "2020-02-18" in world.run("ready", PORTFOLIO).out
    assert "TIIE28: 2020-02-18" in world.refused("settle", PORTFOLIO, "--through", "2020-02")


def test_an_overdue_debt_is_set_off_only_with_a_second_person_and_exactly_as_asked(treasury, world):
    # January's invoice turns out to be for a plant that was not running, and a note reverses it.
    world.load(seller_contracts=table(seller(actual_cod="2020-02-20")))
    world.today = "2020-03-09"
    settle(world, "2020-02")
    ask = ("pay", "set-off", PORTFOLIO, "G001", "--user", "planner")
    assert "does not have both" in world.refused(*ask)
    world.today = "2020-03-18"
    assert "Request 1: Set off 760,000.00 for G001" in world.ok(*ask)
    assert "someone else must" in world.refused("approvals", "approve", 1, "--user", "planner")

    treasury.transfer("G001", "10000")
    treasury.sync()
    assert "has changed" in world.refused("approvals", "approve", 1, "--user", "approver")
    world.ok(*ask)
    for _ in range(2):
        world.ok("approvals", "approve", 2, "--user", "approver")
    assert {folio: left for folio, left in treasury.open().items() if "G001" in folio} == {
        G001: "410000.00"
    }
    world.ok("verify")


def test_an_invoice_that_an_approved_set_off_has_touched_cannot_be_reissued(treasury, world):
    world.load(seller_contracts=table(seller(actual_cod="2020-02-20")))
    world.today = "2020-03-09"
    settle(world, "2020-02")
    world.today = "2020-04-07"
    settle(world, "2020-03")
    treasury.receive_file(statement("A", 0, -1160000, entry(-1160000)))
    treasury.as_approver("bank", "assign", "B1", "--folio", G001)
    world.ok("pay", "set-off", PORTFOLIO, "G001", "--user", "planner")
    world.ok("approvals", "approve", 1, "--user", "approver")
    assert "money has moved" in world.refused(
        "reissue", "0202004G001117001F", "--reason", "Wrong", "--user", "planner"
    )


def test_the_interest_on_a_receipt_that_is_reversed_is_not_charged_twice(treasury, world):
    world.today = "2020-03-09"
    treasury.receive_file(statement("A", 0, 1305000, entry(1305000, S001, day="2020-02-27")))
    settle(world, "2020-02")
    again = entry(-1305000, day="2020-03-09", returned=True)
    treasury.receive_file(statement("B", 1305000, 0, again))
    treasury.as_approver("bank", "assign", "B2", "--undoes", "B1")
    treasury.receive_file(statement("C", 0, 1305000, entry(1305000, S001, day="2020-03-09")))
    world.today = "2020-04-07"
    settle(world, "2020-03")
    # Ten days first, and then the eleven that bring them to twenty-one.
    assert [line[1] for ful, line in lines(world).items() if "A0601" in ful] == [
        "-13956.25",
        "-15351.88",
    ]
    world.ok("replay")
