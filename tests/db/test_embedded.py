import os
import signal
import stat

import psycopg
import pytest

from camara.db.embedded import EmbeddedServer
from tests.support.world import camara, finished, spawn


@pytest.fixture
def home(tmp_path):
    """A path with spaces and signs, too long for a socket, under a folder closed to others."""
    parent = tmp_path / "private"
    parent.mkdir(mode=0o700)
    home = parent / "la cámara's $HOME, 100%" / ("long" * 25)
    yield home
    EmbeddedServer(home).stop()


def setting(url, name):
    with psycopg.connect(url) as connection:
        return connection.execute(f"SHOW {name}").fetchone()[0]


def test_commands_at_once_share_one_private_durable_server(home, tmp_path):
    results = [
        finished(each) for each in [spawn("init", "--sandbox", CAMARA_HOME=home) for _ in range(3)]
    ]
    assert [(each.status, each.err) for each in results] == [(0, "")] * 3

    url = camara("db", "url", CAMARA_HOME=home).out.strip()
    assert (setting(url, "fsync"), setting(url, "listen_addresses")) == ("on", "")
    for private in (tmp_path / "private", home / "postgres"):
        assert stat.S_IMODE(private.stat().st_mode) == 0o700

    assert "Stopped" in camara("db", "stop", CAMARA_HOME=home).out
    assert "No embedded server" in camara("db", "stop", CAMARA_HOME=home).out
    assert camara("verify", CAMARA_HOME=home).status == 0


def test_a_killed_server_comes_back_with_what_it_had_committed(home):
    server = EmbeddedServer(home)
    server.start()
    with psycopg.connect(server.url) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 42 AS answer")
    os.kill(int((home / "postgres/data/postmaster.pid").read_text().split()[0]), signal.SIGKILL)
    server.start()
    with psycopg.connect(server.url) as connection:
        assert connection.execute("TABLE kept").fetchall() == [(42,)]
