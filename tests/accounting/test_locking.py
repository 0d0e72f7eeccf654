"""A locked month takes no entry, and its reports never change."""

from datetime import date
from decimal import Decimal

import pytest
from sqlalchemy.exc import DBAPIError

from camara.ledger.entries import Entry, move
from camara.ledger.journal import open_ledger, post
from tests.support import little_book as book
from tests.support.accountant import AS_PLANNER, lock, sat_files
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.treasury import S001, entry, statement

FEBRUARY = ("--month", "2020-02")
LATE = Entry(
    "late", date(2020, 2, 20), "X", "Late", move(Decimal(5), debit="Assets:A", credit="Assets:B")
)
BY_SQL = """
INSERT INTO journal_entry SELECT portfolio, last_seq + 1, '2020-02-29', clock_timestamp(), 'me',
       'by hand', '', '', 2, last_hash, 'hash' FROM ledger
"""


def reports(world):
    days = "--from", "2020-02-01", "--to", "2020-02-29"
    on = (PORTFOLIO, "--on", "2020-02-29")
    return [
        *(
            world.json("report", name, *on)
            for name in ("trial-balance", "ageing", "iva", "neutrality", "adjustments")
        ),
        *(world.json("accounting", name, *FEBRUARY) for name in ("iva", "balanza")),
        [
            (row["entry"], row["debit"], row["credit"])
            for row in world.json("accounting", "journal", *days)
        ],
        world.ok("accounting", "diot", *FEBRUARY),
    ]


def reopen(treasury):
    treasury.world.ok("accounting", "reopen", *FEBRUARY, "--reason", "A slip", *AS_PLANNER)
    assert treasury.approve().status == 0


def test_a_late_statement_counts_on_the_first_open_day_and_keeps_its_own(paid, world):
    assert lock(world, "2020-02").status == 0
    before, day = reports(world), date(2020, 2, 28)
    late = statement("LATE", 4350, 4450, entry(100, S001, day=day), day=day)
    for _ in range(2):
        assert paid.receive_file(late).status == 0
    assert reports(world) == before
    rows = world.json("journal", PORTFOLIO, "--amount", 100)
    assert {(row["date"], row["real_date"]) for row in rows} == {("2020-03-01", "2020-02-28")}
    assert "after its month was locked" in world.ok(
        "bank", "reconcile", PORTFOLIO, "--on", "2020-02-29"
    )
    world.ok("verify")


def test_no_undo_withdrawal_or_backdated_close_changes_a_locked_month(paid, world):
    assert lock(world, "2020-02").status == 0
    before = reports(world)
    for line in ("B3", "B1"):
        paid.undo(line)
        assert reports(world) == before
    paid.agree("bank", "withdraw", "S1", "--reason", "A slip")
    assert reports(world) == before
    world.today = "2020-04-02"
    world.tamper(
        "INSERT INTO month_lock (open_from, actor) VALUES ('2020-04-01', 'me')",
        "UPDATE ledger SET open_from = '2020-04-01'",
    )
    book.settle(world, "2020-02")
    assert world.sql(
        "SELECT count(*) FROM journal_entry WHERE effective_on BETWEEN '2020-03-02' AND "
        "'2020-03-31'"
    ) == [(0,)]
    world.ok("replay")


def test_an_adjustment_dated_in_a_locked_month_is_refused(paid, world):
    lock(world, "2020-02")
    sides = "--debit", "Operator:Fee", "--credit", "Operator:Funds", "--amount", 5
    evidence = "--evidence", world.write(note="Why") / "note.csv", "--reason", "Why"
    assert "locked month" in paid.ask("adjust", *sides, *evidence, "--on", "2020-02-29").err


@pytest.mark.parametrize(
    "sql",
    [
        BY_SQL,
        "UPDATE ledger SET open_from = '2020-01-01'",
        "DELETE FROM month_lock",
        "INSERT INTO month_lock (open_from, actor) VALUES ('2020-01-01', 'me')",
    ],
)
def test_sql_can_neither_post_into_a_locked_month_nor_unlock_it(treasury, world, sql):
    world.today = "2020-03-02"
    world.ok("cfdi", "stamp")
    assert lock(world, "2020-02").status == 0
    with (
        pytest.raises(DBAPIError, match=r"locked month|append-only|takes a request"),
        world.database.transaction() as tx,
    ):
        tx.run(sql)


def test_a_transaction_that_began_before_the_lock_cannot_slip_in(paid, world):
    with world.database.transaction(keep=False) as tx:
        tx.run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        tx.run("SELECT FROM ledger")
        assert lock(world, "2020-02").status == 0
        with pytest.raises(DBAPIError, match="could not serialize"):
            tx.run(BY_SQL)


def test_the_lock_holds_for_a_ledger_opened_later_and_an_entry_is_still_posted_once(paid, world):
    lock(world, "2020-02")
    with world.database.transaction() as tx:
        open_ledger(tx, "NEW")
        assert [post(tx, "NEW", "me", [LATE]) for _ in range(2)] == [1, 0]
    days = world.sql("SELECT effective_on, real_on FROM journal_entry WHERE portfolio = 'NEW'")
    assert days == [(date(2020, 3, 1), date(2020, 2, 20))]


def test_the_checklist_says_what_stops_a_lock_and_what_only_warns(treasury, world):
    assert "has not ended" in lock(world, "2020-02").err
    treasury.transfer(None, 77)
    world.bank.take_back(TRUST, Decimal(5), "CARGO")
    world.run("bank", "sync")
    world.today = "2020-03-02"
    listed = world.run("accounting", "checklist", *FEBRUARY, "--format", "csv")
    assert listed.status == 1
    for effect, words in (("stops", "No statement of"), ("stops", "B2 of"), ("warns", "B1 of")):
        assert any(effect in row and words in row for row in listed.out.splitlines()), words
    assert "B2 of" in lock(world, "2020-02").err
    treasury.assign("B2", "--as", "bank-fee")
    assert "No statement of" in world.refused("accounting", "lock", *FEBRUARY, *AS_PLANNER)
    treasury.transfer(None, 1)
    world.run("bank", "sync")
    for _ in range(2):
        assert "is locked" in world.ok("accounting", "lock", *FEBRUARY, *AS_PLANNER)
    assert world.sql("SELECT count(*) FROM month_lock") == [(1,)]


def test_a_missing_statement_stops_it(paid, world):
    paid.receive_file(
        statement("LATER", 4000, 4100, entry(100, day="2020-03-02"), day=date(2020, 3, 2))
    )
    assert "a statement is missing" in lock(world, "2020-02").err


def test_reopening_takes_two_people_and_what_came_late_stays_together(paid, world):
    assert "is not locked" in world.refused(
        "accounting", "reopen", *FEBRUARY, "--reason", "Why", *AS_PLANNER
    )
    lock(world, "2020-02")
    day = date(2020, 2, 28)
    paid.receive_file(statement("LATE", 4350, 4450, entry(100, day=day), day=day))
    world.ok("accounting", "reopen", *FEBRUARY, "--reason", "A slip", *AS_PLANNER)
    assert "someone else" in world.refused("approvals", "approve", 1, *AS_PLANNER)
    before = reports(world)
    reopen(paid)
    paid.assign("B5", "--operator")
    assert reports(world) == before
    paid.undo("B1")
    assert reports(world) != before
    assert sat_files(world, "2020-02", "--amends")["BC"].get("FechaModBal") == "2020-03-02"


def test_today_asks_for_the_next_month_once_one_has_been_locked(paid, world):
    def asked():
        return [(n["subject"], n["due_on"]) for n in world.json("today") if n["do"] == "lock_month"]

    assert asked() == []
    assert lock(world, "2020-01").status == 0
    assert asked() == [("2020-02", "2020-03-10")]
    lock(world, "2020-02")
    assert asked() == []
