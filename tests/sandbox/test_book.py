import pytest

from camara.core.calendar import Month
from camara.sandbox.book import Book


@pytest.mark.parametrize(
    "book",
    [
        Book(Month(2019, 10), seed=1, sellers=5, buyers=7),
        Book(Month(2023, 12), seed=2, sellers=2, buyers=1),
    ],
    ids=["a day of 25 hours", "a new year"],
)
def test_a_generated_portfolio_leaves_the_ledger_neutral(world, tmp_path, book):
    book.write_contracts(tmp_path / "book")
    last = book.first_month + 1
    for month in book.first_month.through(last):
        book.write_month(tmp_path / "book" / str(month), month)
    world.ok("import", tmp_path / "book")
    world.ok("settle", book.portfolio, "--through", last, "--backdate")
    position = world.json("position", book.portfolio)
    assert (position["neutral"], len(position["parties"])) == (True, book.sellers + book.buyers)
    assert all(party["mwh"] != "0.000" for party in position["parties"])
    world.ok("verify")
