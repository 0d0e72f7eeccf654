import pytest
from lxml import etree

from camara.rulebooks.monthly.statement_xml import SCHEMA
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, lines, seller, settle, table
from tests.support.world import finished, spawn

INTERMITTENT = {
    "seller_contracts": table(seller(source="intermittent", energy_mwh=12_000)),
    "hourly_factors": book.factors(-10),
    "meter": book.meter("2020-01-01", "2020-02-29", 2),
    "prices": book.prices("2020-01-01", "2020-02-29", 500),
}


def without(text, start):
    return "\n".join(line for line in text.splitlines() if not line.startswith(start))


def test_a_month_gives_each_contract_its_lines(world):
    world.load(**book.tables())
    settle(world, "2020-01")
    assert lines(world) == {
        "0202002G001117001-A01010": ("0202002G001117001F", "1000000.00", "160000.00"),
        "0202002G002117002-A01010": ("0202002G002117002F", "500000.00", "80000.00"),
        "0202002S001117003-A01010": ("0202002CDEC117003F", "-1125000.00", "-180000.00"),
        "0202002C001117004-A01010": ("0202002CDEC117004F", "-375000.00", "-60000.00"),
        "0202002C001117004-A05010": ("0202002CDEC117004F", "-3750.00", "-600.00"),
    }


@pytest.mark.parametrize(
    ("today", "party_pays", "house_pays"),
    [("2020-06-01", "2020-06-08", "2020-06-15"), ("2020-02-04", "2020-02-17", "2020-02-24")],
    ids=["late", "early"],
)
def test_a_statement_off_its_day_keeps_its_folios_and_hurries_nobody(
    world, today, party_pays, house_pays
):
    world.today = today
    world.load(**book.tables())
    world.ok("settle", PORTFOLIO, "--through", "2020-01")
    dates = {
        row["fuec"]: (row["issued"], row["due"]) for row in world.json("statements", PORTFOLIO)
    }
    assert dates["0202002S001117003"] == (today, party_pays)
    assert dates["0202002G001117001"] == (today, house_pays)


def test_the_future_cannot_be_settled(world):
    world.today = "2020-02-04"
    world.load(**book.tables())
    assert "2020-02 has not ended" in world.refused("settle", PORTFOLIO, "--through", "2020-02")
    assert "still to come" in world.refused(
        "settle", PORTFOLIO, "--through", "2020-01", "--backdate"
    )
    assert lines(world) == {}


def test_a_dry_run_shows_the_very_lines_and_keeps_nothing(world):
    world.load(**book.tables())
    settle(world, "2020-01")
    before = world.csv("lines", PORTFOLIO)
    rehearsed = world.csv("settle", PORTFOLIO, "--through", "2020-03", "--backdate", "--dry-run")
    assert world.csv("lines", PORTFOLIO) == before
    settle(world, "2020-03")
    assert (len(rehearsed), before + rehearsed) == (10, world.csv("lines", PORTFOLIO))


def test_closing_twice_or_from_several_processes_issues_once(world):
    world.load(**book.tables())
    command = ("settle", PORTFOLIO, "--through", "2020-12", "--backdate")
    results = [finished(each) for each in [spawn(*command, **world.environment) for _ in range(3)]]
    assert [each.status for each in results] == [0, 0, 0]
    assert "nothing to close" in world.ok(*command)
    assert len(world.csv("lines", PORTFOLIO)) == 12 * 5
    world.ok("verify")


def test_every_gap_is_listed_and_the_months_before_it_stay_closed(world):
    gappy = INTERMITTENT | {
        "meter": without(
            INTERMITTENT["meter"], (f"{PORTFOLIO},1,2020-02-1", f"{PORTFOLIO},1,2020-02-03,7,")
        ),
        "prices": without(INTERMITTENT["prices"], "MTR,01ABC-230,2020-02-29,2"),
        "hourly_factors": without(INTERMITTENT["hourly_factors"], f"{PORTFOLIO},CENTRO,2020,2,24"),
        "indices": without(book.flat_indices(), "INPP,2020-01"),
    }
    world.load(**book.tables(**gappy))
    assert world.refused(
        "settle", PORTFOLIO, "--through", "2020-02", "--backdate"
    ).splitlines() == [
        "Error: SLP-1/2017 2020-02 cannot be settled. These inputs are missing:",
        "  hourly_factors, zone CENTRO: 2020-02 hour 24",
        "  indices, INPP: 2020-01",
        "  meter, contract 001: 2020-02-03 hour 7; 2020-02-10 to 2020-02-19",
        "  prices, node 01ABC-230: 2020-02-29 hours 2, 20 to 24",
    ]
    assert {row["period"] for row in world.csv("lines", PORTFOLIO)} == {"2020-01"}


def test_fix_is_needed_on_business_days_only(world):
    world.load(
        **book.tables(
            indices=without(
                book.flat_indices(), ("FIX,2019-12-12", "FIX,2019-12-13", "FIX,2019-12-14")
            )
        )
    )
    assert world.refused("settle", PORTFOLIO, "--through", "2020-01").endswith("FIX: 2019-12-13\n")


def test_day_ahead_prices_never_settle(world):
    world.load(
        **book.tables(**INTERMITTENT | {"prices": INTERMITTENT["prices"].replace("MTR", "MDA")})
    )
    assert "prices, node 01ABC-230: 2020-01-01 to 2020-01-31" in world.refused(
        "settle", PORTFOLIO, "--through", "2020-01"
    )


def test_opposite_documents_are_set_off_when_issued(world):
    world.load(**book.tables(**INTERMITTENT))
    settle(world, "2020-01")
    # 1,488 MWh at 1,000 pesos, less an adjustment of 10 pesos on each, with IVA.
    assert world.sql(
        "SELECT folio, total::text, open::text FROM open_item WHERE party = 'G001' ORDER BY 1"
    ) == [
        ("0202002CDEC117001F", "17260.80", "0.00"),
        ("0202002G001117001F", "1726080.00", "1708819.20"),
    ]


def test_the_statement_is_valid_xml_and_a_name_stays_text(world, tmp_path):
    name = "A & B <S.A.>"
    parties = table(book.party("G001", name=name), *map(book.party, ("S001", "C001")))
    world.load(**book.tables(**INTERMITTENT, parties=parties))
    settle(world, "2020-02")
    world.ok("statements", PORTFOLIO, "--save", tmp_path / "out")
    schema = etree.XMLSchema(file=SCHEMA)
    files = {path.stem: etree.parse(path) for path in (tmp_path / "out").glob("*.xml")}
    assert [schema.validate(each) for each in files.values()] == [True] * 6

    february = files["0202003G001117001"]
    assert february.find("{*}Usuario").get("nombre") == name
    assert february.find("{*}Pago").get("neto") == "1598572.80"
    retention = february.find("{*}Anexo[@clave='retenciones']/{*}Fila")
    assert [cell.text for cell in retention] == [
        "Energía",
        "1000000.00",
        "392000.00",
        "1392000.00",
        "880000.00",
    ]


def test_a_portfolio_needs_both_sides(world):
    tables = book.tables()
    buyers = tables.pop("buyer_contracts")
    world.load(portfolios=tables["portfolios"])
    assert "has no seller" in world.refused("settle", PORTFOLIO, "--through", "2020-01")
    world.load(**tables)
    assert "has no buyer" in world.refused("settle", PORTFOLIO, "--through", "2020-01")
    world.load(buyer_contracts=buyers)
    assert len(settle(world, "2020-01")) == 1
