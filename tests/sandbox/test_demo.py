from datetime import date

import pytest

from camara.sandbox.demo.running import run_demo
from tests.support.world import camara


@pytest.mark.slow
def test_the_demo_runs_twice_and_never_touches_the_real_database(world):
    results = [
        world.run("demo", "--scenario", "daily"),
        result := world.run("demo", "--scenario", "default"),
    ]
    for each in results:
        assert each.status == 0, each.err
        assert "The house is neutral" in each.out
        assert "Still open: $0.00." in each.out
    assert results[0].err.count("over SFTP and reconciled") == 4
    assert all(
        each in results[0].err for each in ("with 3 notes", "has not paid", "repaid the fund")
    )
    story = ("has not paid", "from the guarantee", "over SFTP", "cures its default", "of interest")
    places = [result.err.index(each) for each in story]
    assert places == sorted(places)
    assert world.sql("SELECT count(*) FROM input_file") == [(0,)]

    try:
        for line in result.out.partition("Try next:")[2].partition("\n\n")[0].splitlines()[2:]:
            assert camara(*line.split()[1:], CAMARA_HOME=world.home / "demo").status == 0, line
    finally:
        camara("db", "stop", CAMARA_HOME=world.home / "demo")


@pytest.mark.slow
def test_a_demo_across_new_year_also_settles_and_pays_the_year(tmp_path):
    steps = []
    summary = run_demo(tmp_path / "demo", date(2028, 3, 1), lambda _, text: steps.append(text))
    assert any(step.startswith("Closed 2027:") for step in steps)
    assert sum("over SFTP and reconciled" in step for step in steps) >= 3
    assert any("Rejected the invoice of G001" in step for step in steps)
    assert [each.faults for each in summary.findings if each.faults] == []
    assert {party.owes + party.is_owed for party in summary.position.parties} == {0}
    assert summary.position.cash.bank == summary.bank_balance


def test_the_auctions_demo_goes_from_offers_to_a_paid_month(tmp_path):
    steps = []
    summary = run_demo(tmp_path, date(2027, 6, 1), lambda _, text: steps.append(text), "auction")
    assert [step.rpartition(": ")[2] for step in steps[:2]] == ["awaiting price cuts", "awarded"]
    assert [each.faults for each in summary.findings if each.faults] == []
    assert all(each.paid_in or each.paid_out for each in summary.position.parties)
    assert {party.owes + party.is_owed for party in summary.position.parties} == {0}


@pytest.mark.slow
def test_the_demo_of_mishaps_mends_each_and_ends_reconciled(tmp_path):
    said = []
    found = run_demo(
        tmp_path / "demo", date(2026, 12, 21), lambda _, text: said.append(text), "mishaps"
    )
    for step in ("A slip", "Approved: Undo B", "is taken out", "was returned"):
        assert any(step in each for each in said), step
    assert found.position.cash.bank == found.bank_balance
    assert not any(each.owes or each.is_owed for each in found.position.parties)
    assert not any(each.faults for each in found.findings)


@pytest.mark.slow
@pytest.mark.parametrize("today", [date(2026, 12, 21), date(2027, 3, 1)])
def test_the_demo_of_a_takeover_stamps_no_history_and_ends_paid(tmp_path, today):
    said = []
    found = run_demo(tmp_path / "demo", today, lambda _, text: said.append(text), "takeover")
    assert "Nothing of history is invoiced again: stamped 0 CFDIs" in said
    assert found.position.cash.bank == found.bank_balance
    assert not any(each.owes or each.is_owed for each in found.position.parties)
    assert not any(each.faults for each in found.findings)


def test_a_folder_that_the_demo_did_not_make_is_left_alone(tmp_path):
    (mine := tmp_path / "home" / "demo" / "mine.txt").parent.mkdir(parents=True)
    mine.write_text("keep me")
    assert "will not touch it" in camara("demo").err
    assert [path.name for path in mine.parent.iterdir()] == ["mine.txt"]
