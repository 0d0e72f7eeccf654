"""The operating fee and the rate of IVA hold from a date, and CELs count for their own year."""

import pytest
from lxml import etree

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, lines, portfolio, seller, settle, table

CELS = "portfolio,contract,date,cels,reference"


@pytest.fixture
def closed(world):
    """January and February, each with a fee of 1% of C001's 375,000."""
    world.today = "2020-05-20"
    world.load(**book.tables())
    settle(world, "2020-02")
    return world


def fees(world):
    rows = world.csv("lines", PORTFOLIO)
    return [(row["period"], row["amount"]) for row in rows if row["code"] == "A0501"]


def test_a_dated_fee_leaves_the_months_before_it_alone(closed):
    closed.load(portfolios=table(portfolio(fee_rate="0.02", valid_from="2020-04-01")))
    settle(closed, "2020-04")
    assert [amount for _, amount in fees(closed)] == ["-3750.00"] * 3 + ["-7500.00"]
    closed.ok("replay")


def test_a_fee_dated_in_a_closed_month_corrects_from_there(closed):
    closed.load(portfolios=table(portfolio(fee_rate="0.02", valid_from="2020-02-01")))
    settle(closed, "2020-03")
    assert sorted(fees(closed)) == [
        ("2020-01", "-3750.00"),
        ("2020-02", "-3750.00"),
        ("2020-02", "-3750.00"),
        ("2020-03", "-7500.00"),
    ]


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"fee_rate": "0.02"}, "give the new one's first month in valid_from"),
        ({"valid_from": "2020-04-15"}, "expected the first day of a month"),
        ({"valid_from": "2020-04-01", "base_fix": 21}, "valid_from dates only the fee_rate"),
    ],
)
def test_a_fee_with_no_date_or_a_date_that_would_be_ignored_is_refused(closed, changes, problem):
    assert problem in closed.refused("import", closed.write(portfolios=table(portfolio(**changes))))


def test_a_month_before_the_first_fee_cannot_close(world):
    world.load(**book.tables(portfolios=table(portfolio(valid_from="2020-02-01"))))
    assert "the fee rate of 2020-01" in world.run("ready", PORTFOLIO).out
    assert "no fee rate for 2020-01" in world.refused("settle", PORTFOLIO, "--through", "2020-01")


def change_iva(world, day):
    changes = f"[tax]\nchanges = [{{ valid_from = {day}, iva_rate = 0.08 }}]\n"
    (world.home / "rules.toml").write_text(changes)


def test_a_change_of_iva_goes_by_the_period_and_not_by_the_day_of_its_close(closed):
    change_iva(closed, "2020-04-01")
    settle(closed, "2020-04")
    found = lines(closed, "--party", "G001")
    assert [iva for _, _, iva in found.values()] == ["160000.00"] * 3 + ["80000.00"]
    closed.ok("replay")


def test_the_complement_of_a_note_over_two_rates_has_both(closed):
    change_iva(closed, "2020-03-01")
    settle(closed, "2020-03")
    closed.load(seller_contracts=table(seller(annual_price=13_200_000)))
    settle(closed, "2020-04")
    # Three quarters of 100,000 more in each month: two at 16%, and one at 8%.
    owed = 150_000 + 24_000 + 75_000 + 6_000
    closed.ok("sandbox", "deposit", PORTFOLIO, "S001", owed, "--concept", "0202005CDEC117003D")
    closed.ok("bank", "sync")
    closed.ok("cfdi", "stamp")
    [(xml,)] = closed.sql(
        "SELECT content FROM cfdi_issued JOIN archived_file ON sha256 = xml WHERE close IS NULL"
    )
    taxes = etree.fromstring(xml).iterfind(".//{*}TrasladoDR")
    assert [tuple(map(each.get, ("BaseDR", "TasaOCuotaDR", "ImporteDR"))) for each in taxes] == [
        ("150000.00", "0.160000", "24000.00"),
        ("75000.00", "0.080000", "6000.00"),
    ]


@pytest.fixture
def short(world):
    """A seller of 12,000 CELs a year at 100 each, which has delivered 11,000 in 2020."""
    world.today = "2021-02-08"
    plant = seller(energy_mwh=0, cels=12_000, annual_price=1_200_000, offered_cod="2020-01-01")
    delivered = f"{CELS}\n{PORTFOLIO},1,2020-12-20,11000,A"
    world.load(**book.tables(seller_contracts=table(plant), cel_transfers=delivered))
    return world


def delivered(world, year):
    return world.json("obligations", PORTFOLIO, "--year", year)[0]["cels_delivered"]


def test_cels_declared_in_januarys_first_week_count_for_the_year_before_and_are_paid_once(short):
    rows = f"{PORTFOLIO},1,2021-01-07,1000,B,2020\n{PORTFOLIO},1,2021-01-20,300,C,"
    short.load(cel_transfers=f"{CELS},year\n{rows}")
    settle(short, "2021-01")
    assert (delivered(short, 2020), delivered(short, 2021)) == (12_000, 300)
    found = lines(short, "--party", "G001")
    assert found["1202101G001117001-B03010"][1] == "100000.00"
    assert found["0202102G001117001-A03010"][1] == "30000.00"
    assert short.json("position", PORTFOLIO)["parties"][0]["cels"] == "12300"
    short.ok("verify")


def test_an_early_transfer_with_no_year_is_brought_to_treasury_until_it_has_one(short):
    short.load(cel_transfers=f"{CELS}\n{PORTFOLIO},1,2021-01-05,1000,B")
    doubt = "CEL transfer B of 2021-01-05 may be for 2020"
    assert any(doubt in each["task"] for each in short.json("today"))
    short.load(cel_transfers=f"{CELS},year\n{PORTFOLIO},1,2021-01-05,1000,B,2021")
    assert not any(doubt in each["task"] for each in short.json("today"))


@pytest.mark.parametrize(
    "row", ["2021-01-08,1,B,2020", "2021-01-05,1,B,2019", "2020-12-31,1,B,2021"]
)
def test_any_other_year_is_refused(short, row):
    folder = short.write(cel_transfers=f"{CELS},year\n{PORTFOLIO},1,{row}")
    assert "up to January 7, the year before" in short.refused("import", folder)
