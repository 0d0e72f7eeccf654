"""Work that outlives the connection which holds its lock, as it does across a failover."""

import pytest

from camara.core.errors import UnavailableError
from camara.integrations.sftp import SftpLink
from tests.support.treasury import G001, G002, Treasury

pytestmark = pytest.mark.slow

END_THE_HOLDERS = """
SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
WHERE datname = current_database() AND state = 'idle in transaction'
"""


def test_nothing_is_committed_under_a_turn_that_was_lost(world):
    def work():
        with world.database.turn("jobs"):
            with world.database.transaction() as tx:
                tx.run("CREATE TABLE in_turn ()")
            with world.database.transaction() as tx:
                tx.run("CREATE TABLE out_of_turn ()")
                tx.run(END_THE_HOLDERS)

    with pytest.raises(UnavailableError):
        work()
    assert world.sql("SELECT tablename FROM pg_tables WHERE tablename ~ '_turn'") == [("in_turn",)]


def test_a_process_that_lost_the_exchange_hands_the_bank_no_file(world, monkeypatch):
    treasury, stage = Treasury(world), SftpLink.stage
    treasury.collect()
    run = treasury.approved()

    def stage_and_lose_the_lock(*arguments):
        stage(*arguments)
        assert world.sql(END_THE_HOLDERS)

    with monkeypatch.context() as patched:
        patched.setattr(SftpLink, "stage", stage_and_lose_the_lock)
        assert "database is not available" in treasury.send(run).err
    assert (world.sql("SELECT state FROM bank_outbox"), treasury.paid()) == ([("queued",)], [])
    treasury.sync()
    assert treasury.paid() == [(G001, "1160000.00"), (G002, "580000.00")]
