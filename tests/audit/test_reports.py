import io
import json
from collections import defaultdict
from contextlib import closing, redirect_stdout
from decimal import Decimal
from unittest.mock import patch
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook

from camara.app.banks import file_writer
from camara.audit.reports.ageing import ageing
from camara.audit.reports.values import Scope
from camara.cli.main import main
from camara.ledger.balances import balances
from camara.payments.account_tests import start_test
from camara.payments.outbox import mark_delivered
from camara.payments.runs import send_run
from camara.sandbox.services import with_bank
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, seller, settle, table
from tests.support.treasury import C001, G001, G002, S001, Treasury, entry, statement
from tests.support.world import World

REPORTS = [
    ("trial-balance",),
    ("account", "Equity:Clearing"),
    ("party", "G001"),
    ("ageing",),
    ("iva",),
    ("neutrality",),
]
CONTROLS = {
    "Assets:Receivable": ("receivable", 1),
    "Liabilities:Payable": ("payable", -1),
    "Liabilities:Held": ("held", -1),
    "Liabilities:Refund": ("refund", -1),
}


def report(world, name, *more):
    return world.json("report", name, PORTFOLIO, *more)


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def last_recorded(world):
    return world.sql("SELECT max(recorded_at) FROM journal_entry")[0][0]


def reissue(world, fuf, price):
    world.load(seller_contracts=table(seller(annual_price=price)))
    world.ok("reissue", fuf, "--reason", "A wrong price", "--user", "planner")


def assert_ageing_always_ties(world):
    """On each day on which anything counts, as known each time that anything was recorded."""
    with world.database.snapshot() as tx:
        for on, known_at in tx.rows(
            "SELECT DISTINCT a.effective_on, b.recorded_at FROM journal_entry a, journal_entry b "
            "WHERE a.seq <= b.seq"
        ):
            left = defaultdict(Decimal)
            for side, party, _, _, _, _, owed, held, *buckets in ageing(
                tx, Scope(PORTFOLIO, on, known_at)
            ).rows:
                assert sum(buckets) == owed
                left[side, party] += owed - held
                left["held", party] += held
            ledger = balances(tx, PORTFOLIO, on=on, known_at=known_at)
            for control, (side, sign) in CONTROLS.items():
                for account, amount in ledger.under(control).items():
                    left[side, account.rpartition(":")[2]] -= sign * amount
            assert not any(left.values()), (on, known_at, left)


@pytest.fixture(scope="module")
def january(server, tmp_path_factory):
    """January is billed, and S001 has paid 305,000 of it."""
    with server.database() as url, closing(World(tmp_path_factory.mktemp("one"), url)) as world:
        parties = table(*(book.party(key, name=f"={key}") for key in book.KINDS))
        treasury = Treasury(world, invoiced=False, parties=parties)
        treasury.transfer("S001", "305000", S001)
        treasury.sync()
        yield world


def test_the_trial_balance_counts_what_was_effective_by_the_day(january):
    def owed(on):
        rows = columns(
            report(january, "trial-balance", "--on", on), "account", "credits", "balance"
        )
        return [row[1:] for row in rows if row[0] == "Assets:Receivable:S001"]

    assert owed("2020-02-09") == []
    assert owed("2020-02-16") == [("0.00", "1305000.00")]
    assert owed("2020-02-17") == [("305000.00", "1000000.00")]
    total = january.ok("report", "trial-balance", PORTFOLIO).splitlines()[-1]
    assert total.split() == ["Total", "MXN", "4,094,350.00", "4,094,350.00", "0.00"]


def test_a_statement_of_account_opens_with_what_came_before(january):
    rows = report(january, "party", "s001", "--from", "2020-02-11")
    assert columns(rows, "date", "cause", "credit", "balance") == [
        ("2020-02-11", None, None, "1305000.00"),
        ("2020-02-17", "B1", "305000.00", "1000000.00"),
    ]


def test_an_accounts_ledger_runs_through_those_under_it(january):
    assert columns(report(january, "account", "assets:receivable"), "cause", "balance") == [
        (S001, "1305000.00"),
        (C001, "1744350.00"),
        ("B1", "1439350.00"),
    ]


@pytest.mark.parametrize(
    ("on", "days", "bucket"),
    [
        ("2020-02-17", 0, "not_due"),
        ("2020-02-18", 1, "days_1_30"),
        ("2020-03-18", 30, "days_1_30"),
        ("2020-03-19", 31, "days_31_60"),
        ("2020-05-17", 90, "days_61_90"),
        ("2020-05-18", 91, "over_90"),
    ],
)
def test_a_document_ages_from_its_own_due_date(january, on, days, bucket):
    rows = columns(report(january, "ageing", "--on", on), "folio", "days_overdue", bucket)
    assert (S001, days, "1000000.00") in rows


def test_the_iva_on_fees_is_kept_apart(january):
    assert january.ok("report", "iva", PORTFOLIO, "--format", "csv").splitlines()[1:] == [
        "2020-02,1500000.00,240000.00,1500000.00,240000.00,0.00,3750.00,600.00,0.00,0.00"
    ]


def test_what_is_unknown_gets_the_nearest_and_days_must_be_in_order(january):
    def refused(name, *more):
        return january.refused("report", name, PORTFOLIO, *more)

    assert "nearest: Assets:Bank" in refused("account", "bank")
    assert "nearest: Assets:Receivable:S001" in refused("account", "Asets:Recievable:S001")
    assert "nearest: S001 (=S001)" in refused("party", "S01")
    assert "is after the last" in refused("party", "S001", "--from", "2020-03-01")


def test_a_time_with_no_zone_is_mexico_citys_and_a_date_is_its_end(january):
    local = last_recorded(january).astimezone(ZoneInfo("America/Mexico_City"))
    naive = local.replace(tzinfo=None).isoformat()
    for known_at, postings in ((naive, 2), (local.date(), 2), (f"{naive}Z", 0)):
        assert len(report(january, "party", "S001", "--known-at", known_at)) == postings


def test_a_name_stays_text_in_each_kind_of_file(january, tmp_path):
    for format in ("csv", "json", "xlsx"):
        path = tmp_path / f"a.{format}"
        assert january.ok("report", "ageing", PORTFOLIO, "--format", format, "--output", path) == ""
    assert f"receivable,C001,'=C001,{C001}" in (tmp_path / "a.csv").read_text()
    assert json.loads((tmp_path / "a.json").read_text())[0]["name"] == "=C001"
    sheet = load_workbook(tmp_path / "a.xlsx").active
    assert (sheet["C2"].value, sheet["C2"].data_type, sheet["G2"].value) == ("=C001", "s", 439350)


def test_a_workbook_goes_to_a_pipe_but_not_to_a_terminal(january, monkeypatch):
    for name, value in january.environment.items():
        monkeypatch.setenv(name, str(value))
    for terminal, status in ((True, 2), (False, 0)):
        out = io.TextIOWrapper(io.BytesIO())
        with (
            patch.object(out, "isatty", return_value=terminal),
            redirect_stdout(out),
            pytest.raises(SystemExit) as stop,
        ):
            main(["report", "iva", PORTFOLIO, "--format", "xlsx"])
        assert (stop.value.code, bool(out.buffer.getvalue())) == (status, not terminal)
    assert load_workbook(out.buffer).active["B2"].value == 1_500_000


def test_as_known_before_a_reissue_or_a_correction_each_report_has_the_old_figures(world):
    def every_report(*more):
        return [report(world, *each, "--on", "2020-03-31", *more) for each in REPORTS]

    Treasury(world, invoiced=False)
    world.today = "2020-02-12"
    first, first_at = every_report(), last_recorded(world)
    reissue(world, G001, 13_200_000)
    second, second_at = every_report(), last_recorded(world)
    world.today = "2020-03-09"
    world.load(seller_contracts=table(seller(annual_price=12_000_000.48)))
    settle(world, "2020-02")
    third = every_report()

    assert all(a != b != c for a, b, c in zip(first, second, third, strict=True))
    assert every_report("--known-at", first_at.isoformat()) == first
    assert every_report("--known-at", second_at.isoformat()) == second
    assert columns(second[-1], "code", "in", "out", "left") == [
        ("A0101", "1600000.00", "1600000.00", "0.00"),
        ("IVA", "256000.00", "256000.00", "0.00"),
        ("MWH", "1488.000", "1488.000", "0.000"),
    ]
    months = third[-2]
    assert columns(months, "month", "invoiced_by_house", "invoiced_to_house") == [
        ("2020-02", "1600000.00", "1600000.00"),
        ("2020-03", "1400000.08", "1400000.08"),
    ]
    assert columns(months, "iva_by_house", "iva_to_house", "rounding") == [
        ("256000.00", "256000.00", "0.00"),
        ("224000.00", "224000.02", "-0.02"),
    ]


def test_ageing_ties_through_holds_notes_reissues_and_a_release(world):
    Treasury(world, invoiced=False, partial_operation=book.working("2020-01-01", 6588))
    world.today = "2020-03-09"
    world.load(seller_contracts=table(seller(annual_price=11_000_000.07)))
    settle(world, "2020-02")
    world.today = "2020-03-10"
    reissue(world, "0202003G001117001F", 12_500_000.01)
    held = [row for row in columns(report(world, "ageing"), "folio", "held") if row[1] != "0.00"]
    stored = world.sql("SELECT folio, held FROM open_item WHERE held > 0 ORDER BY due_on, folio")
    assert [(folio, Decimal(amount)) for folio, amount in held] == stored != []
    world.load(partial_operation=book.working("2020-03-11", 8784))
    world.today = "2020-03-11"
    world.run("pay", "plan", PORTFOLIO, "--user", "planner")
    assert {row["held"] for row in report(world, "ageing")} == {"0.00"}
    assert_ageing_always_ties(world)


def test_ageing_ties_through_refunds_tests_reversed_receipts_rejections_and_returns(world):
    treasury = Treasury(world)
    with world.database.transaction() as tx:
        context = world.installation.context("planner")
        start_test(tx, context, PORTFOLIO, "G002", book.CLABES["G002"])
    lines = entry(439400, C001), entry(-439400), entry(1305100, S001), entry(439350)
    treasury.receive_file(statement("A", 0, 1744543, *lines, entry(-7), entry(100), sequence=1))
    assert treasury.as_approver("bank", "assign", "B2", "--undoes", "B1").status == 0
    assert treasury.as_approver("bank", "assign", "B4", "--party", "C001").status == 0
    assert treasury.as_approver("bank", "assign", "B5", "--party", "C001").status == 0
    assert treasury.as_approver("bank", "assign", "B6", "--operator").status == 0
    world.today = "2020-02-24"
    number = treasury.approved()
    with with_bank(world.installation) as here, here.database.transaction() as tx:
        send_run(tx, here.context(), PORTFOLIO, number, file_writer(here.settings))
        mark_delivered(tx, PORTFOLIO, [number])
    orders = {each["folio"]: each["order"] for each in treasury.orders()}
    world.today = day = "2020-02-25"
    assert treasury.as_approver("pay", "reject", orders[G001], "--reason", "Closed").status == 0
    out = entry("-579997.67", order=orders[G002], day=day, reference="D")
    back = entry("579997.67", order=orders[G002], day=day, reference="R", returned=True)
    treasury.receive_file(statement("B", 1744543, 1744543, out, back, day=day, sequence=2))

    def left(on):
        return dict(columns(report(world, "ageing", "--on", on), "folio", "open"))

    assert set(left("2020-02-17")) == {G001, G002, "CARGO-B5", "DEVOLUCION-B3", "PRUEBA-1"}
    # The sellers share the lack of the 7 pesos that left the account.
    assert left("2020-02-24") == {"CARGO-B5": "7.00", G001: "4.67", G002: "2.33"}
    assert left(day) == {"CARGO-B5": "7.00", G001: "1160000.00", G002: "580000.00"}
    assert_ageing_always_ties(world)
