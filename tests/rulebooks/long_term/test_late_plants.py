from decimal import Decimal

import pytest

from camara.core.money import rounded
from tests.releases import partial
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, lines, second_seller, seller, settle, table
from tests.support.treasury import G001, G002, Treasury

LATE = seller(
    source="intermittent", energy_mwh=10_000, cels=10_000, annual_price=10_000_000, actual_cod=""
)
ANNUAL = "1202101G001117001F"
EXTENSIONS = "portfolio,contract,reference,authority,new_cod\n"


@pytest.fixture
def late(world):
    """The Manual's late plant of 4.4.8, with its first year closed and collected."""
    treasury = Treasury(
        world,
        seller_contracts=table(LATE),
        indices=book.flat_indices(),
        prices=book.prices("2020-01-01", "2020-12-31", 600),
    )
    world.today = "2021-01-15"
    settle(world, "2020-12")
    world.ok("sandbox", "invoice", PORTFOLIO)
    treasury.collect()
    world.today = "2021-01-28"
    return treasury


def advance(world, *more):
    prices = ("--cel-price", 300, "--capacity-price", 0)
    return world.run("advance", PORTFOLIO, 1, "--year", 2020, *prices, *more, "--user", "planner")


def test_a_late_plants_balance_is_held_until_it_operates(late, world):
    # 10,000,000 less a deficit of 6,000,000, both with IVA, less a penalty of 500,000.
    assert late.plan()["left_out"] == [
        {
            "folio": ANNUAL,
            "party": "G001",
            "amount": "4140000.00",
            "reason": "held for commercial operation",
        }
    ]
    assert world.json("position", PORTFOLIO)["cash"]["for_payees"] == "0.00"
    before = lines(world)
    world.load(seller_contracts=table(LATE | {"actual_cod": "2021-02-02"}))
    assert late.plan()["run"] is None
    world.today = "2021-02-02"
    late.pay()
    assert (late.paid(), lines(world)) == ([(ANNUAL, "4140000.00")], before)
    world.ok("verify")


def test_an_advance_needs_the_years_cels_and_is_granted_once(late, world):
    assert "needs all 10,000 CELs of 2020, and 0 were" in advance(world).err
    world.load(
        cel_transfers=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},1,2020-12-20,10000,A"
    )
    assert "3,480,000.00" in advance(world).out
    assert "3,480,000.00" in advance(world, "--cel-price", 330).out
    late.pay()
    assert (late.paid(), world.balance(PORTFOLIO, "Liabilities:Held")) == (
        [(ANNUAL, "3480000.00")],
        -660_000,
    )
    world.ok("verify")


def test_an_authoritys_delay_moves_the_cod_and_gives_the_penalty_back(late, world):
    too_far = world.write(cod_extensions=f"{EXTENSIONS}{PORTFOLIO},1,Oficio 1,federal,2023-01-02")
    assert "expected a date from 2020-01-01 to 2023-01-01" in world.refused("import", too_far)
    world.load(cod_extensions=f"{EXTENSIONS}{PORTFOLIO},1,Oficio 1,estatal,2021-06-01")
    world.today = "2021-02-10"
    settle(world, "2021-01")
    assert lines(world)["1202101G001117001-B04011"] == ("0202102CDEC117001C", "500000.00", "0.00")
    assert world.sql("SELECT DISTINCT sum(amount) FROM statement_line GROUP BY contract, code") == [
        (0,)
    ]
    world.ok("verify")


def test_a_partly_working_plant_has_its_missing_part_held_until_it_is_whole(world):
    treasury = Treasury(world, partial_operation=book.working("2020-01-01", 6588))
    treasury.collect()
    treasury.pay()
    assert treasury.paid() == [(G001, "870000.00"), (G002, "580000.00")]
    world.load(partial_operation=book.working("2020-02-20", 8784))
    treasury.pay()
    assert (treasury.paid()[-1], treasury.open()) == ((G001, "290000.00"), {})


def test_held_cash_does_not_make_up_for_a_buyer_who_has_not_paid(world):
    treasury = Treasury(
        world,
        seller_contracts=table(seller(), second_seller()),
        partial_operation=book.working("2020-01-01", 0),
    )
    world.ok("sandbox", "pay", PORTFOLIO, "--party", "S001")
    world.today = "2020-02-24"
    assert [(order["folio"], order["amount"]) for order in treasury.plan()["orders"]] == [
        (G002, "145000.00")
    ]


def test_a_plant_found_not_to_be_operating_after_all_is_not_paid(world):
    treasury = Treasury(world)
    treasury.collect()
    world.load(seller_contracts=table(seller(actual_cod="")))
    assert [(each["folio"], each["reason"]) for each in treasury.plan()["left_out"]] == [
        (G001, "its plant does not operate")
    ]


def test_the_manuals_partly_operating_plant_is_not_docked_twice(world):
    """Auction Manual 4.5.8. A MWh is worth 960, a CEL 480, and a month of capacity 140,000."""
    Treasury(world, invoiced=False, **partial.tables())
    delivered, missing = Decimal("833.333") * 960 + 833 * 480, (10_000 * 960 + 9_000 * 480) // 12
    billed = sum(Decimal(amount) for _, amount, _ in lines(world, "--party", "G001").values())
    assert billed == delivered + missing + 140_000 == Decimal("2499839.68")
    [seller] = (n for n in world.json("position", PORTFOLIO)["parties"] if n["party"] == "G001")
    assert Decimal(seller["held"]) == 1_230_000 * Decimal("1.16")
    assert Decimal(seller["is_owed"]) == rounded(Decimal("1269839.68") * Decimal("1.16"))
    assert "partial_operation" in world.ok("explain", "0202002G001117001-A01010")


def test_a_partly_operating_plant_is_advanced_the_cels_that_it_bought_for_its_missing_part(world):
    """It makes 6,000 of its 10,000 CELs, which are all that its 6,000,000 a year pay for."""
    own = seller(energy_mwh=0, cels=10_000, annual_price=6_000_000)
    header = "portfolio,contract,date,operating_mw,operating_mwh,operating_cels"
    Treasury(
        world,
        seller_contracts=table(own),
        indices=book.flat_indices(),
        partial_operation=f"{header}\n{PORTFOLIO},1,2020-01-01,0,0,6000",
    )
    assert "not closed" in advance(world).err
    world.today = "2021-01-15"
    world.load(
        cel_transfers=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},1,2020-12-20,10000,A"
    )
    settle(world, "2020-12")
    held = world.balance(PORTFOLIO, "Liabilities:Held")
    advanced = 4000 * 300 * Decimal("1.16")  # Less than their 600 each by the contract.
    for _ in range(2):
        assert f"{advanced:,}" in advance(world).out
    assert world.balance(PORTFOLIO, "Liabilities:Held") == held + advanced
    world.ok("verify")
