from contextlib import closing

import pytest

from camara.db import schema
from camara.db.database import Database
from tests.support.world import camara


def test_nothing_works_before_init_and_nothing_is_created(tmp_path):
    result = camara("verify")
    assert (result.status, "Run `camara init`" in result.err) == (1, True)
    assert not (tmp_path / "home").exists()


def test_init_is_safe_to_repeat_and_keeps_edited_settings(empty_url, tmp_path):
    assert "Set up a production" in camara("init", CAMARA_DATABASE_URL=empty_url).out
    settings = tmp_path / "home" / "camara.toml"
    settings.write_text(edited := settings.read_text().replace('rfc = ""', 'rfc = "CCP150101AA1"'))
    assert "already set up" in camara("init", CAMARA_DATABASE_URL=empty_url).out
    assert settings.read_text() == edited


def test_a_sandbox_and_production_are_never_mixed(empty_url, world, tmp_path):
    real = {"CAMARA_HOME": tmp_path / "real", "CAMARA_DATABASE_URL": empty_url}
    assert camara("init", **real).status == 0

    assert "holds a production" in camara("init", "--sandbox", **real).err
    assert "this is a production one" in world.run("verify", CAMARA_DATABASE_URL=empty_url).err
    assert (
        "this is a sandbox one" in camara("verify", **real | {"CAMARA_DATABASE_URL": world.url}).err
    )
    assert "only a sandbox" in camara("verify", CAMARA_TODAY="2020-01-01", **real).err
    assert "no simulated bank" in camara("sandbox", "pay", "SLP-1/2017", **real).err


def test_someone_elses_database_is_left_alone(empty_url):
    with closing(Database(empty_url)) as database, database.transaction() as tx:
        tx.run("CREATE TABLE customers (name text)")
    assert "not Cámara's" in camara("init", CAMARA_DATABASE_URL=empty_url).err


@pytest.mark.parametrize("revision", schema.revisions()[:-1])
def test_every_earlier_schema_is_refused_until_it_is_upgraded(empty_url, world, revision):
    with closing(Database(empty_url)) as database, database.transaction() as tx:
        schema.upgrade(tx, "sandbox", to=revision)
    assert "camara db upgrade" in world.run("verify", CAMARA_DATABASE_URL=empty_url).err
    assert "Upgraded" in world.run("db", "upgrade", CAMARA_DATABASE_URL=empty_url).out
    assert world.run("verify", CAMARA_DATABASE_URL=empty_url).status == 0


def test_a_later_versions_database_is_refused(world):
    world.tamper("UPDATE alembic_version SET version_num = '9999_future'")
    assert "later version" in world.refused("db", "upgrade")


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("sqlite:///camara.db", "must be like postgresql://"),
        ("postgresql://user:hunter2@/camara?host=/no/such/folder", "not available"),
    ],
)
def test_a_wrong_address_is_explained_without_its_password(world, url, message):
    result = world.run("verify", CAMARA_DATABASE_URL=url)
    assert (result.status, message in result.err, "hunter2" in result.err) == (1, True, False)
