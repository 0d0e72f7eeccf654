"""Each line is booked exactly once, and the ledger's cash is the bank's."""

import json
from datetime import date

import pytest

from camara.sandbox.book import clabe_of
from tests.support.little_book import PORTFOLIO, portfolio, table
from tests.support.treasury import S001, entry, notification, statement

TEN, NEXT_DAY = entry(10), date(2020, 2, 18)

SEQUENCES = {
    "the same statement under another name": (
        10,
        statement("A", 0, 10, TEN),
        statement("B", 0, 10, TEN),
    ),
    "a statement that overlaps the last": (
        20,
        statement("A", 0, 10, TEN),
        statement("B", 0, 20, TEN, TEN),
    ),
    "an equal line on the next statement": (
        20,
        statement("A", 0, 10, TEN),
        statement("B", 10, 20, TEN),
    ),
    "in, out and in again": (
        10,
        statement("A", 0, 0, TEN, entry(-10), sequence=1),
        statement("B", 0, 10, TEN, sequence=2),
    ),
    "a notification and then its statement": (
        20,
        notification("N", TEN),
        statement("A", 0, 20, TEN, TEN),
    ),
    "a statement and then its notification": (
        10,
        statement("A", 0, 10, TEN),
        notification("N", TEN),
    ),
    "two equal notifications": (
        20,
        notification("N", TEN),
        notification("M", TEN),
        statement("A", 0, 20, TEN, TEN),
    ),
    "references that differ between the two": (
        10,
        notification("N", entry(10, reference="X")),
        statement("A", 0, 10, entry(10, reference="Y")),
    ),
    "a line notified the evening before": (
        10,
        notification("N", entry(10, reference="X")),
        statement("A", 0, 10, entry(10, reference="X", day=NEXT_DAY), day=NEXT_DAY),
    ),
    "another day and another reference, and then an overlap": (
        10,
        notification("N", entry(10, reference="X")),
        statement("A", 0, 10, entry(10, day=NEXT_DAY), day=NEXT_DAY),
        statement("B", 0, 10, entry(10, day=NEXT_DAY), day=NEXT_DAY),
    ),
    "in, out and in again, in exports that number their lines": (
        10,
        statement("A", 0, 0, entry(10, reference="1"), entry(-10, reference="2")),
        statement("B", 0, 10, entry(10, reference="3")),
    ),
    "a reference that the bank reuses": (
        20,
        statement("A", 0, 10, entry(10, reference="X"), sequence=1),
        statement("B", 10, 20, entry(10, reference="X"), sequence=2),
    ),
    "statements out of order": (
        20,
        statement("B", 10, 20, entry(10, day=NEXT_DAY), day=NEXT_DAY),
        statement("A", 0, 10, TEN),
    ),
}


def problems(world, *options):
    found = json.loads(world.run("bank", "reconcile", PORTFOLIO, *options, "--format", "json").out)
    return [(item["what"], item["amount"]) for item in found["items"] if item["is_problem"]]


@pytest.mark.parametrize("case", SEQUENCES)
def test_each_line_is_booked_once(treasury, world, case):
    cash, *files = SEQUENCES[case]
    for file in files:
        assert treasury.receive_file(file).status == 0
    assert (world.balance(PORTFOLIO, "Assets:Bank"), problems(world)) == (cash, [])
    world.ok("verify")


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        (statement("A", 0, 11, TEN), "closes at 11"),
        (statement("A", 0, 10, TEN, account=clabe_of("012", 5)), "no portfolio's"),
        (statement("A", 0, 10, TEN).replace("MXN", "USD"), "is in USD"),
        (statement("A", 0, "0.005", entry("0.005")), "fraction of a centavo"),
        (statement("A", 0, 10, TEN)[:-40], "XML"),
    ],
    ids=["unbalanced", "foreign", "dollars", "too fine", "cut short"],
)
def test_a_bad_file_is_quarantined_and_the_others_go_on(treasury, world, file, reason):
    (world.bank.store.downloads / "0-bad.xml").write_text(file)
    treasury.transfer("S001", "1305000", S001)
    assert reason in world.refused("bank", "sync")
    assert [each["state"] for each in world.json("bank", "files")] == ["quarantined", "read"]
    assert world.balance(PORTFOLIO, "Assets:Bank") == 1305000


def test_a_quarantined_file_is_read_once_its_cause_is_mended(treasury, world):
    other = clabe_of("012", 5)
    (world.bank.store.downloads / "early.xml").write_text(statement("A", 0, 10, TEN, account=other))
    world.refused("bank", "sync")
    world.load(portfolios=table(portfolio(portfolio="SLP-2/2017", clabe=other)))
    assert "1 new line of SLP-2/2017" in world.ok("bank", "retry", 1)
    treasury.sync()


def test_a_file_caught_half_written_is_replaced_by_the_whole(treasury, world):
    path, whole = world.bank.store.downloads / "slow.xml", statement("A", 0, 10, TEN)
    path.write_text(whole[:300])
    world.refused("bank", "sync")
    path.write_text(whole)
    treasury.sync()
    assert world.balance(PORTFOLIO, "Assets:Bank") == 10


def test_a_gap_between_statements_is_reported_until_it_is_filled(treasury, world):
    treasury.receive_file(statement("A", 0, 10, TEN, sequence=1))
    treasury.receive_file(statement("C", 15, 25, TEN, sequence=3))
    assert problems(world) == [("a statement is missing between A and C", "-5.00")]
    assert "a statement is missing" in world.refused("verify")
    assert "Payments of SLP-1/2017 are stopped" in world.refused("bank", "sync")
    treasury.receive_file(statement("B", 10, 15, entry(5), sequence=2))
    assert problems(world) == []


def test_an_opening_balance_is_booked_only_by_a_person(treasury, world):
    treasury.receive_file(statement("A", 500, 510, TEN))
    assert problems(world) == [
        ("the first statement, A, opens with money that is not booked", "-500.00")
    ]
    assert [treasury.as_approver("bank", "opening").status for _ in range(2)] == [0, 0]
    assert (problems(world), world.balance(PORTFOLIO, "Assets:Bank")) == ([], 510)


def test_any_day_reconciles_item_by_item(treasury, world):
    treasury.receive_file(statement("A", 0, 10, TEN))
    treasury.receive_file(notification("N", entry(7, day=NEXT_DAY)))
    assert [(row["what"], row["amount"]) for row in world.csv("bank", "reconcile", PORTFOLIO)] == [
        ("The bank's balance on 2020-02-17", "10.00"),
        ("B2 of 2020-02-18, notified but on no statement", "7.00"),
        ("The ledger's cash", "17.00"),
    ]
    assert world.json("bank", "reconcile", PORTFOLIO, "--on", "2020-02-17")["ledger"] == "10.00"


def test_a_banks_mistake_and_its_reversal_can_be_paired(treasury, world):
    treasury.receive_file(statement("A", 0, 0, entry(-10), TEN))
    assert treasury.as_approver("bank", "assign", "B2", "--undoes", "B1").status == 0
    assert treasury.waiting() == {}
    world.ok("verify")


def test_a_used_trust_account_cannot_be_changed(treasury, world):
    treasury.receive_file(statement("A", 0, 10, TEN))
    moved = world.write(portfolios=table(portfolio(clabe=clabe_of("012", 5))))
    assert "has been used" in world.refused("import", moved)
