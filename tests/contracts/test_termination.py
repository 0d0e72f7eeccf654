from datetime import date
from decimal import Decimal

import pytest

from camara.contracts.arithmetic import penalties
from camara.core.calendar import BankCalendar
from camara.risk.defaults.monitoring import monitor
from camara.settlement.figures import figure
from tests.support import little_book as book
from tests.support.contract_life import (
    approve,
    billed,
    carry_out,
    check_books,
    contract,
    curves,
    follow_up,
    lodge,
    opened,
)
from tests.support.little_book import PORTFOLIO, TRUST, buyer, second_seller, seller, table
from tests.support.rulebook import RULES

# 12,000 MWh a year at 1,000 pesos, until the end of 2034.
PLANT = seller(energy_mwh=12_000)


def terminate(world, number, start, *more):
    return contract(world, "terminate", number, "--from", start, "--reason", "x", *more)


def owed(world):
    rows = world.json("contract", "penalties", PORTFOLIO)
    return [(row["kind"], row["due_on"], row["total"]) for row in rows]


@pytest.mark.parametrize(
    ("over_market", "is_seller", "substituted", "amount"),
    [
        (100, False, False, 125),
        (100, False, True, 115),
        (-100, False, False, 0),
        (-100, True, False, 125),
        (100, True, False, 0),
    ],
)
def test_only_an_adverse_difference_is_penalised(over_market, is_seller, substituted, amount):
    difference = penalties.adverse_difference(figure(over_market), is_seller=is_seller)
    assert penalties.penalty(difference, RULES, substituted=substituted).value == amount


def test_instalments_sum_to_the_penalty_and_fall_on_business_days():
    parts = penalties.instalments(Decimal(100), 3, date(2020, 1, 31), BankCalendar())
    assert [(str(day), str(part)) for day, part in parts] == [
        ("2020-01-31", "33.34"),
        ("2020-02-28", "33.33"),
        ("2020-03-30", "33.33"),
    ]


def test_a_buyers_share_goes_on_and_its_penalty_bears_interest(world):
    buyers = table(buyer(3, "S001", 3), buyer(4, "C001", 1))
    opened(world, seller_contracts=table(PLANT), buyer_contracts=buyers)
    assert "Name either a substitute" in terminate(world, 4, "2021-01").err
    assert "price_curves, energy" in terminate(world, 4, "2021-01", "--holder", "S002").err
    world.load(price_curves=curves("2020-02-14", 900))
    # 14 years × 12,000 MWh × 100 pesos, of which a quarter × 1.25.
    carry_out(world, terminate(world, 4, "2021-01", "--holder", "S002"))
    assert world.sql("SELECT contract, starts_on FROM suspension") == [(5, date(2021, 1, 1))]
    asked = terminate(world, 3, "2021-01", "--substitute", "S002")
    assert "Contract 006 would hold 0.00" in approve(world, asked).err
    lodge(world, 6, 135_000)
    carry_out(world, asked)
    # The substitute pays the contract's price, so the sellers lose nothing by the second.
    assert owed(world) == [("penalty", "2021-01-08", "5250000.00")]

    world.today = "2021-02-08"
    book.settle(world, "2021-01")
    assert billed(world, "2021-01") == {1: "1000000.00", 5: "-250000.00", 6: "-750000.00"}
    payer = {"payer_clabe": book.CLABES["C001"], "payer_name": "C", "payer_rfc": book.RFCS["C001"]}
    debts = world.balance(PORTFOLIO, "Assets:Receivable:C001")
    world.bank.deposit(TRUST, debts, "PAGO", **payer)
    world.ok("bank", "sync")
    follow_up(world)
    # 31 days at 7.25% + 10%.
    assert owed(world)[1:] == [("interest", "2021-02-15", "77984.38")]
    check_books(world)


def test_what_a_substitute_lodged_stays_until_its_share_begins(world):
    opened(world, price_curves=curves("2020-02-14", 500))
    asked = terminate(world, 4, "2020-04", "--substitute", "S002")
    lodge(world, 5, 100_000)
    carry_out(world, asked)
    release = "collateral", "release", PORTFOLIO, "GARANTIA-1", "--user", "planner"
    assert "its minimum is 65,880.00" in world.refused(*release)
    assert "release_collateral" not in [each["do"] for each in world.json("today")]
    paper = "--issuer", "BANCO", "--rating", "AA", "--reference", "L6", "--replaces", "GARANTIA-1"
    for amount, expires, said in (
        (1, "2030-01-01", "its minimum"),
        (100_000, "2020-02-17", "expire"),
    ):
        letter = "collateral", "letter", PORTFOLIO, 5, amount, *paper, "--expires", expires
        assert said in world.refused(*letter, "--user", "planner")


def test_a_late_plants_held_balance_pays_its_penalty_and_the_rest_goes_back(world):
    opened(world, seller_contracts=table(PLANT | {"actual_cod": ""}, second_seller()))
    (world.home / "rules.toml").write_text("[contracts.termination]\nlate_years = 1\n")
    world.today = "2020-09-03"
    assert follow_up(world) == [
        "Notify the creditors of contract 001: it must operate by 2021-01-01."
    ]
    assert "Record the notice" in terminate(world, 1, "2021-01").err
    contract(world, "notify-creditors", 1, "--on", "2020-09-03", "--reference", "Oficio")
    assert "have until 2021-01-01" in terminate(world, 1, "2020-12").err

    world.today = "2021-01-15"
    book.settle(world, "2020-12")
    assert follow_up(world) == ["Terminate contract 001: it did not operate by 2021-01-01."]
    world.load(price_curves=curves("2020-12-31", 1010))
    carry_out(world, terminate(world, 1, "2021-01"))
    world.today = "2021-02-08"
    world.load(seller_contracts=table(PLANT | {"actual_cod": "2021-02-01"}))
    follow_up(world)
    # 14 × 12,000 × 10 × 1.25, paid 17 days late out of 13,920,000 less 600,000.
    assert owed(world) == [
        ("penalty", "2021-01-22", "2100000.00"),
        ("interest", "2021-02-15", "17106.25"),
    ]
    items = world.sql(
        "SELECT party, open FROM open_item WHERE fuec IS NULL AND open > 0 ORDER BY 1"
    )
    assert items == [("C001", Decimal("2800723.44")), ("S001", Decimal("8402170.31"))]
    assert world.sql("SELECT folio FROM open_item WHERE party = 'G001' AND open > 0") == []
    book.settle(world, "2021-01")
    assert 1 not in billed(world, "2021-01")
    check_books(world)


def test_a_seller_that_pays_in_instalments_and_lets_its_guarantee_lapse_pays_double(world):
    opened(world, seller_contracts=table(PLANT, second_seller()))
    world.load(price_curves=curves("2020-02-14", 1010))
    contract(world, "notify-creditors", 1, "--on", "2020-02-17", "--reference", "Oficio")
    in_two = (1, "2021-01", "--instalments", 2)
    assert "would hold 0.00" in terminate(world, *in_two).err
    lodge(world, 1, 180_000, expires="2020-02-20")
    carry_out(world, terminate(world, *in_two))
    follow_up(world)
    assert [total for _, _, total in owed(world)] == ["1050000.00"] * 2
    world.today = "2020-02-21"
    with world.database.transaction() as tx:
        monitor(tx, world.installation.context(), PORTFOLIO)
    world.today = "2020-03-02"
    follow_up(world)
    assert owed(world)[2:] == [("surcharge", "2020-03-09", "2100000.00")]
    check_books(world)
