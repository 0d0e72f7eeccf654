import pytest

from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, buyer, party, portfolio, seller, table

METER = "portfolio,contract,date,hour,mwh\n"
CELS = "portfolio,contract,date,cels,reference\n"


def counts(loaded):
    return [(each["rows"], each["added"], each["changed"]) for each in loaded]


def test_a_changed_value_is_a_new_version_and_an_equal_one_is_not(world):
    world.load(
        **book.tables(), meter=f"{METER}{PORTFOLIO},1,2020-01-01,1,5\n{PORTFOLIO},1,2020-01-01,2,6"
    )
    later = METER + "".join(f"{PORTFOLIO},1,2020-01-01,{end}\n" for end in ("1,5.0", "2,7", "3,8"))
    assert counts(world.load(meter=later)) == [(3, 1, 1)]
    assert world.sql("SELECT hour, mwh FROM meter ORDER BY hour, version") == [
        (1, 5),
        (2, 6),
        (2, 7),
        (3, 8),
    ]


def test_loading_a_file_twice_changes_nothing_not_even_after_its_correction(world):
    world.load(**book.tables())
    first = world.write(meter=f"{METER}{PORTFOLIO},1,2020-01-01,1,5")
    world.ok("import", first)
    world.load(meter=f"{METER}{PORTFOLIO},1,2020-01-01,1,6")
    assert "Already loaded" in world.run("import", first).err
    assert world.sql("SELECT mwh FROM meter ORDER BY version") == [(5,), (6,)]
    assert counts(world.json("import", first, "--again")) == [(1, 0, 1)]


def test_a_row_repeated_with_the_same_values_counts_once(world):
    row = f"{METER}{PORTFOLIO},1,2020-01-01,1,5"
    world.load(**book.tables(), a=row, b=f"{row}.0")
    assert world.sql("SELECT count(*) FROM meter") == [(1,)]


def test_two_values_for_one_key_name_both_places(world):
    folder = world.write(
        **book.tables(),
        a=f"{METER}{PORTFOLIO},1,2020-01-01,1,5",
        b=f"{METER}\n{PORTFOLIO},1,2020-01-01,1,6",
    )
    assert f"b.csv, row 3, column mwh, value '6': {folder}/a.csv, row 2 gives 5" in world.refused(
        "import", folder
    )


REFUSED = {
    "row 2, column portfolio, value 'SLP-2/2017'": {"meter": f"{METER}SLP-2/2017,1,2020-01-01,1,5"},
    "row 2, column contract, value '003'": {"meter": f"{METER}{PORTFOLIO},3,2020-01-01,1,5"},
    "2020-04-05 has hours 1 to 23 in SIN": {"meter": f"{METER}{PORTFOLIO},1,2020-04-05,24,5"},
    "2020-01-01 has hours 1 to 24 in SIN": {
        "prices": "market,node,date,hour,price\nMTR,01ABC-230,2020-01-01,25,5"
    },
    "value 'G009': expected a key from the parties": {
        "seller_contracts": table(seller(party="G009"))
    },
    "a seller must be a party of kind GEN": {"seller_contracts": table(seller(party="S001"))},
    "a buyer cannot be a party of kind GEN": {"buyer_contracts": table(buyer(3, "G001", 1))},
    "that number is also in seller_contracts": {"buyer_contracts": table(buyer(1, "S001", 1))},
    "expected some capacity, energy or CELs": {"seller_contracts": table(seller(energy_mwh=0))},
    "first day of a month": {
        "buyer_contracts": table(buyer(3, "S001", 1, valid_from="2020-03-15"))
    },
    "another portfolio's": {"portfolios": table(portfolio(), portfolio(portfolio="SLP-2/2017"))},
    "in 2020 to 101 CELs, and only 100 are owed": {
        "seller_contracts": table(seller(cels=100)),
        "cel_transfers": f"{CELS}{PORTFOLIO},1,2020-01-31,60,A\n{PORTFOLIO},1,2020-02-28,41,B",
    },
    "row 2, column mwh, value 'mucho'": {"meter": f"{METER}{PORTFOLIO},1,2020-01-01,1,mucho"},
}


@pytest.mark.parametrize("message", REFUSED)
def test_one_fault_is_named_and_nothing_is_stored(world, message):
    assert message in world.refused("import", world.write(**book.tables(**REFUSED[message])))
    assert world.sql(
        "SELECT count(*) FROM (SELECT FROM input_file UNION ALL SELECT FROM parties) t"
    ) == [(0,)]


def test_faults_are_listed_together_up_to_a_cap(world):
    rows = "".join(f"{PORTFOLIO},1,2020-01-01,{hour},x\n" for hour in [*range(1, 25)] * 5)
    message = world.refused("import", world.write(**book.tables(), meter=METER + rows))
    assert (message.count("column mwh"), "there may be more" in message) == (1, True)
    assert f"also in rows {', '.join(map(str, range(3, 52)))})" in message


def test_what_is_billed_or_verified_cannot_be_swapped_quietly(world):
    world.load(**book.tables())
    book.settle(world, "2020-01")
    for message, tables in {
        "settled with another party": {"seller_contracts": table(seller(party="G002"))},
        "this party is in seller_contracts": {"parties": table(party("G001", kind="SSC"))},
        "only by `camara accounts change`": {
            "parties": table(party("G001", clabe=clabe_of("014", 5)))
        },
    }.items():
        assert message in world.refused("import", world.write(**tables))


def test_a_folder_is_read_with_its_subfolders_and_without_its_litter(world):
    folder = world.write(**book.tables())
    (folder / "2020").mkdir()
    (folder / "2020" / "readings.txt").write_text(f"{METER}{PORTFOLIO},1,2020-01-01,1,5")
    for name in (".DS_Store", "~$book.xlsx", "Thumbs.db", "README.md"):
        (folder / name).write_bytes(b"\x00\x01")
    result = world.run("import", folder)
    assert (result.status, result.err) == (
        0,
        f"Passed over {folder}/README.md, which is not a table.\n",
    )
    assert world.sql("SELECT mwh FROM meter") == [(5,)]


def test_a_missing_path_and_an_empty_folder_are_named(world):
    assert "nowhere.csv does not exist" in world.refused("import", "nowhere.csv")
    assert "holds nothing to import" in world.refused("import", world.write())


def test_a_correction_without_an_optional_column_keeps_its_values(world):
    world.load(**book.tables(), meter=book.meter("2020-01-01", "2020-01-01", 5, avoided=2))
    world.load(meter=f"{METER}{PORTFOLIO},1,2020-01-01,1,6\n{PORTFOLIO},1,2020-01-02,1,7")
    assert world.sql("SELECT mwh, avoided_mwh FROM meter WHERE mwh > 5 ORDER BY 1") == [
        (6, 2),
        (7, 0),
    ]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (("09,1,5", "11,1,5"), (2, 2, 0)),
        (("11,1,5", "12,1,5"), (2, 2, 0)),
        (("09,1,5", "10,1,6"), (2, 1, 1)),
        (("10,1,5", "11,1,5"), (2, 1, 0)),
    ],
)
def test_days_around_a_stored_one_are_new_and_it_is_not(world, days, expected):
    world.load(**book.tables(), meter=f"{METER}{PORTFOLIO},1,2020-01-10,1,5")
    later = METER + "".join(f"{PORTFOLIO},1,2020-01-{end}\n" for end in days)
    assert counts(world.load(meter=later)) == [expected]
