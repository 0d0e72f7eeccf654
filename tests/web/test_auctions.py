import io
import zipfile

from tests.support import little_book as book
from tests.support.auction import BANDS, OFFERS, elastic, rows
from tests.support.little_book import PORTFOLIO


def test_an_award_is_kept_with_its_inputs_and_shown_in_spanish(site):
    site.add("ana", "treasury")
    program = site.with_token("ana")
    tables = {
        "../offers.csv": rows(OFFERS, "<A>,G001,0,100,0,8000", "B,G002,0,100,0,8500"),
        "bands.csv": rows(BANDS, *elastic("energy", 100, 100)),
    }
    answer = program.write(
        "/auctions/award", None, [("files", each) for each in tables.items()]
    ).json()
    assert (answer["outcome"], answer["economic_surplus"]) == ("awarded", "1000.00")
    assert program.read("/auctions/1/file", format="json").json()["winners"] == ["<A>"]
    names = zipfile.ZipFile(io.BytesIO(program.read("/auctions/1/files").content)).namelist()
    assert (len(names), "model.mps" in names, any("../" in name for name in names)) == (
        5,
        True,
        False,
    )
    assert "adjudicada" in site.logged_in("ana").get("/auctions").text
    site.world.ok("verify")


def test_an_award_opens_its_portfolio_and_is_then_final(site, world):
    site.add("ana", "treasury")
    program = site.with_token("ana")
    offers = f"{OFFERS},source,node,price_zone,offered_cod"
    tables = {
        "offers.csv": rows(offers, "A,G001,0,100,0,8000,firm,01ABC-230,CENTRO,2027-01-01"),
        "bands.csv": rows(BANDS, "S001,energy,100,1000"),
        "terms.csv": f"auction,standard_cod,threshold\n{PORTFOLIO},2027-01-01,\n",
    }

    def award():
        return program.write("/auctions/award", None, [("files", each) for each in tables.items()])

    answers = [award() for _ in range(2)]
    assert [each.status_code for each in answers] == [200, 200], answers[0].text
    assert [n["offer"] for n in program.read("/auctions/2").json()["items"]] == ["A"]
    assert [n["subject"] for n in world.json("today") if n["do"] == "open_portfolio"] == ["2"]
    lacking = [
        ("files", (f"{name}.csv", book.tables()[name])) for name in ("parties", "portfolios")
    ]
    assert "has replaced" in program.write("/auctions/1/open", None, lacking).text
    assert program.write("/auctions/2/open").status_code == 422
    assert program.write("/auctions/2/open", None, lacking).status_code == 200
    assert [n["role"] for n in world.json("contracts")] == ["seller", "buyer"]
    assert "already open" in award().text
    assert "already open" in program.write("/auctions/2/open", None, lacking).text
