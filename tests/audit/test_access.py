import psycopg
import pytest
from sqlalchemy.exc import IntegrityError


def test_the_log_says_who_did_what_and_cannot_be_edited(paid, world):
    rows = world.json("audit", "log")
    assert [(row["actor"], row["action"]) for row in rows[-3:]] == [
        ("planner", "plan run"),
        ("approver", "approve run"),
        ("planner", "send run"),
    ]
    assert [
        row["action"]
        for row in world.json("audit", "log", "--actor", "approver", "--since", "2020-01-01")
    ] == ["approve run"]
    with pytest.raises(IntegrityError, match="append-only"):
        world.sql("DELETE FROM action RETURNING id")


def test_the_read_only_role_reads_every_view_and_nothing_secret_and_changes_nothing(paid, world):
    for _ in range(2):
        world.ok("db", "reader", "auditor")
    assert "may be able to do more" in world.refused("db", "reader", "camara")
    assert world.sql("SELECT left(rolpassword, 13) FROM pg_authid WHERE rolname = 'auditor'") == [
        ("SCRAM-SHA-256",)
    ]
    views = [
        name for (name,) in world.sql("SELECT viewname FROM pg_views WHERE viewname ~ '^audit_'")
    ]
    with psycopg.connect(world.url, user="auditor", autocommit=True) as reader:
        counts = {
            name: reader.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for name in (*views, "posting")
        }
        assert (len(views), min(counts.values()) > 0) == (7, True)
        assert (counts["audit_lines"], counts["audit_documents"], counts["audit_bank_lines"]) == (
            5,
            4,
            4,
        )
        for forbidden in (
            "TABLE app_user",
            "UPDATE open_item SET open = 0",
            "INSERT INTO posting TABLE posting",
            "DELETE FROM audit_actions",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                reader.execute(forbidden)
