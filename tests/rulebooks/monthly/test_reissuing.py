import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, lines, party, seller, settle, table
from tests.support.treasury import G001, G002, S001, Treasury

DEARER = table(seller(annual_price=13_200_000))


@pytest.fixture
def treasury(world):
    made = Treasury(world)
    world.today = "2020-02-12"
    return made


def reissue(world, fuf, *options):
    return world.run("reissue", fuf, "--reason", "A wrong price", *options, "--user", "planner")


def test_a_wrong_invoice_is_replaced_under_its_fuf_together_with_the_buyers(treasury, world):
    world.load(seller_contracts=DEARER)
    assert reissue(world, G001).status == 0
    assert "already reissued" in reissue(world, G001).out
    assert lines(world)["0202002G001117001-A01010"] == (G001, "1100000.00", "176000.00")
    assert {
        row["fuec"][7:11]: (row["issued"], row["due"])
        for row in world.json("statements", PORTFOLIO)
    } == {
        "G001": ("2020-02-12", "2020-02-24"),
        "G002": ("2020-02-10", "2020-02-24"),
        "S001": ("2020-02-12", "2020-02-17"),
        "C001": ("2020-02-12", "2020-02-17"),
    }
    assert world.sql(
        "SELECT amount FROM issued_document WHERE fuf = :f ORDER BY close", f=G001
    ) == [(1_000_000,), (1_100_000,)]

    world.ok("sandbox", "invoice", PORTFOLIO)
    treasury.collect()
    treasury.pay()
    assert (treasury.paid(), treasury.open()) == ([(G001, "1276000.00"), (G002, "580000.00")], {})
    world.today = "2020-03-09"
    assert settle(world, "2020-02")[0]["corrections"] == 0
    world.ok("verify")


def test_once_a_changed_invoice_is_due_or_paid_only_a_note_can_correct_it(treasury, world):
    world.load(seller_contracts=DEARER)
    before = lines(world)
    treasury.transfer("S001", "1", S001)
    treasury.sync()
    assert "money has moved on it" in reissue(world, G001).err
    world.today = "2020-02-17"
    assert "fell due on 2020-02-17" in reissue(world, G001).err
    assert lines(world) == before


def test_a_late_replacement_is_paid_in_the_next_cycle_and_may_leave_amounts_to_the_notes(
    treasury, world, tmp_path
):
    world.load(seller_contracts=DEARER, parties=table(party("G001", name="NOMBRE CORRECTO")))
    world.today = "2020-02-18"
    assert reissue(world, G001, "--same-amounts").status == 0
    [replacement] = world.json("statements", PORTFOLIO, "--party", "G001", "--save", tmp_path)
    assert (replacement["net"], replacement["due"]) == ("1160000.00", "2020-03-23")
    assert "NOMBRE CORRECTO" in (tmp_path / "0202002G001117001.xml").read_text()
    world.today = "2020-03-09"
    settle(world, "2020-02")
    assert lines(world)["0202002G001117001-A01011"][1] == "100000.00"
    world.ok("verify")


def test_a_reissue_undoes_its_statements_notes_set_off_and_hold(world):
    Treasury(world, partial_operation=book.working("2020-01-01", 6588))
    world.today = "2020-03-09"
    world.load(seller_contracts=table(seller(annual_price=11_000_000.07)))
    settle(world, "2020-02")
    for price in (12_500_000.01, 12_000_000):
        world.load(seller_contracts=table(seller(annual_price=price)))
        assert reissue(world, "0202003G001117001F").status == 0
        world.ok("verify")
    assert [ful for ful in lines(world) if not ful.endswith("0")] == []
    assert world.balance(PORTFOLIO, "Liabilities:Held") == -580_000
    assert "A later period is closed" in reissue(world, G001).err


def test_an_unknown_document_is_named(world):
    world.load(**book.tables())
    world.add_treasury()
    assert f"There is no document {G001}" in reissue(world, G001).err
