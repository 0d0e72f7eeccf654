import io
import zipfile

from tests.support.auction import BANDS, OFFERS, elastic, rows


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
