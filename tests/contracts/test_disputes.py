from tests.support import little_book as book
from tests.support.contract_life import billed, check_books, contract, follow_up, opened
from tests.support.little_book import PORTFOLIO, seller, table
from tests.support.portal import site_of, text_of
from tests.support.treasury import C001, G001, S001

LINE = f"{G001[:-1]}-A01010"


def dispute(world, command, *arguments):
    return world.run(
        "dispute", command, PORTFOLIO, 1, *arguments, "--reason", "x", "--user", "planner"
    )


def test_a_dispute_stops_nothing_and_its_resolution_is_a_correction(world):
    opened(world)
    owed = world.sql("SELECT * FROM open_item ORDER BY folio")
    for _ in range(2):
        said = world.ok("dispute", "open", LINE.lower(), "--claim", "Precio", "--user", "planner")
        assert said == "Dispute 1 of SLP-1/2017: negotiation, until 2020-02-27.\n"
    assert world.sql("SELECT * FROM open_item ORDER BY folio") == owed
    world.today = "2020-02-28"
    assert follow_up(world) == ["Dispute 1 has been past its deadline since 2020-02-27."]
    assert "expert, until 2020-03-29" in dispute(world, "advance", "expert").out
    assert "cannot go back" in dispute(world, "advance", "negotiation").err

    assert dispute(world, "resolve").status == 2
    same, wrong, right = (
        world.write(seller_contracts=table(seller(annual_price=price)))
        for price in (12_000_000, "mucho", 12_001_200)
    )
    assert "change nothing on" in dispute(world, "resolve", same).err
    assert "column annual_price" in dispute(world, "resolve", wrong).err
    for _ in range(2):
        assert "resolved" in dispute(world, "resolve", right).out
    assert "it is resolved" in dispute(world, "withdraw").err
    world.today = "2020-03-09"
    book.settle(world, "2020-02")
    assert billed(world, "2020-01")[1] == "1000100.00"
    assert world.json("dispute", "list", PORTFOLIO)[0]["corrected_in"] == "2020-02"
    check_books(world)


def test_a_participant_disputes_and_votes_only_as_itself(world):
    opened(world)
    contract(world, "propose", 1, "--from", "2020-03", "--text", "Nuevo domicilio")
    with site_of(world) as site:
        for party in ("S001", "C001"):
            site.add(party.lower(), "participant", party)
        own, other = site.logged_in("s001"), site.with_token("c001")
        assert "negociación" in text_of(own.submit("/me/disputes/open", folio=S001, claim="Mal"))
        assert other.write("/me/disputes/open", folio=S001, claim="Mal").status_code == 404
        assert other.write("/me/disputes/SLP-1-2017/1/withdraw", reason="x").status_code == 404
        assert other.write("/me/disputes/open", folio=C001, claim="Mal").status_code == 200
        for path in ("/me/disputes", "/me/disputes/SLP-1-2017/1"):
            assert S001 in own.get(path).text
            assert S001 not in other.read(path).text
        assert "Nuevo domicilio" in text_of(own.get("/me/amendments"))
        page = own.submit("/me/amendments/SLP-1-2017/1/vote", vote="for")
        assert "con 75.00% a favor" in text_of(page)


def test_a_disputes_history_is_listed(world):
    opened(world)
    world.ok("dispute", "open", "0202002G001117001", "--claim", "Too low", "--user", "planner")
    [step] = world.json("dispute", "show", PORTFOLIO, 1)
    assert (step["remarks"], step["actor"], step["input_version"]) == ("Too low", "planner", None)
