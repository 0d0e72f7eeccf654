from decimal import Decimal

from tests.support import little_book as book
from tests.support.contract_life import billed, carry_out, check_books, contract, follow_up, tables
from tests.support.little_book import PORTFOLIO


def consent(world, number, on, *more):
    return contract(world, "novation consent", number, "--on", on, "--reference", "Carta", *more)


def test_old_contracts_join_with_every_consent_and_balances_that_net_to_zero(world):
    world.today = "2020-10-20"
    world.add_treasury()
    # Prices rise 10% in January, and are still indexed from the offered COD.
    inflation = "".join(f"\nINPP,2020-{month:02}-01,110" for month in range(1, 13))
    assert "awaiting the buyers" in contract(world, "novation start", world.write(**tables())).out
    world.load(indices=f"series,date,value{inflation}")
    assert "wait for their novation" in world.refused("settle", PORTFOLIO, "--through", "2020-09")
    assert "once every buyer has consented" in consent(world, 1, "2020-08-03").err
    assert "is refused" in consent(world, 3, "2020-08-03", "--refuses").out
    contract(world, "novation start")
    for number in (3, 4):
        consent(world, number, "2020-08-03")
    assert "it is lapsed" in consent(world, 1, "2020-09-15").err
    consent(world, 1, "2020-09-14")
    assert "is agreed. Its deadline is 2020-11-19" in consent(world, 2, "2020-09-14").out
    assert follow_up(world) == ["Complete the novation by 2020-11-19."]

    contract(world, "novation balance", 1, "--amount", "1,000.50")
    complete = ("novation complete", "--from", "2020-11")
    assert "they leave 1,000.50" in contract(world, *complete).err
    contract(world, "novation balance", 3, "--amount", "-1000.50")
    carry_out(world, contract(world, *complete))
    assert "already administers" in contract(world, "novation start").err
    assert world.balance(PORTFOLIO, "Assets:Receivable:S001") == Decimal("1000.50")
    assert world.balance(PORTFOLIO, "Liabilities:Payable:G001") == Decimal("-1000.50")

    world.today = "2021-01-15"
    closed = book.settle(world, "2020-12")
    assert [each["period"] for each in closed] == ["2020-11", "2020-12", "2020"]
    assert billed(world, "2020-11")[1] == "1030000.00"
    assert world.json("obligations", PORTFOLIO, "--year", 2020)[0]["energy_mwh"] == "1464.000"
    check_books(world)


def test_a_novation_that_was_withdrawn_takes_no_consent_and_can_start_again(world):
    world.today = "2020-10-20"
    world.add_treasury()
    contract(world, "novation start", world.write(**tables()))
    consent(world, 3, "2020-08-03")
    assert contract(world, "novation withdraw").status == 0
    assert consent(world, 4, "2020-08-03").status == 1
    assert "awaiting the buyers" in contract(world, "novation start").out
