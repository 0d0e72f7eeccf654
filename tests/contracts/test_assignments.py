from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.settlement.long_term.energy_balance import carried_into
from tests.support import little_book as book
from tests.support import rulebook
from tests.support.contract_life import (
    approve,
    billed,
    carry_out,
    check_books,
    contract,
    lodge,
    opened,
)
from tests.support.little_book import PORTFOLIO, second_seller, seller, table


def assign(world, number, party, start, *more):
    return contract(world, "assign", number, "--to", party, "--from", start, "--reason", "x", *more)


def test_a_buyers_share_moves_once_it_is_covered_and_closed_months_keep_their_faps(world):
    opened(world)
    assert "a buyer is not" in assign(world, 3, "G003", "2020-02").err
    assert "up to 100" in assign(world, 3, "S002", "2020-02", "--percent", 0).err
    asked = assign(world, 3, "S002", "2020-02", "--percent", 40)
    assert assign(world, 3, "S002", "2020-02", "--percent", 40) == asked
    # 17,568 MWh × 15 UDIs × a FAP of 0.3.
    assert "cannot be approved yet" in asked.out
    assert "its minimum is 79,056.00" in approve(world, asked).err
    lodge(world, 5, 79_056)
    carry_out(world, asked)
    assert "005 en SLP-1/2017 es de 30% desde 2020-02" in str(
        world.sql("SELECT subject FROM notice")
    )

    world.today = "2020-03-09"
    world.load(seller_contracts=table(second_seller(annual_price=7_200_000)))
    book.settle(world, "2020-02")
    sellers = {1: "1000000.00", 2: "600000.00", 4: "-400000.00"}
    assert billed(world, "2020-01") == sellers | {3: "-1200000.00"}
    assert billed(world, "2020-02") == sellers | {3: "-720000.00", 5: "-480000.00"}
    check_books(world)


def test_sellers_assigned_in_part_and_whole_cost_the_buyers_the_same(world):
    late = second_seller(actual_cod="")
    opened(world, seller_contracts=table(seller(), late))
    part = assign(world, 1, "G003", "2020-03", "--percent", "33.333")
    lodge(world, 5, 1_000_000)
    carry_out(world, part)
    assert "already changes in 2020-03" in assign(world, 1, "G003", "2020-02").err
    whole = assign(world, 2, "G003", "2020-07")
    lodge(world, 6, 1_000_000)
    carry_out(world, whole)
    assert "already been ended" in assign(world, 2, "G001", "2020-08").err

    world.today = "2021-01-15"
    book.settle(world, "2020-12")
    buyers = {3: "-750000.00", 4: "-250000.00"}
    assert billed(world, "2020-02") == buyers | {1: "1000000.00"}
    assert billed(world, "2020-03") == buyers | {1: "666670.00", 5: "333330.00"}
    assert {n: billed(world, "2020", "B0401")[n] for n in (2, 6)} == dict.fromkeys(
        (2, 6), "-150000.00"
    )
    owed = world.json("obligations", PORTFOLIO, "--year", 2020)
    assert sum(Decimal(each["energy_mwh"]) for each in owed) == 2 * 8784

    held = "SELECT party FROM open_item WHERE held > 0 ORDER BY 1"
    assert world.sql(held) == [("G002",), ("G003",)]
    world.load(
        seller_contracts=table(second_seller(contract=6, party="G003", actual_cod="2021-01-10"))
    )
    assert world.sql(held) == []
    check_books(world)


def test_deferred_energy_passes_to_the_assignee_after_the_assignors_last_year():
    old = rulebook.seller(1, mwh=1, ends=date(2020, 7, 1), assignee=2)
    new = replace(rulebook.seller(1, mwh=1), contract=2, begins=date(2020, 7, 1))
    left = {1: Fraction(10), 2: Fraction(1)}
    assert carried_into(2020, [old, new], left) == left
    assert carried_into(2021, [old, new], left) == {1: 0, 2: 11}
