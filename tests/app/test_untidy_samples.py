"""The reference material's untidy files and bank exports, through the command line."""

import csv
import shutil

import pytest

from tests.integrations.tables.reading import zipped
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.shared import shared

BOTH_DAYS = ["2020-02-17 2500.50", "2020-02-18 -1000.00"]
STATEMENTS = {
    "bbva-continued-text.csv": ("10000.00", BOTH_DAYS, "11500.50"),
    "sign-column-one-debit.csv": ("12500.50", BOTH_DAYS[1:], "11500.50"),
    "bank-two-digit-year.csv": ("10000.00", BOTH_DAYS, "11500.50"),
    "bank-dr-cr.csv": ("10000.00", BOTH_DAYS, "11500.50"),
    "bank-balance-once-a-day.csv": ("10000.00", [BOTH_DAYS[0], "2020-02-17 -1000.00"], "11500.50"),
    "bank-html-table.xls": ("10000.00", BOTH_DAYS[:1], "12500.50"),
}
ROWS = {
    "PreciosMargLocales SIN MDA Mes Ene01 v2020.csv": [
        "MDA 04HLU-230 2020-01-02 12 900.5",
        "MDA 04HLU-230 2020-01-02 13 910.25",
    ],
    "pml.zip": ["MTR 04HLU-230 2020-01-02 12 900.5"],
    "swpml-reply.xml": ["MTR 04HLU-230 2020-01-02 1 900.5"],
    "meter-unit-column-kwh.csv": ["2020-04-04 12 61.25 0"],
    "meter-title-kwh.csv": ["2020-04-05 12 61.25 0"],
    "meter-5-minute-equal.csv": ["2020-04-02 12 60 0"],
    "meter-5-minute.csv": ["2020-04-03 12 60.39 0"],
    "indices-ene-20.csv": ["INPP 2020-01-01 133.318 false"],
    "indices-preliminary-mark.csv": ["INPP 2020-01-01 133.318 true"],
    "inegi-inpp.csv": ["INPP 2020-01-01 101.25 false", "INPP 2020-02-01 101.5 false"],
    "bls-ppi.csv": ["US_PPI 2020-01-01 199.3 false", "US_PPI 2020-02-01 196.7 false"],
    "sellers-accounting-zero.csv": ["001 G001 intermittent 0 248346"],
}
BOOKED = {
    "overlap-1.sta, then overlap-2.sta": ["2020-02-12 500.00", "2020-02-13 300.00"],
    "overlap-1.xml, then overlap-2.xml": ["2020-02-14 40.00", "2020-02-17 7.00"],
    "camt-two-days.zip": ["2020-02-17 10.00", "2020-02-18 20.00"],
    "camt-second-account-empty.xml": ["2020-02-17 10.00"],
    "camt052.xml": ["2020-02-17 10.00"],
}
EDITIONS = "pml-created-20-april.csv, then pml-created-10-april.csv"
OURS = "012180000000029203"


def sample(name):
    return shared(f"samples/untidy/{name}")


def expected():
    with sample("expected.csv").open() as table:
        return {row["file"]: row["settings"] for row in csv.DictReader(table)}


def inspected(world, name):
    if settings := expected()[name]:
        shutil.copyfile(sample(settings), world.home / "camara.toml")
    return world.json("inspect", sample(name))


def told(lines):
    return [f"{each['date']} {each['amount']}" for each in lines]


@pytest.fixture
def opened(world):
    world.today = "2020-04-21"
    tables = book.tables()
    world.load(**tables | {"portfolios": tables["portfolios"].replace(book.TRUST, OURS)})
    return world


def test_no_sample_is_left_out():
    others = {EDITIONS, "other-account-usd.csv", "cfdi-and-pdf.zip"}
    assert expected().keys() == {*STATEMENTS, *ROWS, *BOOKED, *others}


def test_the_tables_and_the_cfdi(world):
    for name, wanted in ROWS.items():
        found = [" ".join(map(str, row.values())) for row in inspected(world, name)["rows"]]
        assert all(part in row for part, row in zip(wanted, found, strict=True)), (name, found)
    cfdi = inspected(world, "cfdi-and-pdf.zip")
    assert (cfdi["total"], cfdi["seal"], cfdi["has_pdf"]) == ("10264079.81", "valid", True)


def test_the_exports(world):
    for name, wanted in STATEMENTS.items():
        [found] = inspected(world, name)["statements"]
        assert (found["opening"], told(found["entries"]), found["closing"]) == wanted, name
    [found] = inspected(world, "bbva-continued-text.csv")["statements"]
    assert [each["text"].split(" ", 2)[2] for each in found["entries"]] == [
        "0202002CDEC117005F",
        "PAGO A SOLAR UNO",
    ]
    assert "0198765432 is in USD" in world.refused("inspect", sample("other-account-usd.csv"))


@pytest.mark.parametrize(
    ("name", "account", "amounts", "closing"),
    [
        ("banamex-made.csv", "70001234567", [116000, -58000, 1160], "69160.00"),
        ("bbva-made.exp", "012…", [116000, -58000, -80], "67920.00"),
        ("santander-made.csv", "65500000001", [116000, -58000, -500], "67500.00"),
        ("santander-made-comma-in-name.csv", "65500000001", [116000, -58000, -500], "67500.00"),
    ],
)
def test_three_banks_need_no_settings(world, name, account, amounts, closing):
    [found] = world.json("inspect", shared(f"samples/banks/{name}"))["statements"]
    assert (found["account"], found["opening"], found["closing"]) == (account, "10000.00", closing)
    assert [each["amount"] for each in found["entries"]] == [f"{n}.00" for n in amounts]
    assert "0202603CDEC117001F" in found["entries"][0]["text"]


@pytest.mark.parametrize("names", BOOKED)
def test_the_statements_are_booked_once(opened, names):
    said = [opened.run("import", sample(name)) for name in names.split(", then ")]
    assert [each.status for each in said] == [0] * len(said), said
    assert told(opened.json("bank", "lines", PORTFOLIO)) == BOOKED[names]
    assert ("012180000000100012 is not ours" in said[0].err) == ("second" in names)


def test_an_account_that_was_passed_over_is_read_once_it_is_ours(opened):
    file = sample("camt-second-account-empty.xml")
    opened.ok("import", file)
    opened.load(markets="market,clabe\nMEM,012180000000100012\n")
    opened.run("import", file)
    assert len(opened.json("bank", "lines", PORTFOLIO)) == 1
    assert opened.sql("SELECT closing FROM bank_statement WHERE portfolio = 'MEM'") == [(7,)]


def test_an_older_edition_of_cenaces_replaces_no_price_unasked(opened):
    def price():
        sql = "SELECT price FROM prices WHERE (node, date) = ('04HLU-230', '2020-04-02')"
        return opened.sql(f"{sql} ORDER BY version")[-1][0]

    newer, older = map(sample, EDITIONS.split(", then "))
    opened.ok("import", newer)
    assert "made this file on 2020-04-10" in opened.run("import", older).err
    assert price() == 200
    opened.ok("import", older, "--again")
    assert price() == 100


def test_of_two_editions_in_one_zip_the_later_stands(opened, tmp_path):
    names = EDITIONS.split(", then ")
    (tmp_path / "a.zip").write_bytes(zipped({name: sample(name).read_bytes() for name in names}))
    opened.ok("import", tmp_path / "a.zip")
    assert opened.sql("SELECT price FROM prices WHERE date = '2020-04-02'") == [(200,)]


def test_equal_parts_of_an_hour_never_pass_for_copies(opened):
    line = f"{PORTFOLIO},001,2020-04-02,12,5\n"
    meter = opened.write(meter="portfolio,contract,date,hour,mwh\n" + line * 12)
    assert "add a column `minute`" in opened.refused("import", meter)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (zipped({"a.zip": zipped({"a.csv": "x"})}), "holds another zip"),
        (zipped({"a.pdf": "%PDF-"}), "holds nothing to import"),
        (zipped({"a.csv": "x"})[:-9], "damaged or cut short"),
        (zipped({"a.csv": "x,y\n1,2\n"}), "b.zip/a.csv: no known table"),
    ],
    ids=["nested", "documents", "cut", "unknown"],
)
def test_a_zip_is_refused_for_its_real_cause(world, tmp_path, content, said):
    (tmp_path / "b.zip").write_bytes(content)
    assert said in world.refused("import", tmp_path / "b.zip")
