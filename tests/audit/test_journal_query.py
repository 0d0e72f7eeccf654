from contextlib import closing
from decimal import Decimal

import pytest

from tests.support.little_book import PORTFOLIO
from tests.support.treasury import G001, S001, Treasury
from tests.support.world import World


@pytest.fixture(scope="module")
def paid(server, tmp_path_factory):
    """S001 has paid January with 100 pesos too many, and the house has paid what it could."""
    with server.database() as url, closing(World(tmp_path_factory.mktemp("paid"), url)) as world:
        treasury = Treasury(world)
        treasury.transfer("S001", "1305100", S001)
        treasury.sync()
        treasury.collect()
        treasury.pay()
        yield world


def causes(world, *filters):
    rows = world.json("journal", PORTFOLIO, *filters)
    assert sum(Decimal(row["amount"]) for row in rows) == 0
    return list({row["seq"]: row["cause"] for row in rows}.values())


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        (("--folio", S001.lower()), [S001, "B1"]),
        (("--folio", "0202002S001117003-A01010"), [S001, "B1"]),
        (("--folio", "0202002G001117001"), [G001, "0202002G001117001", G001]),
        (("--folio", "b1"), ["B1", "B1"]),
        (("--folio", "DEVOLUCION-B1", "--to", "2020-02-17"), ["B1"]),
        (("--party", "s001", "--to", "2020-02-17"), [S001, "0202002S001117003", "B1"]),
        (("--party", "G001", "--from", "2020-02-11"), [G001]),
        (("--party", "G001", "--actor", "planner"), [G001]),
        (("--account", "liabilities:operator"), ["0202002CDEC117004F"]),
        (("--account", "Liabilities:Held"), []),
        (("--amount", "-1,305,100.00"), ["B1", "B1"]),
        (("--amount", "1305000"), [S001, "B1"]),
        (("--amount", "0"), []),
        (("--known-at", "2020-01-01"), []),
    ],
)
def test_a_search_gives_whole_entries(paid, filters, expected):
    assert causes(paid, *filters) == expected


def test_pages_follow_one_another_until_nothing_is_left(paid):
    search = ("journal", PORTFOLIO, "--account", "Assets", "--format", "csv")
    after, pages = ["0"], []
    while after:
        page = paid.run(*search, "--limit", 2, "--after", *after)
        pages.append(page.out.splitlines()[1:])
        after = page.err.partition("--after")[2].split()
    assert [row for page in pages for row in page] == paid.ok(*search).splitlines()[1:]
    assert {len({row.split(",")[0] for row in page}) for page in pages[:-1]} == {2}
    assert pages[-1]


def test_an_unknown_folio_gets_the_nearest(paid):
    assert f"The nearest: {G001}" in paid.refused("journal", PORTFOLIO, "--folio", f"{G001}X")


@pytest.mark.parametrize(
    "wrong", [("--limit", 0), ("--after", 2**63), ("--amount", "NaN"), ("--known-at", "yesterday")]
)
def test_a_value_that_makes_no_sense_is_wrong_usage(paid, wrong):
    result = paid.run("journal", PORTFOLIO, *wrong)
    assert (result.status, wrong[0] in result.err) == (2, True)
