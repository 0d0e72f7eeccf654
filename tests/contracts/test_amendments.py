from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from camara.contracts.arithmetic.votes import majority_needed, tally, vote_by
from camara.core.calendar import Month
from camara.settlement.long_term.contracts import Terms
from camara.settlement.long_term.energy_balance import energy_obligation_mwh
from camara.settlement.long_term.holds import whole_from
from camara.settlement.long_term.obligations import capacity_owed_mw, cel_obligation
from tests.support import little_book as book
from tests.support import rulebook
from tests.support.contract_life import billed, carry_out, check_books, contract, follow_up, opened
from tests.support.little_book import PORTFOLIO, seller, table
from tests.support.rulebook import RULES, quantities

BEFORE = {"capacity_mw": 0, "energy_mwh": 1000, "cels": 0, "annual_price": 900, "output_share": 1}
CHANGES = "portfolio,contract,valid_from,change,annual_price,assignee,withdrawn\n"


@pytest.mark.parametrize(
    ("changes", "needed"),
    [
        ({}, "0.5"),
        ({"energy_mwh": 500, "annual_price": 450}, "0.666"),
        ({"annual_price": 899}, "0.75"),
        ({"energy_mwh": 500}, "0.75"),
    ],
)
def test_the_majority_depends_on_whether_quantities_or_unit_prices_change(changes, needed):
    assert majority_needed(BEFORE, BEFORE | changes, RULES) == Decimal(needed)


def test_exactly_the_majority_is_enough_and_silence_is_no_vote():
    thirds = dict.fromkeys((1, 2, 3), Fraction(1, 3))
    assert tally(thirds, {1: True, 2: True}, Decimal("0.666")).passed
    assert tally({1: Fraction(1, 2), 2: Fraction(1, 2)}, {1: True}, Decimal("0.5")).passed
    undecided = tally(thirds, {1: True, 2: True}, Decimal("0.75"))
    assert (undecided.passed, undecided.lost) == (False, False)
    assert tally(thirds, {3: False}, Decimal("0.75")).lost


def test_a_proposal_after_the_fifteenth_waits_for_the_session_after_next():
    days = [vote_by(date(2020, 12, day), RULES) for day in (15, 16)]
    assert days == [date(2021, 1, 5), date(2021, 2, 5)]


def test_a_year_with_two_sets_of_terms_owes_and_earns_the_part_of_each():
    doubled = Terms(quantities(730, 7300, 730), Decimal(2400), Decimal(1))
    plant = rulebook.seller(
        1200, 365, 3650, 365, actual_cod=None, amendments=((date(2018, 12, 1), doubled),)
    )
    assert energy_obligation_mwh(plant, RULES, 2018).value == 3340 + 620
    assert (cel_obligation(plant, RULES, 2018), capacity_owed_mw(plant, RULES, 2018, ())) == (
        396,
    ) * 2
    assert rulebook.year_of(plant, 2018).amount("late_penalty") == -Decimal(1300) / 20
    assert plant.on(date(2019, 1, 1)).on(date(2018, 1, 1)).terms == plant.terms


def test_a_plant_is_whole_once_its_contract_is_cut_to_what_works():
    half = quantities(mwh=500)
    plant = rulebook.seller(1200, mwh=1000, source="firm")
    plant = replace(plant, partial_operation=((date(2018, 1, 1), half),))
    assert whole_from(plant) is None
    cut = replace(plant, amendments=((date(2018, 3, 1), Terms(half, Decimal(600), Decimal(1))),))
    assert whole_from(cut) == date(2018, 3, 1)
    assert [rulebook.month_of(cut, Month(2018, n)).withheld for n in (2, 3)] == [58, 0]


def test_a_new_price_needs_the_vote_and_a_second_person_and_spares_closed_months(world):
    opened(world)
    cheaper = ("--text", "Menor precio", "--annual-price", "9,000,000")
    assert "2020-01 is closed" in contract(world, "propose", 1, "--from", "2020-01", *cheaper).err
    for _ in range(2):
        proposed = contract(world, "propose", 1, "--from", "2020-02", *cheaper)
        assert "Amendment 1 needs 75.00% of the FAP by 2020-03-05" in proposed.out
    contract(world, "propose", 1, "--from", "2020-02", "--text", "Mitad", "--energy-mwh", 4392)
    assert "G001 has no vote" in contract(world, "vote", 1, "G001", "--for").err
    contract(world, "vote", 1, "C001", "--against")
    assert "a vote is final" in contract(world, "vote", 1, "C001", "--for").err
    assert "it is under vote" in contract(world, "enact", 1).err
    for number in (1, 2):
        assert "is carried" in contract(world, "vote", number, "S001", "--for").out
    assert follow_up(world)[0] == "Enact amendment 1, which the buyers have passed."
    carry_out(world, contract(world, "enact", 1))
    assert "has changed since the vote" in contract(world, "enact", 2).err

    world.today = "2020-03-09"
    world.load(seller_contracts=table(seller(annual_price=12_000_120)))
    book.settle(world, "2020-02")
    assert (billed(world, "2020-01")[1], billed(world, "2020-02")[1]) == ("1000010.00", "750000.00")
    states = [each["state"] for each in world.json("contract", "amendments", PORTFOLIO)]
    assert states == ["enacted", "lapsed"]
    assert "seller_changes" in world.ok("explain", "0202003G001117001-A01010")

    world.today = "2020-04-07"
    world.load(seller_changes=f"{CHANGES}{PORTFOLIO},1,2020-02-01,amended,9000000,,yes")
    book.settle(world, "2020-03")
    assert billed(world, "2020-02")[1] == "1000010.00"
    check_books(world)

    for rows, problem in {
        "1,2020-05-02,amended,1,,": "expected the first day of a month",
        "1,2020-05-01,terminated,1,,": "only where the change is amended",
        "1,2020-05-01,assigned,,2,": "needs an assignee whose contract begins",
        f"1,2020-05-01,terminated,,,\n{PORTFOLIO},1,2020-06-01,terminated,,,": "already begins or",
    }.items():
        folder = world.write(seller_changes=f"{CHANGES}{PORTFOLIO},{rows}")
        assert problem in world.refused("import", folder)
