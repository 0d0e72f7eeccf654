"""The primary is killed three times under two services, which are never restarted.

It is one story because each failover must start from what the last one left. A trigger holds the
service at each moment for as long as a row says so, and both reach the standby like any other data.
"""

import fcntl
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import httpx
import pytest

from tests.support.cluster import Cluster, running_cluster
from tests.support.load import Load, deposits_on, load_on, token_of, with_busy_portfolio
from tests.support.service import eventually, serving
from tests.support.treasury import G001, G002, PORTFOLIO, TRUST, Treasury
from tests.support.world import World

pytestmark = pytest.mark.slow

TRAPS = """
CREATE SCHEMA trap;
CREATE TABLE trap.armed AS SELECT unnest(ARRAY['close', 'queue', 'record']) AS moment;
CREATE FUNCTION trap.hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    PERFORM set_config('application_name', TG_ARGV[0], true);
    WHILE EXISTS (SELECT FROM trap.armed WHERE moment = TG_ARGV[0]) LOOP
        PERFORM pg_sleep(0.05);
    END LOOP;
    RETURN NULL;
END $$;
CREATE TRIGGER close AFTER INSERT ON journal_entry FOR EACH ROW
    WHEN (NEW.portfolio = 'SLP-1/2017') EXECUTE FUNCTION trap.hold('close');
CREATE TRIGGER queue AFTER INSERT ON bank_outbox FOR EACH ROW EXECUTE FUNCTION trap.hold('queue');
CREATE TRIGGER record AFTER UPDATE ON bank_outbox FOR EACH ROW
    WHEN (NEW.state = 'delivered') EXECUTE FUNCTION trap.hold('record');
"""
JOURNAL = "SELECT portfolio, seq, hash FROM journal_entry"


@dataclass
class House:
    cluster: Cluster
    treasury: Treasury
    services: list
    load: Load

    def sql(self, statement):
        return self.cluster.primary.sql(statement)

    def probe(self, path):
        urls = (f"http://127.0.0.1:{service.port}{path}" for service in self.services)
        return {
            httpx.get(url, trust_env=False, verify=False, timeout=60).status_code for url in urls
        }

    @contextmanager
    def failing_over_at(self, moment):
        """The block sees the promoted server as the failover left it."""
        eventually(
            lambda: self.sql(f"SELECT FROM pg_stat_activity WHERE application_name = '{moment}'")
        )
        journal = set(self.sql(JOURNAL))
        self.cluster.primary.kill()
        self.load.wait_for_refusals()
        assert (self.probe("/health"), self.probe("/ready")) == ({200}, {503})
        acknowledged = self.load.acknowledged()
        self.cluster.promote()
        assert journal <= set(self.sql(JOURNAL))
        assert acknowledged <= deposits_on(self.cluster.primary)
        yield
        assert self.probe("/ready") == {200}

    def free(self, moment):
        self.sql(f"DELETE FROM trap.armed WHERE moment = '{moment}'")

    def mend(self):
        """The dead server comes back as the standby, and each client is served again."""
        self.cluster.add_standby()
        self.load.wait_for_writes()


@pytest.fixture
def house(tmp_path):
    """February is due to close, and January's sellers to be paid."""
    with ExitStack() as stack:
        cluster = stack.enter_context(running_cluster())
        world = stack.enter_context(closing(World(tmp_path, cluster.url)))
        treasury = Treasury(world, portfolios=with_busy_portfolio())
        treasury.collect()
        world.today = "2020-03-06"
        # The worst bank: it says nothing for a while, and would pay a second copy too.
        world.bank.refuse_duplicates(False)
        world.bank.delay_processing(True)
        tokens = token_of(world, "clerk", "treasury"), token_of(world, "auditor", "auditor")
        cluster.primary.sql(TRAPS)
        environment = world.environment | {"CAMARA_REPLICA_URL": cluster.replica_url}
        cluster.add_standby()
        with world.database.turn("jobs"):  # The close waits until there is something to lose.
            services = stack.enter_context(serving(environment, 2))
            for service in services:  # Nobody reads their logs until the end.
                fcntl.fcntl(service.stderr, fcntl.F_SETPIPE_SZ, 2**20)
            load = stack.enter_context(load_on(services, *tokens))
            stack.callback(cluster.stop)  # First, or a failure could leave everyone in a trap.
            load.wait_for_writes()
        yield House(cluster, treasury, services, load)


def test_losing_the_primary_loses_no_entry_and_pays_nothing_twice(house):
    world, load = house.treasury.world, house.load
    in_the_middle_of_a_close(house)
    while_a_run_is_being_posted(house)
    once_the_bank_has_the_file(house)

    load.wait_for_writes()
    load.end()
    assert deposits_on(house.cluster.primary) == load.acknowledged()
    assert set(load.answers()) == {(200, "ok"), (503, "unavailable")}
    assert house.treasury.paid() == [(G001, "1160000.00"), (G002, "580000.00")]
    assert len(world.bank.files_received()) == 1
    assert world.balance(PORTFOLIO, "Assets:Bank") == world.bank.balance(TRUST)
    world.ok("verify")
    for service in house.services:
        assert service.poll() is None
        service.terminate()
        assert "crashed" not in service.stderr.read()


def in_the_middle_of_a_close(house):
    closes = "SELECT count(*) FROM action WHERE action = 'close period'"
    with house.failing_over_at("close"):
        assert house.sql(closes) == [(1,)]
    house.free("close")
    house.mend()
    eventually(lambda: house.sql("SELECT FROM payment_run WHERE status = 'planned'"))
    assert house.sql(closes) == [(2,)]


def while_a_run_is_being_posted(house):
    world = house.treasury.world
    world.ok("pay", "approve", PORTFOLIO, 1, "--user", "approver")
    with house.failing_over_at("queue"):
        assert house.sql("SELECT status FROM payment_run") == [("approved",)]
        assert world.bank.files_received() == []
    house.cluster.add_standby()
    house.free("queue")


def once_the_bank_has_the_file(house):
    world = house.treasury.world
    with house.failing_over_at("record"):
        assert house.sql("SELECT state FROM bank_outbox") == [("unknown",)]
        assert len(world.bank.files_received()) == 1
    house.free("record")
    doubts = "SELECT FROM job_run WHERE job = 'sync' AND note LIKE '%may or may not%'"
    eventually(lambda: house.sql(doubts))
    world.bank.delay_processing(False)
    world.bank.process()
    house.treasury.sync()
    assert house.sql("SELECT DISTINCT status FROM payment_order") == [("settled",)]
