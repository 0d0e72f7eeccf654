"""The doctor, against a real SFTP and mail server, and the simulated PAC and data services."""

import json
from datetime import timedelta
from decimal import Decimal

import pytest

from camara.core.calendar import mexico_city_now
from tests.support import gpg
from tests.support import little_book as book
from tests.support.data_services import Banxico
from tests.support.mail import mail_server
from tests.support.production import production
from tests.support.sshd import sshd
from tests.support.world import camara


@pytest.fixture
def house(tmp_path, empty_url):
    (tmp_path / "bank").mkdir()
    with production(tmp_path, empty_url) as (made, pac), sshd(tmp_path / "bank") as bank:
        made.load(**book.tables())
        target = bank.target
        with (made.home / "camara.toml").open("a") as settings:
            settings.write("[banks.main]\n")
            for name in (
                "host",
                "port",
                "username",
                "host_key",
                "upload_folder",
                "download_folder",
            ):
                settings.write(f"{name} = {json.dumps(getattr(target, name))}\n")
            settings.write(f'private_key = "{target.private_key}"\n')
        made.sftp, made.pac = bank, pac
        yield made


def examined(house, **environment):
    result = house.run("doctor", "--format", "json", **environment)
    found = {row["check"]: row for row in json.loads(result.out)}
    failed = [check for check, row in found.items() if row["result"] == "failed"]
    assert result.status == bool(failed)
    assert all(row["advice"] for row in found.values() if row["result"] != "passed")
    return found, failed


def everything_in(house):
    tables = house.sql("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")
    rows = {name: house.sql(f"SELECT count(*) FROM {name}") for (name,) in tables}
    folders = house.home, house.sftp.uploads, house.sftp.downloads, house.folder / "pac"
    return rows, sorted(
        path for folder in folders for path in folder.rglob("*") if path.name != "lock"
    )


def test_a_sound_set_up_passes_and_nothing_is_left_behind(house, tmp_path):
    (house.sftp.downloads / "statement.xml").write_text("Not to be fetched")
    house.ok("db", "backup", tmp_path / "backup")
    with mail_server(house.home) as box, Banxico() as banxico:
        banxico.series["SF43718"][mexico_city_now().date() - timedelta(days=2)] = Decimal(20)
        service = {"CAMARA_BANXICO__URL": banxico.url, "CAMARA_BANXICO__TOKEN": banxico.token}
        before = everything_in(house)
        found, failed = examined(house, **service)
    assert (failed, everything_in(house), box.messages) == ([], before, [])
    passed = {check for check, row in found.items() if row["result"] == "passed"}
    assert passed >= {
        "database",
        "CSD",
        "PAC",
        "mail",
        "Banxico",
        "backup",
        "bank main: upload folder",
    }
    assert found["CENACE"]["result"] == "not tried"
    assert "large_run" in found["controls"]["finding"]


@pytest.mark.parametrize(
    ("setting", "value", "check"),
    [
        ("PAC__USERNAME", "somebody", "PAC"),
        ("PAC__PROVIDER", "sw", None),
        ("BANKS__MAIN__UPLOAD_FOLDER", "/nowhere", "bank main: upload folder"),
        ("BANKS__MAIN__DOWNLOAD_FOLDER", "/nowhere", "bank main: download folder"),
        ("BANKS__MAIN__USERNAME", "somebody", "bank main: host key and login"),
        ("BANKS__MAIN__ACCOUNTS", '["072"]', "trust accounts"),
        ("CFDI__PASSWORD", "a wrong one", "CSD"),
        ("HOUSE__RFC", "OTR150101AA1", "CSD"),
    ],
)
def test_each_fault_fails_its_own_line(house, setting, value, check):
    found, failed = examined(house, **{f"CAMARA_{setting}": value})
    assert failed == ([check] if check else [])
    assert "a wrong one" not in str(found)


def test_a_wrong_user_fails_at_the_other_pac_too(house):
    assert examined(house, CAMARA_PAC__PROVIDER="sw", CAMARA_PAC__USERNAME="somebody")[1] == ["PAC"]


def test_openpgp_is_tried_both_ways(house):
    with gpg.parties() as keys:
        (house.home / "bank.asc").write_bytes(keys.bank.public_key)
        named = {
            f"CAMARA_BANKS__MAIN__PGP__{n}": f
            for n, f in (("KEY", "own.asc"), ("BANK_KEY", "bank.asc"))
        }
        for own, result in ((keys.house.secret_key, "passed"), (keys.house.public_key, "failed")):
            (house.home / "own.asc").write_bytes(own)
            assert examined(house, **named)[0]["bank main: OpenPGP"]["result"] == result


def test_an_old_backup_a_clock_that_ran_backward_and_an_old_schema_are_found(house):
    house.sql("INSERT INTO backup VALUES (now() - interval '3 days') RETURNING 1")
    house.tamper("UPDATE ledger SET last_recorded_at = now() + interval '1 hour'")
    found, failed = examined(house)
    assert (found["backup"]["result"], failed) == ("warning", ["clock"])
    house.tamper("UPDATE alembic_version SET version_num = '0016_balances'")
    assert "camara db upgrade" in examined(house)[0]["database"]["finding"]


def test_a_sandbox_tries_its_own_services(world):
    assert examined(world)[1] == []
    assert camara("doctor", CAMARA_HOME=world.folder / "nothing").status == 1
