"""What each released version stored must open, whole, in this one. Its files are never remade."""

import csv
import gzip
import json
import shutil
from contextlib import closing
from decimal import Decimal

import pytest

from tests.releases.store import FOLDER, seen, succeeds
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.world import World

STORED = sorted(path.parent for path in FOLDER.glob("*/*/backup.dump"))
assert STORED


def restored(stored, url, folder):
    """The environment of an installation that holds the stored books."""
    (home := folder / "home").mkdir()
    shutil.copy(stored / "camara.toml", home)
    environment = {"CAMARA_HOME": home, "CAMARA_DATABASE_URL": url}
    for command in (("db", "restore", stored / "backup.dump"), ("db", "upgrade")):
        succeeds(*command, **environment)
    return environment


@pytest.mark.parametrize("stored", STORED, ids=lambda each: f"{each.parent.name}-{each.name}")
def test_a_released_demo_restores_upgrades_verifies_and_reads_the_same(stored, empty_url, tmp_path):
    environment = restored(stored, empty_url, tmp_path)
    for command in ("verify", "replay"):
        succeeds(command, **environment)

    then = json.loads(gzip.decompress((stored / "seen.json.gz").read_bytes()))
    now = seen(then["portfolio"], **environment)
    for name, text in then["listings"].items():
        # A later version may add columns.
        old, new = (list(csv.DictReader(each.splitlines())) for each in (text, now[name]))
        assert [{column: row[column] for column in old[0]} for row in new] == old, name


@pytest.fixture
def partial(empty_url, tmp_path):
    """The books that `tests.releases.partial` describes, on the day of March's statements."""
    restored(FOLDER / "0.1.0" / "partial", empty_url, tmp_path)
    with closing(World(tmp_path, empty_url, "2020-04-07")) as world:
        yield world


def test_a_plant_that_was_docked_twice_is_billed_the_difference_once(partial):
    assert partial.ok("ready", PORTFOLIO)
    partial.today = "2020-05-20"
    book.settle(partial, "2020-04")
    partial.ok("replay")
    partial.ok("verify")
    lines = book.lines(partial, "--party", "G001")
    assert {ful: line[:2] for ful, line in lines.items() if ful.endswith("1")} == {
        "0202002G001117001-A01011": ("0202004G001117001D", "800000.00"),
        "0202002G001117001-A03011": ("0202004G001117001D", "360000.00"),
        "0202003G001117001-A01011": ("0202004G001117001D", "800000.00"),
        "0202003G001117001-A03011": ("0202004G001117001F", "360000.00"),
    }
    assert not [ful for ful in lines if ful.endswith("2")]
    # Four months of the missing part, with IVA. February's net had been too small to hold it all.
    assert -partial.balance(PORTFOLIO, "Liabilities:Held") == 4 * 1_230_000 * Decimal("1.16")


def test_an_upgrade_finds_the_refused_accounts_and_the_debts_with_no_invoice(partial):
    refused = [each["party"] for each in partial.json("accounts", "list") if each["refused_on"]]
    assert refused == ["G002"]
    assert {each["overdue"] for each in partial.json("position", PORTFOLIO)["parties"]} == {"0.00"}


def test_what_a_released_note_said_of_a_line_becomes_its_kind(empty_url, tmp_path):
    restored(FOLDER / "0.1.0" / "default", empty_url, tmp_path)
    with closing(World(tmp_path, empty_url)) as world:
        lines = world.sql("SELECT kind, subject, note FROM bank_line")
        unopened = world.sql("SELECT folio FROM open_item WHERE fuec IS NULL AND opened_by IS NULL")
    assert {(kind, note.split()[0]) for kind, _, note in lines} >= {
        ("receipt", "Receipt:"),
        ("order", "Settles"),
        ("deposit", "Lodged"),
        ("cover", "Cover"),
    }
    assert [subject for kind, subject, _ in lines if kind == "cover"] == ["DISPOSICION-1"]
    assert unopened == []


@pytest.mark.parametrize("copy", ["FIRST", "AGAIN"])
def test_books_that_a_release_left_doubled_are_mended_by_withdrawing_either_copy(
    copy, empty_url, tmp_path
):
    with closing(World(tmp_path, empty_url, "2020-02-24")) as world:
        world.refused("db", "restore", FOLDER / "doubled-by-0.1.0" / "backup.dump")
        assert world.balance(PORTFOLIO, "Assets:Bank") == 2 * 1_744_350
        for number, name in enumerate((copy, "FUTURE"), 1):
            world.ok("bank", "withdraw", PORTFOLIO, name, "--reason", "A copy", "--user", "planner")
            world.ok("approvals", "approve", number, "--user", "approver")
        assert world.balance(PORTFOLIO, "Assets:Bank") == 1_744_350
        for account in ("Liabilities:Refund", "Assets:Receivable"):
            assert world.balance(PORTFOLIO, account) == 0
        world.ok("verify")
        world.run("bank", "sync")
        world.ok("bank", "resume", PORTFOLIO, "--user", "planner")
        assert "stopped" not in world.ok("today")
