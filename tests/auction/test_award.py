"""Awards from the command line: adjustments, rounds, refusals, and what is written."""

import io
import json
import random
from decimal import Decimal

import highspy
import pytest
from pypdf import PdfReader

from benchmarks.auction import write_auction as write_large_auction
from camara.core.calendar import Month
from camara.sandbox.auction import SELLERS, write_auction, write_cuts
from camara.sandbox.book import Book
from tests.support.auction import BANDS, OFFERS, TERMS, by, elastic, rows
from tests.support.world import camara

ENERGY = rows(BANDS, *elastic("energy", 100, 100))
TWO = rows(OFFERS, "A,G001,0,100,0,8000", "B,G002,0,100,0,8500")


def test_a_bid_is_cut_to_the_maximum_price_and_made_elastic(auctions):
    found = auctions.award(
        sale_offers=TWO,
        purchase_bands=rows(BANDS, "S001,energy,50,130", "S001,energy,50,82"),
        limits=rows("product,max_price", "energy,100"),
    )
    steps = [(each["quantity"], each["price"]) for each in found["bands"]]
    assert steps == [("20", "100"), ("20", "95"), ("10", "90"), ("30", "82"), ("20", "80")]
    assert (found["winners"], found["surplus"]) == (["A"], "860.00")


def test_each_offer_that_does_not_win_is_told_why(auctions):
    found = auctions.award(
        sale_offers=rows(
            f"{OFFERS},exclusive_group,requires,received_hours,offered_cod",
            "A,G001,0,100,0,1000,x,,1,",
            "B,G001,0,100,0,2000,x,,2,",
            "C,G001,0,100,0,1,,B,4,",
            "D,G001,0,1,0,1,,,3,",
            "E,G002,0,100,0,20001,,,,",
            "F,G002,0,10,0,1,,E,,",
            "G,G002,0,10,0,1,,,,2022-01-02",
            "H,G002,0,100,0,3000,,,,",
        ),
        purchase_bands=ENERGY,
        limits=rows("product,max_price", "energy,200"),
        terms=rows(f"{TERMS},udi", "SLP-1/2017,2020-01-01,,1"),
        # The larger of A and B needs 303,000, and D would need 30 more.
        bonds=rows("party,bond", "G001,303029.99", "G002,9000000"),
    )
    assert by("reason", found["offers"]) == {
        "A": "",
        "B": "A wins in its exclusive group",
        "C": "the bid bond of 303,029.99 does not cover it",
        "D": "the bid bond of 303,029.99 does not cover it",
        "E": "its price is above the maximum of 20,000.00",
        "F": "it requires E, which is discarded",
        "G": "its COD is outside 2019-01-01 – 2022-01-01",
        "H": "it would cost at least what it adds",
    }
    assert by("fate", found["bonds"], "party") == {
        "G001": "held until it signs",
        "G002": "returned",
    }


def test_a_buyers_bid_shrinks_to_what_its_bond_backs(auctions):
    found = auctions.award(
        sale_offers=TWO,
        purchase_bands=ENERGY + "C001,energy,100,\nC002,energy,100,\nC003,energy,100,\n",
        terms=rows(f"{TERMS},udi", "SLP-1/2017,,,2"),
        # Each needs 6,000. The first backs a quarter, and the second twice that.
        bonds=rows("party,bond,reduction", "G001,999999,", "C001,1500,", "C002,1500,9999"),
    )
    assert found["volumes"][1]["accepted_demand"] == "175"


def test_rounds_go_on_while_the_surplus_grows_by_more_than_one_percent(auctions):
    def after(*cuts, threshold="50%", options=()):
        found = auctions.award(
            *options,
            sale_offers=TWO,
            purchase_bands=ENERGY,
            terms=rows(TERMS, f"SLP-1/2017,,{threshold}"),
            cuts=rows("round,offer,annual_price", *cuts),
        )
        return found["status"], found["winners"], found["annual_cost"]

    assert after("1,B,7000", threshold="11.11%") == ("awarded", ["A"], "8000.00")
    assert after() == ("awaiting price cuts", ["A"], "8000.00")
    assert after(options=["--final"]) == ("awarded", ["A"], "8000.00")
    assert after("1,B,7990") == ("awarded", ["A"], "8000.00")
    assert after("1,B,7989.99") == ("awaiting price cuts", ["B"], "7989.99")
    assert after("1,B,7000", "2,A,6990", "3,A,1") == ("awarded", ["B"], "7000.00")


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"o": ["A,G001,0,1,0,1,Z"]}, "row 2, column requires, value 'Z': there is no such offer"),
        (
            {"o": ["A,G001,0,1,0,1,B", "B,G001,0,1,0,1,A"]},
            "row 3, column requires, value 'A': this closes",
        ),
        ({"o": ["A,G001,0,1,0,1,A"]}, "row 2, column requires, value 'A': this closes a cycle"),
        ({"o": ["A,G001,0,-1,0,1,"]}, "row 2, column energy_mwh, value '-1'"),
        ({"o": ["A,G001,0,0,0,1,"]}, "row 2, column energy_mwh"),
        ({"o": ["A,G001,0,1,0,1,", "A,G002,0,1,0,1,"]}, "row 3, column offer"),
        ({"b": rows(BANDS, "S001,cel,-5,1")}, "row 2, column quantity, value '-5'"),
        ({"b": rows(BANDS, "S001,cel,5,1", "C001,energy,5,")}, "row 3, column product"),
        ({"copy": ENERGY}, "already gives this"),
        ({"z": rows("zone_kind,zone,parent", "export,N,S", "export,S,N")}, "row 3, column parent"),
        ({"z": rows("zone_kind,zone,parent", "export,N,S")}, "there is no such export zone"),
        ({"z": rows("zone_kind,zone,delta_pml", "price,N,1")}, "row 2, column price_zone"),
        ({"c": rows("round,offer,annual_price", "1,A,99.51")}, "a cut of at least 0.5%"),
        ({"c": rows("round,offer,annual_price", "2,A,1")}, "the round before this one"),
        ({"u": rows(f"{OFFERS},indexation", "U,G001,0,1,0,1,USD")}, "an offer in dollars needs"),
        ({"g": rows("party,bond", "G001,5")}, "needs the udi"),
        ({"b": BANDS}, "needs the table purchase_bands"),
    ],
)
def test_what_cannot_be_awarded_is_refused_by_row(auctions, tables, fault):
    offers = rows(f"{OFFERS},requires", *tables.get("o", ["A,G001,0,1,0,100,"]))
    assert fault in auctions.refused(**{"b": ENERGY} | tables | {"o": offers})


def test_a_solve_that_runs_out_of_time_says_so_and_writes_no_contracts(tmp_path):
    write_large_auction(tmp_path / "offers", 60, seed=1)
    stale = tmp_path / "out" / "contracts" / "seller_contracts.csv"
    stale.parent.mkdir(parents=True)
    stale.write_text("of an earlier award")
    command = "auction", "award", tmp_path / "offers", "--time-limit", 0, "--out", tmp_path / "out"
    result = camara(*command)
    assert (result.status, "optimal" in result.out, stale.exists()) == (1, False, False)
    assert "Stopped by the time limit" in result.out
    stopped = json.loads((tmp_path / "out" / "report.json").read_text())
    best = json.loads(camara(*command[:3], "--format", "json").out)
    assert (stopped["proof"]["optimal"], best["proof"]["optimal"]) == (False, True)
    assert (
        Decimal(stopped["surplus"]) + Decimal(stopped["proof"]["gap"])
        >= Decimal(best["surplus"])
        > 0
    )


def test_the_award_is_written_the_same_for_any_order_of_rows_and_opens_its_portfolio(world):
    book, offers = Book(Month(2020, 1), sellers=SELLERS), world.folder / "offers"
    write_auction(offers, book)
    write_cuts(offers, book)

    def written(name):
        world.ok("auction", "award", offers, "--final", "--out", out := world.folder / name)
        return {path.name: path.read_bytes() for path in out.rglob("*.*") if path.stem != "parties"}

    first = written("first")
    for path in offers.iterdir():
        header, *lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join([header, *random.Random(1).sample(lines, len(lines))]))
    assert written("second") == first

    found, highs = json.loads(first["report.json"]), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(world.folder / "first" / "model.mps"))
    highs.run()
    assert -highs.getInfo().objective_function_value == pytest.approx(float(found["surplus"]))
    text = "".join(page.extract_text() for page in PdfReader(io.BytesIO(first["report.pdf"])).pages)
    assert all(each in text for each in (*found["winners"], "Oferta y demanda", "supera el máximo"))

    world.ok("import", world.folder / "first" / "contracts")
    prices = dict(
        world.sql(
            "SELECT winning_offer, annual_price FROM seller_contracts "
            "JOIN contract_details USING (contract)"
        )
    )
    assert prices == {n: Decimal(by("annual_price", found["offers"])[n]) for n in found["winners"]}
    [(basic,), (second,), _] = world.sql(
        "SELECT reference_value FROM buyer_contracts ORDER BY party"
    )
    assert round(second / basic, 4) == Decimal("0.12")
    assert "award the auction first" in world.refused("import", offers)

    (offers / "bonds.csv").write_text(
        rows("party,bond,signed", *(f"G00{n},{10**10},{n != 1}" for n in range(1, SELLERS + 1)))
    )
    unsigned = written("third")
    assert by("fate", json.loads(unsigned["report.json"])["bonds"], "party")["G001"] == "forfeited"
    assert (
        b"G001" in first["seller_contracts.csv"],
        b"G001" in unsigned["seller_contracts.csv"],
    ) == (True, False)


def test_contracts_that_would_not_import_are_not_written(auctions, tmp_path):
    terms = rows(TERMS, "SLP-1/2017,2020-01-01,")
    result = auctions.run("--out", tmp_path / "out", offers=TWO, bands=ENERGY, terms=terms)
    assert "until sale_offers gives source for A, node for A, price_zone for A" in result.err
    assert sorted(p.name for p in (tmp_path / "out").iterdir()) == [
        "model.mps",
        "report.json",
        "report.pdf",
    ]


def test_a_place_that_cannot_be_written_in_is_refused_before_the_solve(auctions, tmp_path):
    (file := tmp_path / "file").write_text("")
    for out in (file, file / "award"):
        result = auctions.run("--out", out, offers=TWO, bands=ENERGY)
        assert (result.status, result.out, "is not a folder" in result.err) == (2, "", True)


def test_it_says_when_too_many_choices_tie_to_compare_them_all(auctions, monkeypatch):
    monkeypatch.setattr("camara.auction.selection.MOST_COMPARED", 2)
    free = rows(OFFERS, *(f"{n},G001,0,{100 + n},0,0" for n in range(3)))
    assert "Only the solver's best 2 were compared" in auctions.run(offers=free, bands=ENERGY).err
