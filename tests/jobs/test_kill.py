"""Real kill -9, of the service and of PostgreSQL, at the worst moments of a payment run.

The test holds a lock that the service must wait for, which is how it knows where the service is.
"""

import os
import signal
from contextlib import closing, contextmanager, suppress

import psycopg
import pytest

from camara.core.errors import UnavailableError
from camara.db.embedded import EmbeddedServer
from tests.support.service import eventually, serving
from tests.support.treasury import G001, G002, Treasury
from tests.support.world import World

# What to hold, so as to stop the service while it queues the run, and once the bank has paid it.
MOMENTS = {
    "while the run is being posted": "LOCK TABLE bank_outbox IN SHARE MODE",
    "after the bank has paid": "LOCK TABLE bank_download IN SHARE MODE",
}


@pytest.fixture
def treasury(tmp_path):
    """On the installation's own embedded server, with fsync on, so that it can be killed."""
    server = EmbeddedServer(tmp_path / "home")
    server.start()
    try:
        with closing(World(tmp_path, server.url)) as world:
            made = Treasury(world)
            made.collect()
            made.approved()
            yield made
    finally:
        server.stop()


def kill_postgres(world):
    backends = [pid for (pid,) in world.sql("SELECT pid FROM pg_stat_activity")]
    postmaster = int((world.home / "postgres/data/postmaster.pid").read_text().split()[0])
    for pid in (postmaster, *backends):
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@pytest.mark.slow
@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize("victim", ["the service", "PostgreSQL"])
def test_kill_9_in_mid_run_loses_nothing_and_pays_nothing_twice(treasury, victim, moment):
    world = treasury.world
    embedded = world.environment | {"CAMARA_DATABASE_URL": ""}
    with serving_until_blocked(world, embedded, MOMENTS[moment]) as (service, release):
        assert bool(world.bank.payments()) == (moment == "after the bank has paid")
        if victim == "the service":
            service.kill()
            service.wait()
            release()
            world.run("jobs", "run")
        else:  # The same service starts its database again, and goes on.
            kill_postgres(world)
            eventually(lambda: is_settled(world))
    assert (is_settled(world), treasury.paid()) == (
        True,
        [(G001, "1160000.00"), (G002, "580000.00")],
    )
    world.ok("verify")


@contextmanager
def serving_until_blocked(world, environment, lock):
    with closing(psycopg.connect(world.url)) as holder:
        holder.execute(lock)
        with serving(environment) as [service]:
            try:
                eventually(lambda: world.sql("SELECT FROM pg_locks WHERE NOT granted"))
                yield service, holder.close
            finally:
                holder.close()


def is_settled(world):
    with suppress(UnavailableError):
        return world.sql("SELECT DISTINCT status FROM payment_order") == [("settled",)]
    return False
