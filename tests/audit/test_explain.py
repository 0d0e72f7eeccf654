from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, seller, settle, table
from tests.support.treasury import G001, S001

ENERGY = "0202002G001117001-A0101"


def sections(world, *arguments):
    return {
        each["title"].partition(" (")[0].partition(",")[0]: each["rows"]
        for each in world.json("explain", *arguments)["sections"]
    }


@pytest.fixture
def corrected(world):
    """January of an intermittent plant, one hour of which February's statement corrects."""
    world.load(
        **book.tables(seller_contracts=table(seller(source="intermittent", energy_mwh=12_000))),
        hourly_factors=book.factors(-10),
        meter=book.meter("2020-01-01", "2020-02-29", 1),
        prices=book.prices("2020-01-01", "2020-02-29", 500),
    )
    settle(world, "2020-01")
    world.load(correction=f"portfolio,contract,date,hour,mwh\n{PORTFOLIO},1,2020-01-15,7,3.5")
    settle(world, "2020-02")
    return world


def test_a_line_shows_its_formula_and_the_hours_that_it_saw_down_to_their_file_and_row(corrected):
    for version, mwh, file, row in (
        (0, "744", "meter.csv", 344),
        (1, "746.5", "correction.csv", 2),
    ):
        found = sections(corrected, f"{ENERGY}{version}".lower(), "--hours")
        assert found["Formula"][-1]["numbers"] == f"1000 × {mwh}"
        assert found["Line"][0]["section"] == "Auction Manual 4.9.2(d)"
        assert sum(Decimal(each["mwh"]) for each in found["Input: meter"]) == Decimal(mwh)
        [hour] = (
            each
            for each in found["Input: meter"]
            if (each["date"], each["hour"]) == ("2020-01-15", 7)
        )
        assert (hour["file"].rpartition("/")[2], hour["row"]) == (file, row)
        assert [(each["billed"], each["stood_at"]) for each in found["Versions"]] == [
            ("744000.00", "744000.00"),
            ("2500.00", "746500.00"),
        ]
    assert {each["series"] for each in found["Input: indices"]} == {"FIX", "INPP", "US_PPI"}


def test_a_buyers_line_leads_to_the_sellers_lines_as_they_stood(corrected):
    stood = [
        sections(corrected, f"0202002S001117003-A0101{n}")["The sellers' lines"] for n in (0, 1)
    ]
    assert [[(each["ful"], each["amount"]) for each in rows] for rows in stood] == [
        [(f"{ENERGY}0", "744000.00")],
        [(f"{ENERGY}1", "746500.00")],
    ]


def test_every_folio_can_be_printed(corrected):
    rows = corrected.csv("lines", PORTFOLIO, "--period", "2020-02", "--party", "C001")
    for folio in {part for row in rows for part in (row["ful"], row["fuf"], row["ful"][:17])}:
        assert "Postings" in corrected.ok("explain", folio)


def test_a_document_leads_to_its_cfdi_and_bank_line_and_each_leads_back(paid, world):
    for fuf, line, amount in ((G001, "B3", "-1160000.00"), (S001, "B1", "1305000.00")):
        found = sections(world, fuf)
        assert [(each["line"], each["amount"]) for each in found["Bank lines"]] == [(line, amount)]
        assert {each["account"] for each in found["Postings"]} > {
            "Assets:Bank",
            "Equity:Clearing:A0101",
        }
        assert [each["folio"] for each in sections(world, line)["What it paid"]] == [fuf]
        for cfdi in found["CFDIs"]:
            assert sections(world, cfdi["uuid"])["Document"][0]["fuf"] == fuf
    assert sections(world, paid.orders()[0]["order"])["Orders"][0]["approved_by"] == "approver"


def test_an_unknown_folio_gets_the_nearest_ones(corrected):
    assert f"The nearest are: {ENERGY}1, " in corrected.refused(
        "explain", "0202002G0O1117001-A01011"
    )
    assert "The nearest are: 0202002G001117001F" in corrected.refused(
        "explain", "0202002G001117011F"
    )
    assert corrected.refused("explain", "%'; --") == 'Error: There is no "%\'; --".\n'
