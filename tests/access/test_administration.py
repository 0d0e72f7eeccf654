"""The authenticators' key, lock-outs, and the log as an administrator reads it."""

import ast
import re
import shutil
from base64 import b32decode

import pytest

from camara.access.authenticators import next_code
from camara.access.throttle import MOST_FOR_A_NAME_FROM_AN_ADDRESS, forget_old_failures
from camara.audit import action_log
from tests.support.little_book import CLABES, PORTFOLIO
from tests.support.portal import site_of, text_of
from tests.support.treasury import Treasury
from tests.web.test_language import literals, sources


@pytest.fixture
def secret(world):
    """The planner has an authenticator, with this secret."""
    world.add_treasury()
    world.ok("users", "password", "planner", "--user", "planner")
    key = re.search("key: (\\w+)", world.ok("users", "enrol", "--user", "planner"))[1]
    assert give_code(world).status == 0
    return b32decode(key)


def give_code(world, *command):
    with world.database.transaction() as tx:
        tx.run("UPDATE app_user SET totp_last_step = 0")
        code = next_code(tx, world.installation.vault, "planner")
    return world.run(*command or ("users", "enrol"), "--user", "planner", CAMARA_CODE=code)


def stored(world):
    return world.sql("SELECT totp_secret FROM app_user WHERE name = 'planner'")[0][0]


def test_the_secret_is_not_in_the_database_and_survives_a_new_key(world, secret):
    before = stored(world)
    assert secret not in before
    [key] = (world.home / "authenticator-keys").iterdir()
    assert key.stat().st_mode & 0o077 == 0
    world.ok("users", "rotate-key")
    key.unlink()
    assert stored(world) != before
    assert give_code(world, "tokens", "create", "after").status == 0


def test_an_upgrade_seals_what_was_stored_in_clear(world, secret):
    world.sql(
        "UPDATE app_user SET totp_secret = :s, totp_key = NULL WHERE name = 'planner' RETURNING 1",
        s=secret,
    )
    world.ok("db", "upgrade")
    assert secret not in stored(world)
    assert give_code(world, "tokens", "create", "after").status == 0


@pytest.mark.usefixtures("secret")
def test_without_its_key_no_code_passes_and_the_way_out_is_named(world):
    shutil.rmtree(world.home / "authenticator-keys")
    refusal = world.run("tokens", "create", "x", "--user", "planner", CAMARA_CODE="000000")
    assert "rotate-key --lost" in refusal.err
    assert "cannot be read here" in world.refused("users", "rotate-key")
    world.ok("users", "rotate-key", "--lost")
    assert "Give your app" in world.ok("users", "enrol", "--user", "planner")


def test_an_administrator_sees_and_lifts_a_lock_out_and_sees_no_stray_password(world):
    world.add_treasury()
    for name in ["planner"] * MOST_FOR_A_NAME_FROM_AN_ADDRESS + ["hunter2-typed-here"]:
        world.run("tokens", "list", "--user", name, CAMARA_PASSWORD="wrong")
    assert "Too many" in world.refused("tokens", "list", "--user", "planner")
    assert "not locked out" in world.refused("users", "unlock", "approver")
    with site_of(world) as site:
        site.add("ada", "admin")
        ada = site.logged_in("ada")
        assert "planner" in text_of(ada.get("/users/lock-outs"))
        assert "hunter2" not in ada.get("/users/failures").text
        ada.submit("/users/lock-outs/lift", locked="planner")
    world.ok("tokens", "list", "--user", "planner")
    assert world.json("users", "lock-outs") == []
    assert [each["name"] for each in world.json("users", "failures")] == ["planner"] * 5 + [None]
    with world.database.transaction() as tx:
        tx.run("UPDATE login_failure SET failed_at = failed_at - interval '1 day'")
        forget_old_failures(tx)
    assert set(world.sql("SELECT name FROM login_failure")) == {("planner",), ("",)}


def test_the_log_reads_as_sentences_with_no_amount_or_clabe_for_an_administrator(world):
    treasury = Treasury(world)
    treasury.transfer(None, "123.45")
    treasury.collect()
    treasury.assign("B1", "--party", "G001")
    treasury.as_approver("accounts", "test", "G002")
    treasury.pay()
    treasury.ask("bank", "undo", "B1", "--reason", f"It came from {CLABES['G002']}")
    with site_of(world) as site:
        for name, role in (("ada", "admin"), ("eva", "auditor")):
            site.add(name, role)
        seen = {}
        for name in ("ada", "eva"):
            browser = site.logged_in(name)
            files = (
                browser.get("/log", params={"format": "csv"}),
                site.with_token(name).read("/log"),
            )
            seen[name] = " ".join([text_of(browser.get("/log")), *(each.text for each in files)])
    for text in ("123.45", "1,740,", CLABES["G002"]):
        assert text in seen["eva"]
    assert not re.search(r"\d{18}|\d\.\d\d\b(?<!127\.0)", seen["ada"])
    assert f"{PORTFOLIO} Aprobó la corrida 1." in seen["ada"]


def test_every_action_that_is_logged_has_its_sentence():
    logged = {
        name
        for source in sources()
        for call in ast.walk(ast.parse(source))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "record"
        for name in literals(call.args[2])
    }
    worded_apart = {"request {}", "{} request"}
    assert len(logged) > 50
    assert logged - worded_apart - action_log._SENTENCES.keys() == set()
