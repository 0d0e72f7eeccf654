"""Doubtful inputs, the comparison of a preview, and a close that is bound to its preview."""

import re
from datetime import date
from decimal import Decimal

import pytest

from camara.app.closing import preview
from camara.core.calendar import Month
from camara.settlement.periods import Period
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.shared import shared
from tests.support.today import listed

JANUARY, FEBRUARY = ("2020-01-01", "2020-01-31"), ("2020-02-01", "2020-02-29")
SOLAR = book.table(book.seller(source="intermittent"), book.second_seller())
CONFIRMED = "--reason", "The meter's owner says so", "--user", "planner"


@pytest.fixture
def solar(world):
    """G001 makes 1 MWh an hour, and it is January's statement day."""
    world.today = "2020-02-10"
    readings = {
        "meter": book.meter(*JANUARY, 1),
        "prices": book.prices(JANUARY[0], FEBRUARY[1], 500),
    }
    world.load(**book.tables(seller_contracts=SOLAR), factors=book.factors(), **readings)
    world.add_treasury()
    return world


def reading(mwh, day="2020-01-15"):
    return f"portfolio,contract,date,hour,mwh\n{PORTFOLIO},1,{day},13,{mwh}"


def doubts(world):
    return world.json("doubts", "list", PORTFOLIO)


def closed(world):
    return [period for (period,) in world.sql("SELECT period FROM closed_period ORDER BY close")]


def test_a_reading_in_kwh_is_loaded_and_stops_the_scheduler_until_it_is_corrected(solar):
    loaded = solar.run("import", solar.write(meter=reading(1000)))
    assert (loaded.status, "reads 1,000 MWh on 2020-01-15, hour 13" in loaded.err) == (0, True)
    assert "waits for a person" in solar.run("jobs", "run").out
    assert (closed(solar), listed(solar, "close")) == ([], [])
    assert listed(solar, "confirm_input") == [("2020-02-10", None)]
    solar.load(meter=reading(1))
    solar.run("jobs", "run")
    assert (doubts(solar), closed(solar)) == ([], ["2020-01"])


def test_a_confirmation_holds_for_that_value_alone_and_can_be_taken_back(solar):
    solar.load(meter=reading(11))
    [key] = (each["doubt"] for each in doubts(solar))
    for _ in range(2):
        solar.ok("doubts", "confirm", PORTFOLIO, key.lower(), *CONFIRMED)
    assert listed(solar, "confirm_input") == []
    solar.ok("doubts", "reopen", PORTFOLIO, key, "--user", "approver")
    assert len(listed(solar, "confirm_input")) == 1
    solar.ok("doubts", "confirm", PORTFOLIO, key, *CONFIRMED)
    solar.load(meter=reading(1100))
    assert "no doubtful input" in solar.refused("doubts", "confirm", PORTFOLIO, key, *CONFIRMED)
    [new] = doubts(solar)
    solar.ok("doubts", "confirm", PORTFOLIO, new["doubt"], *CONFIRMED)
    solar.run("jobs", "run")
    assert closed(solar) == ["2020-01"]


def test_a_persons_close_warns_and_a_doubtful_correction_is_flagged_anew(solar):
    solar.load(meter=reading(1000))
    assert "In doubt" in solar.run("ready", PORTFOLIO).err
    assert "Nobody had confirmed" in solar.run("settle", PORTFOLIO, "--through", "2020-01").err
    solar.load(meter=reading("1.5", "2020-01-16"))
    assert doubts(solar) == []
    solar.load(meter=reading(2000, "2020-01-16"))
    assert [each["subject"] for each in doubts(solar)] == ["001"]


def test_a_doubt_of_a_later_month_holds_up_no_close(solar):
    solar.load(meter=reading(1000, "2020-02-05"))
    solar.run("jobs", "run")
    assert (closed(solar), len(doubts(solar))) == (["2020-01"], 1)


@pytest.mark.parametrize(
    ("tables", "problem"),
    [
        ({"meter": reading(10)}, None),
        ({"meter": reading("10.1")}, "its contract comes to 1.003 MWh in a mean hour"),
        ({"meter": reading("2.1"), "details": 2}, None),
        ({"meter": reading("2.2"), "details": 2}, "its plant has 2 MW"),
        ({"meter": reading(40), "details": 50}, None),
        ({"meter": book.meter(*JANUARY, 0)}, "Every reading of contract 001 in 2020-01 is zero"),
        ({"meter": book.meter("2020-02-01", "2020-02-09", 0)}, None),
        ({"meter": book.meter(*JANUARY, 0, avoided=1)}, None),
        ({"prices": book.prices(*JANUARY, 0)}, "Every price of the node 01ABC-230 in 2020-01"),
        ({"indices": "series,date,value\nINPP,2021-01-01,110"}, None),
        ({"indices": "series,date,value\nINPP,2021-01-01,111"}, "INPP jumps from 100 to 111"),
        ({"indices": "series,date,value\nTIIE28,2020-01-15,8.25"}, None),
        ({"indices": "series,date,value\nTIIE28,2020-01-15,72.5"}, "TIIE28 jumps"),
        ({"indices": "series,date,value\nFIX,2020-01-15,2"}, "FIX jumps from 20 to 2 on"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_doubtful(solar, tables, problem):
    if mw := tables.get("details"):
        details = f"portfolio,contract,winning_offer,plant_mw\n{PORTFOLIO},1,A,{mw}"
        tables = tables | {"details": details}
    solar.load(**tables)
    problems = [each["problem"] for each in doubts(solar)]
    assert problem in problems[0] if problem else problems == []


def test_nothing_of_the_baja_book_is_doubtful(world):
    world.ok("import", shared("books/baja/input"))
    [(name,)] = world.sql("SELECT portfolio FROM ledger")
    assert world.json("doubts", "list", name) == []


def test_a_close_is_bound_to_its_preview(solar):
    settle = "settle", PORTFOLIO, "--through", "2020-01"

    def code():
        return re.search(r"--preview (\w+)", solar.run(*settle, "--dry-run").err)[1]

    stale = code()
    solar.load(meter=reading(2))
    assert "has changed since the preview" in solar.refused(*settle, "--preview", stale)
    assert closed(solar) == []
    fresh = code()
    solar.load(meter=reading(2, "2020-02-05"))
    solar.ok(*settle, "--preview", fresh)
    assert "nothing to close" in solar.ok(*settle, "--preview", fresh)
    assert closed(solar) == ["2020-01"]


def compared(world, month):
    found = preview(world.database, world.installation.context(), PORTFOLIO, Period(month))
    return {each.contract: each for each in found.contracts}


def test_the_preview_splits_each_change_into_volume_price_and_corrections(solar):
    solar.ok("settle", PORTFOLIO, "--through", "2020-01")
    solar.today = "2020-03-06"
    # The peso weights put 30% of a price on last month's inflation, so 10% of it adds 3%.
    solar.load(meter=book.meter(*FEBRUARY, 2), indices="series,date,value\nINPP,2020-01-01,110")
    solar.load(meter=reading(2))
    rows, per_mwh = compared(solar, Month(2020, 2)), Decimal(12_000_000) / 8784
    solar_plant, firm_plant = rows["001"], rows["002"]

    assert solar_plant.last_period == round(744 * per_mwh, 2)
    assert abs(solar_plant.by_volume - (2 * 696 - 744) * per_mwh) < Decimal("0.02")
    assert abs(solar_plant.by_price - 2 * 696 * per_mwh * Decimal("0.03")) < Decimal("0.02")
    assert abs(solar_plant.by_corrections - per_mwh) < Decimal("0.02")
    assert solar_plant.stands_out == "+93% on the period before"
    assert (firm_plant.by_volume, firm_plant.by_price, firm_plant.stands_out) == (0, 15_000, "")
    assert rows["004"].by_other < 0, "the fee has no quantity"
    for row in rows.values():
        parts = row.by_volume + row.by_price + row.by_other + row.by_corrections
        assert parts == row.difference == row.this_period - row.last_period


def test_a_change_that_last_year_also_had_does_not_stand_out(world):
    world.today = "2021-02-08"
    days = {"meter": book.meter("2020-02-01", "2020-12-31", 1), "first": book.meter(*JANUARY, 2)}
    days |= {"last": book.meter("2021-01-01", "2021-01-31", 2)}
    prices = book.prices("2020-01-01", "2021-01-31", 500)
    world.load(**book.tables(seller_contracts=SOLAR), factors=book.factors(), prices=prices, **days)
    book.settle(world, "2020-12")
    row = compared(world, Month.of(date(2021, 1, 1)))["001"]
    assert (row.this_period, row.stands_out) == (row.last_year, "")
    assert row.difference > row.last_period * Decimal("0.99")
