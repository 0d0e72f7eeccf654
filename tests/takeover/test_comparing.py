import json

import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO

G001, G002 = "0202002G001117001-A01010", "0202002G002117002-A01010"


@pytest.fixture
def january(world):
    """Three months are closed, and March corrects the two before. Returns January's lines."""
    world.load(**book.tables())
    book.settle(world, "2020-02")
    world.load(seller_contracts=book.table(book.seller(annual_price=12_000_120)))
    book.settle(world, "2020-03")
    return world.ok("lines", PORTFOLIO, "--period", "2020-01", "--format", "csv")


def compared(world, text, *options):
    return world.run("compare", PORTFOLIO, world.write(theirs=text) / "theirs.csv", *options)


def problems(world, text):
    result = compared(world, text, "--format", "json")
    found = {row["ful"]: row["problem"] for row in json.loads(result.out)}
    assert result.status == bool(found)
    return found


def test_only_the_periods_that_the_table_covers_are_compared(world, january):
    assert problems(world, january) == {}
    march = world.ok("lines", PORTFOLIO, "--period", "2020-03", "--format", "csv")
    assert problems(world, march) == {}


def test_each_line_that_differs_or_that_one_side_lacks_is_listed_with_our_steps(world, january):
    theirs = january.replace("1000000.00,160000.00", "1000000.01,160000.00")
    theirs = theirs.replace("-3750.00,-600.00", "-3750.00,-600.01").replace(
        G002, G002.replace("A0101", "A0102")
    )
    assert problems(world, theirs) == {
        G001: "the amount differs",
        next(row[:24] for row in january.splitlines() if "-3750.00" in row): "the IVA differs",
        G002: "only in our books",
        G002.replace("A0101", "A0102"): "only in the file",
    }
    assert f"How we reach {G001}" in compared(world, theirs).out


def test_by_code_a_charge_is_compared_with_all_its_corrections(world, january):
    found = problems(world, "contract,period,code,amount\n1,2020-01,A0101,1000010\n")
    assert set(found.values()) == {"only in our books"}
    assert not any("G001" in ful for ful in found)


def test_a_line_of_another_portfolio_or_a_file_with_no_lines_is_refused(world, january):
    assert "row 2" in compared(world, "ful,amount\n0202002G001116001-A01010,1\n").err
    assert "must hold lines" in compared(world, "ful,amount\n").err
