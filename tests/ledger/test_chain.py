import pytest

from camara.ledger.chain import first_break, missing_guards

IN_A = "portfolio = 'A' AND seq"

TAMPERING = {
    "one amount": (
        2,
        "unbalanced by 1.00",
        f"UPDATE posting SET amount = amount + 1 WHERE {IN_A} = 2 AND leg = 1",
    ),
    "both amounts": (
        2,
        "does not match its hash",
        f"UPDATE posting SET amount = amount * 2 WHERE {IN_A} = 2",
    ),
    "an account": (
        1,
        "does not match its hash",
        f"UPDATE posting SET account = 'Assets:X' WHERE {IN_A} = 1 AND leg = 1",
    ),
    "a date": (
        3,
        "does not match its hash",
        f"UPDATE journal_entry SET effective_on = '2020-01-04' WHERE {IN_A} = 3",
    ),
    "an actor": (
        2,
        "does not match its hash",
        f"UPDATE journal_entry SET actor = 'x' WHERE {IN_A} = 2",
    ),
    "a recorded time": (
        2,
        "does not match its hash",
        f"UPDATE journal_entry SET recorded_at = recorded_at + '1 microsecond' WHERE {IN_A} = 2",
    ),
    "an entry's postings": (2, "postings were", f"DELETE FROM posting WHERE {IN_A} = 2"),
    "an entry but not its postings": (
        2,
        "it is gone",
        f"DELETE FROM journal_entry WHERE {IN_A} = 2",
    ),
    "a whole entry": (
        2,
        "missing",
        f"DELETE FROM posting WHERE {IN_A} = 2; DELETE FROM journal_entry WHERE {IN_A} = 2",
    ),
    "the tail": (
        2,
        "missing",
        f"DELETE FROM posting WHERE {IN_A} > 1; DELETE FROM journal_entry WHERE {IN_A} > 1",
    ),
}


@pytest.mark.parametrize("case", TAMPERING)
def test_with_triggers_off_tampering_is_found_and_located(journal, case):
    seq, problem, sql = TAMPERING[case]
    with journal.transaction() as tx:
        tx.connection.exec_driver_sql(f"SET LOCAL session_replication_role = replica; {sql}")
        found = first_break(tx, "A")
        assert (found.seq, first_break(tx, "B")) == (seq, None)
        assert problem in found.problem


def test_a_trigger_left_off_is_reported(journal):
    with journal.transaction() as tx:
        assert missing_guards(tx) == []
        tx.run("ALTER TABLE posting DISABLE TRIGGER append_only")
        assert missing_guards(tx) == ["append_only on posting"]
