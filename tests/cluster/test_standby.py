"""What is read on a standby, and what waits for one."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from camara.app.installation import opened
from camara.config.settings import load_settings
from camara.db import replica
from camara.sandbox.services import simulate
from camara.web.monitoring import Metrics
from tests.support import little_book as book
from tests.support.cluster import running_cluster, url_of
from tests.support.load import BUSY, deposit, deposits_on, with_busy_portfolio
from tests.support.portal import site_of
from tests.support.service import eventually
from tests.support.world import World

pytestmark = pytest.mark.slow

JOURNAL = "/portfolios/SLP-2-2017/journal"
WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


@pytest.fixture
def cluster():
    with running_cluster() as made:
        yield made


@pytest.fixture
def site(cluster, tmp_path, monkeypatch):
    with closing(World(tmp_path, cluster.url, "2020-02-17")) as world:
        world.load(**book.tables(portfolios=with_busy_portfolio()))
        for name, value in (
            world.environment | {"CAMARA_REPLICA_URL": cluster.replica_url}
        ).items():
            monkeypatch.setenv(name, str(value))
        with opened(load_settings(), simulate) as here, site_of(world) as made:
            made.app.state.installation, made.app.state.metrics = here, Metrics(here)
            made.add("clerk", "treasury")
            made.add("auditor", "auditor")
            cluster.add_standby()
            yield made
            cluster.stop()  # First, or a request could wait for ever for the standby.


def test_auditors_read_on_the_standby_for_as_long_as_it_is_fit(cluster, site, monkeypatch):
    clerk, auditor, browser = *map(site.with_token, ("clerk", "auditor")), site.logged_in("auditor")
    world, standby = site.world, cluster.standby
    deposit(clerk, 1111).raise_for_status()
    standby.set(log_statement="all")

    def reader_of(read, shows="1111.00"):
        before = standby.log.stat().st_size
        assert shows in read()
        return "standby" if b"posting" in standby.log.read_bytes()[before:] else "primary"

    monkeypatch.setattr(replica, "PATIENCE_SECONDS", 60)
    export = "/portfolios/SLP-2-2017/reports/export"
    assert reader_of(lambda: auditor.read(JOURNAL).text) == "standby"
    assert reader_of(lambda: auditor.read(export, format="csv").text) == "standby"
    assert reader_of(lambda: browser.get(JOURNAL).text, "1,111.00") == "standby"
    assert reader_of(lambda: world.ok("export", BUSY, "--format", "csv")) == "standby"
    assert reader_of(lambda: clerk.read(JOURNAL).text) == "primary"
    assert reader_of(lambda: world.ok("verify"), BUSY) == "primary"
    metrics = auditor.get("/metrics").text.splitlines()
    assert {'camara_standbys{kind="synchronous"} 1.0', "camara_replica_in_use 1.0"} <= set(metrics)

    # One that lags would hide what has just been acknowledged.
    monkeypatch.setattr(replica, "PATIENCE_SECONDS", 0)
    standby.sql("SELECT pg_wal_replay_pause()")
    eventually(lambda: standby.sql("SELECT pg_get_wal_replay_pause_state()") == [("paused",)])
    deposit(clerk, 2222).raise_for_status()
    assert reader_of(lambda: auditor.read(JOURNAL).text, "2222.00") == "primary"

    # While it is down no commit is confirmed, and a reader's login is due to be noted as seen.
    cluster.primary.sql("UPDATE login SET seen_at = now() - interval '2 minutes'")
    standby.kill()
    assert reader_of(lambda: auditor.read(JOURNAL).text, "2222.00") == "primary"
    metrics = auditor.get("/metrics").text.splitlines()
    assert {'camara_standbys{kind="synchronous"} 0.0', "camara_replica_in_use 0.0"} <= set(metrics)

    # Once promoted beside a primary that lives, its books are no longer the house's.
    standby.start()
    standby.promote()
    result = world.run("export", BUSY, "--format", "csv", CAMARA_REPLICA_URL=standby.url)
    assert (result.status, "is not a standby of this database" in result.err) == (0, True)


def test_only_a_synchronous_standby_has_all_that_was_acknowledged(cluster, site, tmp_path):
    clerk, primary = site.with_token("clerk"), cluster.primary
    deposit(clerk, 1).raise_for_status()

    backup, standby_first = tmp_path / "backup", url_of(cluster.standby.port, primary.port)
    for command in (("backup", backup), ("restore", backup, "--replace")):
        result = site.world.run("db", *command, CAMARA_DATABASE_URL=standby_first)
        assert result.status == 0, result.err
    clerk = site.with_token("clerk")

    # A wait that is cancelled leaves a commit that the primary shows and the standby lacks.
    cluster.standby.kill()
    with ThreadPoolExecutor(1) as pool:
        # The second finds its answer kept. It writes nothing, and waits whatever the default.
        for default in ("on", "local"):
            primary.set(synchronous_commit=default)
            answer = pool.submit(clerk.write, "/portfolios/SLP-1-2017/close/2020-01", "same-key")
            eventually(lambda: primary.sql(f"SELECT pg_cancel_backend(pid) {WAITING}"))
            assert "standby has not confirmed" in answer.result().json()["error"]["message"]
            assert primary.sql("SELECT FROM answered_write WHERE key = 'same-key'")

    # With no wait at all, the check that the failover test makes does find the loss.
    deposit(clerk, 2).raise_for_status()
    assert deposits_on(primary) == {1: 1, 2: 1}
    primary.kill()
    cluster.standby.start()
    cluster.promote()
    assert deposits_on(cluster.primary) == {1: 1}
