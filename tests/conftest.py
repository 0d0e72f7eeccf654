import gc
import os
import shutil
from contextlib import closing, contextmanager
from functools import partial
from itertools import cycle

import pytest
from argon2 import PasswordHasher
from cryptography.hazmat.primitives import serialization
from hypothesis import HealthCheck, settings

from camara.access import users
from camara.config.logs import configure_logs
from camara.db.database import Database
from camara.sandbox import authority
from tests.support import postgres
from tests.support.world import World

_LOAD_KEY = serialization.load_der_private_key

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_skipped_in_ci((yield))


def pytest_collection_finish():
    gc.freeze()  # Or every full collection would walk all that has been imported.


def _failed_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def ready_keys():
    """Making RSA keys for every sandbox would take longer than most tests do."""
    return [authority.new_key() for _ in range(5)]


@pytest.fixture(autouse=True)
def _own_home(monkeypatch, tmp_path, ready_keys):
    """No test sees the developer's installation."""
    for name in [name for name in os.environ if name.startswith("CAMARA_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("CAMARA_HOME", str(tmp_path / "home"))
    # Hashing passwords, and making and checking keys, would take half of the tests' time.
    monkeypatch.setattr(users, "_HASHER", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))
    monkeypatch.setattr(authority, "new_key", partial(next, cycle(ready_keys)))
    load = partial(_LOAD_KEY, unsafe_skip_rsa_key_validation=True)
    monkeypatch.setattr(serialization, "load_der_private_key", load)
    configure_logs()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with postgres.running(tmp_path_factory.mktemp("postgres")) as started:
        yield started


@pytest.fixture
def empty_url(server):
    with server.database(empty=True) as url:
        yield url


@pytest.fixture
def database(server):
    with server.database() as url, closing(Database(url)) as opened:
        yield opened


@pytest.fixture
def world(server, tmp_path):
    """An empty sandbox."""
    with server.database() as url, closing(World(tmp_path, url)) as made:
        yield made


@pytest.fixture
def rewind(server, world):
    """Makes blocks whose effects on the world's books, bank and PAC are gone afterwards."""

    @contextmanager
    def block():
        url, today, saved = world.url, world.today, world.folder / "saved home"
        shutil.copytree(world.home, saved)
        world.close()
        try:
            with server.database(like=url) as copy:
                world.connect(copy)
                try:
                    yield
                finally:
                    world.close()
        finally:
            shutil.rmtree(world.home)
            saved.rename(world.home)
            world.connect(url)
            world.today = today

    return block
