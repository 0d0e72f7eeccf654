import json

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, seller, settle, table


def wants(world, *options):
    result = world.run("ready", PORTFOLIO, *options, "--format", "json")
    return result.status, [
        (each["period"], each["table"], each["missing"], each["blocks"])
        for each in json.loads(result.out)
    ]


def test_a_ready_period_says_so_and_nothing_is_kept(world):
    world.load(**book.tables())
    assert world.ok("ready", PORTFOLIO) == "SLP-1/2017 2020-01 is ready to close.\n"
    assert world.sql("SELECT count(*) FROM closed_period") == [(0,)]


def test_it_lists_the_gaps_of_every_period_and_the_prices_that_the_years_deficit_needs(world):
    plant = seller(
        source="intermittent", capacity_mw=1, offered_cod="2020-11-10", actual_cod="2020-12-01"
    )
    world.load(
        **book.tables(seller_contracts=table(plant)),
        hourly_factors=book.factors(),
        meter=book.meter("2020-12-01", "2020-12-30", 0),
        prices=book.prices("2020-12-01", "2020-12-31", 500),
    )
    world.load(indices="series,date,value,provisional\nINPP,2020-11-01,100,true")
    assert wants(world, "--through", "2020-12") == (
        1,
        [
            ("2020-12", "meter", "2020-12-31", True),
            ("2020", "prices", "2020-11-10 to 2020-11-30", True),
            ("2020", "critical_hours", "2020: until then, days stand in", False),
            ("2020", "indices", "the final value of 2020-11-01", False),
        ],
    )


def test_it_includes_what_a_correction_needs_and_stops_at_the_present(world):
    world.today = "2020-02-20"
    world.load(**book.tables())
    settle(world, "2020-01")
    world.load(seller_contracts=table(seller(offered_cod="2019-11-01", actual_cod="2019-11-01")))
    status, found = wants(world, "--through", "2031-01")
    assert (status, found[0]) == (1, ("2019-11", "indices", "2019-10", True))
    assert found[-1] == ("2020-02", "", "2020-02 has not ended", True)
