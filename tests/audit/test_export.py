import csv
import io
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from contextlib import closing
from datetime import date
from decimal import Decimal
from unittest.mock import patch

import pytest
from beancount import loader
from beancount.core import data
from openpyxl import load_workbook

from camara.core.errors import UnavailableError
from camara.ledger.balances import balances
from camara.ledger.entries import Entry, move
from camara.ledger.journal import post
from tests import test_baja_book as baja
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.world import World

AWKWARD = '=Ñu "A\\"; B|C, type: x, date: 99\n2020-01-01 \\'
ON_ONE_LINE = AWKWARD.replace("\n", " ")
needs_hledger = pytest.mark.skipif(not shutil.which("hledger"), reason="hledger is not installed")


def run(*command):
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)


def output_of(*command):
    done = run(*command)
    assert done.returncode == 0, done.stderr + done.stdout
    return done.stdout


def exported(world, portfolio, format):
    path = world.folder / f"journal.{format}"
    world.ok("export", portfolio, "--format", format, "--output", path)
    return path


def ours(world, portfolio):
    with world.database.snapshot() as tx:
        return dict(balances(tx, portfolio).amounts)


def summed(postings):
    sums = defaultdict(Decimal)
    for account, commodity, amount in postings:
        sums[account, commodity] += Decimal(amount)
    return sums


def read_by_beancount(world, portfolio):
    path = exported(world, portfolio, "beancount")
    output_of(sys.executable, "-m", "beancount.scripts.check", "--no-cache", path)
    entries, errors, _ = loader.load_string(path.read_text(encoding="utf-8"))
    postings = (p for entry in data.filter_txns(entries) for p in entry.postings)
    found = summed((p.account, p.units.currency, p.units.number) for p in postings)
    asserted = {(e.account, e.amount.currency) for e in entries if isinstance(e, data.Balance)}
    assert (errors, found, asserted) == ([], ours(world, portfolio), set(found))
    return entries


def read_by_hledger(world, portfolio):
    path = exported(world, portfolio, "hledger")
    output_of("hledger", "-f", path, "check", "--strict")
    report = output_of("hledger", "-f", path, "balance", "--layout=bare", "-N", "-O", "csv")
    found = summed(list(csv.reader(io.StringIO(report)))[1:])
    assert found == {key: amount for key, amount in ours(world, portfolio).items() if amount}
    return path


@pytest.fixture(scope="module")
def whole_book(server, tmp_path_factory):
    with server.database() as url, closing(World(tmp_path_factory.mktemp("baja"), url)) as world:
        baja.settle_whole(world)
        yield world


@pytest.fixture(scope="module")
def awkward(server, tmp_path_factory):
    with server.database() as url, closing(World(tmp_path_factory.mktemp("odd"), url)) as world:
        world.load(**book.tables(indices=book.flat_indices(last=book.Month(2020, 3))))
        book.settle(world, "2020-01")
        world.tamper(f"UPDATE parties SET name = $${AWKWARD}$$ WHERE key = 'G001'")
        postings = move(Decimal(5), debit="Assets:Bank:Inner", credit="Assets:Bank")
        entry = Entry("odd", date(2020, 1, 5), ON_ONE_LINE, f"(a) {ON_ONE_LINE}", postings)
        with world.database.transaction() as tx:
            post(tx, PORTFOLIO, ON_ONE_LINE, [entry])
        yield world


def test_beancount_accepts_the_baja_book_and_finds_our_balances_and_hashes(whole_book):
    entries = data.filter_txns(read_by_beancount(whole_book, baja.PORTFOLIO))
    found = sorted(tuple(e.meta[key] for key in ("seq", "cause", "actor", "hash")) for e in entries)
    assert found == whole_book.sql("SELECT seq, cause, actor, hash FROM journal_entry ORDER BY 1")
    assert len(found) > 100


@needs_hledger
def test_hledger_accepts_the_baja_book_and_finds_our_balances_and_hashes(whole_book):
    path = read_by_hledger(whole_book, baja.PORTFOLIO)
    hashes = output_of("hledger", "-f", path, "tags", "hash", "--values").split()
    assert set(hashes) == {each for (each,) in whole_book.sql("SELECT hash FROM journal_entry")}


def test_beancount_reads_an_awkward_name_back(awkward):
    opened = {e.account: e for e in read_by_beancount(awkward, PORTFOLIO) if type(e) is data.Open}
    assert opened["Liabilities:Payable:G001"].meta["name"] == ON_ONE_LINE


@needs_hledger
def test_hledger_takes_no_part_of_an_awkward_name_for_syntax(awkward):
    path = read_by_hledger(awkward, PORTFOLIO)
    tags = set(output_of("hledger", "-f", path, "tags").split())
    assert tags - {"name"} == {"seq", "cause", "actor", "recorded_at", "key", "hash"}
    assert 'Payable:G001  ; name: =Ñu "A\\"; B|C type: x' in path.read_text(encoding="utf-8")


def test_a_closing_balance_that_is_a_centavo_out_is_refused(awkward):
    text = awkward.ok("export", PORTFOLIO, "--format", "beancount")
    [error] = loader.load_string(text.replace("-580000.00 ~", "-580000.01 ~"))[1]
    assert "Liabilities:Payable:G002" in error.message


def test_csv_has_every_posting_and_no_formula(awkward):
    rows = awkward.csv("export", PORTFOLIO)
    assert summed((r["account"], r["commodity"], r["amount"]) for r in rows) == ours(
        awkward, PORTFOLIO
    )
    assert {row["name"] for row in rows if "G001" in row["account"]} == {f"'{ON_ONE_LINE}"}


def test_a_workbook_has_the_postings_and_the_balances_and_no_formula(awkward):
    workbook = load_workbook(exported(awkward, PORTFOLIO, "xlsx"))
    assert [(workbook["Journal"].max_row - 1,)] == awkward.sql("SELECT count(*) FROM posting")
    assert ("Liabilities:Payable:G001", ON_ONE_LINE, "MXN", -1160000) in workbook["Balances"].values
    assert "f" not in {cell.data_type for tab in workbook for row in tab for cell in row}


def test_an_export_that_fails_leaves_the_older_file_and_nothing_else(awkward, tmp_path):
    path = tmp_path / "journal.beancount"
    path.write_text("older")
    with patch("camara.audit.export.text.Transaction", side_effect=UnavailableError("It is gone.")):
        awkward.refused("export", PORTFOLIO, "--format", "beancount", "--output", path)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "older")]


def test_a_place_that_cannot_be_written_is_named(awkward, tmp_path):
    for path in (tmp_path, tmp_path / "absent" / "journal.csv"):
        assert f"{path} " in awkward.refused(
            "export", PORTFOLIO, "--format", "csv", "--output", path
        )
