"""Through PgBouncer in transaction mode."""

from contextlib import closing

import psycopg
import pytest

from tests.support.cluster import pgbouncer, running_cluster
from tests.support.treasury import G001, G002, Treasury
from tests.support.world import World

pytestmark = pytest.mark.slow

LEFT_BEHIND = "SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'"


def test_a_month_goes_through_a_pooler_and_leaves_nothing_on_its_connections(tmp_path):
    with (
        running_cluster() as cluster,
        pgbouncer(cluster.primary.url) as url,
        closing(World(tmp_path, url)) as world,
    ):
        treasury = Treasury(world)
        treasury.collect()
        treasury.sync()
        treasury.pay()
        assert treasury.paid() == [(G001, "1160000.00"), (G002, "580000.00")]
        world.today = "2020-03-06"
        done = {line["job"] for line in world.json("jobs", "run")}
        assert done >= {"close", "sync", "stamp", "plan", "checkpoint"}
        world.ok("verify")

        backup = tmp_path / "backup"
        assert "cannot go through a pooler" in world.refused("db", "backup", backup)
        assert world.run("db", "backup", backup, CAMARA_DATABASE_URL=cluster.url).status == 0
        world.ok("db", "restore", backup, "--replace")

        assert not cluster.primary.sql("SELECT FROM pg_locks WHERE locktype = 'advisory'")
        assert settings_left(cluster.primary, url) <= {"client_encoding", "DateStyle", "TimeZone"}


def settings_left(server, url):
    """Each of the pooler's connections comes round in turn."""
    [(count,)] = server.sql("SELECT count(*) FROM pg_stat_activity WHERE datname = 'postgres'")
    with psycopg.connect(url, autocommit=True, prepare_threshold=None) as connection:
        return {name for _ in range(count) for (name,) in connection.execute(LEFT_BEHIND)}
