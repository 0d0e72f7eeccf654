"""Passwords, codes, cookies, tokens and certificates, in the portal and at the command line."""

import hmac
import re
import ssl
import time
from base64 import b32decode
from hashlib import sha256
from itertools import count
from urllib.parse import quote

import pytest

from camara.sandbox.authority import Authority
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.portal import text_of
from tests.support.world import camara

NEW = "una contraseña nueva"
_NUMBERS = count(1)


@pytest.fixture
def site(shared_site):
    if not shared_site.people:
        shared_site.add("boss", "admin")
    shared_site.world.sql("DELETE FROM login_failure RETURNING name")
    shared_site.refresh(proxies=(), certificate_roles=())
    return shared_site


def someone(site, role="auditor"):
    return site.add(f"user{next(_NUMBERS)}", role)


def is_in(visitor):
    return visitor.get("/account/tokens").url.path == "/account/tokens"


def works(program):
    return program.read("/account/tokens").status_code == 200


def attempt(visitor, person, password=None, **more):
    return visitor.submit("/login", name=person.name, password=password or person.password, **more)


def command(site, person, *arguments, **environment):
    secrets = {"CAMARA_PASSWORD": person.password} | environment
    return site.world.run(*arguments, "--user", person.name, **secrets)


def rfc_6238(key, moment):
    digest = hmac.digest(key, (int(moment) // 30).to_bytes(8), "sha1")
    at = digest[-1] & 15
    return f"{int.from_bytes(digest[at : at + 4]) % 2**31 % 10**6:06}"


def test_a_new_treasurer_changes_the_password_and_enrols_before_anything_else(site):
    assert rfc_6238(b"12345678901234567890", 1111111109) == "081804"  # The RFC's own example.
    shown = site.logged_in("boss").submit("/users/new", name="Nora", role="treasury")
    given = re.search(r"contraseña\. (\S{16}) ", text_of(shown))[1]
    nora = site.visitor()
    nora.submit("/login", name=" NORA", password=given)
    assert nora.get("/today").url.path == "/account/password"
    refused = site.world.run("tokens", "create", "x", "--user", "nora", CAMARA_PASSWORD=given)
    assert "must first change" in refused.err
    for current, new, again, fault in [
        ("not the password", NEW, NEW, "incorrectos"),
        (given, NEW, NEW + "!", "no coinciden"),
        (given, given, given, "distinta de la actual"),
        (given, "corta", "corta", "de 12 a 1000"),
    ]:
        page = nora.submit("/account/password", current=current, new=new, again=again)
        assert (fault in text_of(page), given in page.text) == (True, False)
    nora.submit("/account/password", current=given, new=NEW, again=NEW)

    page = nora.get("/today")
    assert page.url.path == "/account/authenticator"
    key, now = b32decode(re.search("[A-Z2-7]{32}", text_of(page))[0]), time.time()
    assert nora.submit(page.url.path, code=rfc_6238(key, now - 300)).status_code == 401
    assert nora.submit(page.url.path, code=rfc_6238(key, now)).url.path == "/today"
    assert nora.get("/account/authenticator").status_code == 409

    later = site.visitor()
    assert later.submit("/login", name="nora", password=given).status_code == 401
    later.submit("/login", name="nora", password=NEW)
    assert later.submit("/login/code", code=rfc_6238(key, now)).status_code == 401
    for path in ("/today", "/account/password", "/account/authenticator"):
        assert later.get(path).url.path == "/login/code"
    assert later.submit("/login/code", code=rfc_6238(key, now + 30)).url.path == "/today"


def test_five_wrong_passwords_stop_that_name_from_that_address_for_a_while(site):
    person, visitor = someone(site), site.visitor()
    unknown = text_of(visitor.submit("/login", name="nobody", password="wrong"))
    assert [text_of(attempt(visitor, person, "wrong")) for _ in range(5)] == [unknown] * 5
    # Only a trusted proxy may say that the address is another.
    elsewhere = site.visitor(**{"X-Forwarded-For": "192.0.2.7"})
    assert [attempt(each, person).status_code for each in (visitor, elsewhere)] == [429, 429]
    assert is_in(site.logged_in(someone(site).name))
    site.refresh(proxies=["127.0.0.1"])
    assert attempt(elsewhere, person).status_code == 200
    site.world.sql("UPDATE login_failure SET failed_at = now() - interval '16 min' RETURNING name")
    assert attempt(visitor, person).status_code == 200


def test_wrong_codes_and_the_command_line_are_throttled_too(site):
    person, visitor = someone(site, "treasury"), site.visitor()
    attempt(visitor, person)
    codes = ["1"] * 5 + [site.code(person.name)]
    assert [visitor.submit("/login/code", code=c).status_code for c in codes] == [401] * 5 + [429]
    for _ in range(5):
        assert "is wrong" in command(site, person, "tokens", "list", CAMARA_PASSWORD="no").err
    assert "Too many failed attempts" in command(site, person, "tokens", "list").err


def test_a_login_ends_when_idle_when_old_and_on_logging_out(site):
    name = someone(site).name

    def move(column, by):
        sql = f"UPDATE login SET {column} = {column} - interval '{by}' WHERE name = :n RETURNING 1"
        assert site.world.sql(sql, n=name)

    visitor, program = site.logged_in(name), site.with_token(name)
    for idle, still_in in (("29 min", True), ("29 min", True), ("31 min", False)):
        move("seen_at", idle)
        assert (is_in(visitor), works(program)) == (still_in, True)
    visitor = site.logged_in(name)
    for age, still_in in (("11 h 50 min", True), ("11 min", False)):
        move("expires_at", age)
        assert (is_in(visitor), works(program)) == (still_in, True)
    move("expires_at", "12 h")
    assert not works(program)

    visitor = site.logged_in(name)
    copy = site.visitor(Cookie=f"camara={visitor.cookies['camara']}")
    assert copy.get("/portfolios", follow_redirects=False).status_code == 200
    visitor.submit("/logout")
    assert copy.get("/portfolios", follow_redirects=False).status_code == 303


def test_disabling_resetting_or_a_new_password_ends_logins_and_tokens(site):
    person, boss = someone(site), site.logged_in("boss")
    visitor, program = site.logged_in(person.name), site.with_token(person.name)
    boss.submit(f"/users/{person.name}/disable")
    assert attempt(site.visitor(), person).status_code == 401
    boss.submit(f"/users/{person.name}/enable")
    assert (is_in(visitor), works(program)) == (False, False)

    visitor, other = site.logged_in(person.name), site.logged_in(person.name)
    program = site.with_token(person.name)
    visitor.submit("/account/password", current=person.password, new=NEW, again=NEW)
    assert (is_in(visitor), is_in(other), works(program)) == (True, False, False)

    program = site.with_token(person.name)
    given = site.with_token("boss").write(f"/users/{person.name}/reset").json()["secret"]
    assert (is_in(visitor), works(program)) == (False, False)
    assert attempt(visitor, person, given).url.path == "/account/password"
    assert "único administrador" in text_of(boss.submit("/users/boss/disable"))
    assert boss.submit("/users/boss/reset").status_code == 409


def test_a_form_needs_the_token_of_its_own_browser(site):
    person, stranger = someone(site), site.visitor()
    visitor, foreign = site.logged_in(person.name), stranger.hidden("/login")["form_token"]
    for token in ("", foreign, "ñ"):
        assert visitor.submit("/account/tokens/new", label="x", form_token=token).status_code == 403
        assert visitor.submit("/logout", form_token=token).status_code == 403
    assert "No tiene tokens" in text_of(visitor.get("/account/tokens"))
    assert attempt(site.visitor(), person, form_token=foreign).status_code == 403


@pytest.mark.parametrize("role", ["auditor", "treasury"])
def test_logging_in_leads_to_the_page_that_was_wanted(site, role):
    person, visitor = someone(site, role), site.visitor()
    page = visitor.get("/log?actor=boss")
    page = visitor.submit(str(page.url), name=person.name, password=person.password)
    if role == "treasury":
        page = visitor.submit(str(page.url), code=site.code(person.name))
    assert (page.url.path, page.url.params["actor"]) == ("/log", "boss")


def test_no_redirect_leaves_the_site(site):
    person, visitor = someone(site), site.visitor()
    visitor.follow_redirects = False
    for away in ("//away.example", "https://away.example", "/\\away.example", "/\t/away.example"):
        assert attempt(visitor, person, next=away).headers["location"] == "/"
        assert visitor.get("/language/es", params={"next": away}).headers["location"] == "/"


def test_the_cookie_is_new_at_login_hidden_from_scripts_and_secure_behind_tls(site):
    person, visitor = someone(site), site.visitor(**{"X-Forwarded-Proto": "https"})
    before = visitor.get("/login").cookies["camara"]
    secret, *flags = attempt(visitor, person).history[0].headers["set-cookie"].split("; ")
    assert (before in secret, set(flags)) == (False, {"HttpOnly", "Path=/", "SameSite=lax"})
    assert visitor.cookies["camara"] not in str(site.world.sql("SELECT * FROM login"))
    site.refresh(proxies=["127.0.0.1"])
    headers = visitor.get("/login").headers
    assert re.fullmatch("__Host-camara=.*; HttpOnly; Path=/; .*Secure", headers["set-cookie"])
    assert "max-age" in headers["strict-transport-security"]


def test_a_bound_account_needs_its_certificate_from_a_trusted_proxy(site, tmp_path):
    own, other = (Authority(tmp_path / name).certificate for name in ("own", "other"))
    (file := tmp_path / "own.cer").write_bytes(own)
    person, boss = someone(site), site.people["boss"]
    program = site.with_token(person.name)

    def presenting(der):
        return {"X-Client-Certificate": quote(ssl.DER_cert_to_PEM_cert(der))} if der else {}

    def gets_in(der):
        return attempt(site.visitor(**presenting(der)), person).status_code == 200

    bound = command(site, boss, "users", "certificate", person.name, file)
    assert sha256(own).hexdigest() in bound.out
    assert not gets_in(own)
    site.refresh(proxies=["127.0.0.0/8"])
    assert [gets_in(each) for each in (own, other, None)] == [True, False, False]
    assert not works(program)
    program.headers.update(presenting(own))
    assert works(program)

    path, browser = f"/users/{person.name}/certificate", site.logged_in("boss")
    assert browser.submit(path, {"certificate": ("a.cer", b"not one")}).status_code == 422
    browser.submit(path, {"certificate": ("a.pem", ssl.DER_cert_to_PEM_cert(other))})
    assert (gets_in(other), works(program)) == (True, False)
    command(site, boss, "users", "certificate", person.name)
    assert gets_in(None)
    site.refresh(certificate_roles=["auditor"])
    assert not gets_in(other)


def test_a_lost_authenticator_is_removed_only_by_an_administrator(site):
    person, other = someone(site, "treasury"), someone(site, "treasury")
    visitor, remove = site.logged_in(person.name), ("users", "remove-authenticator", person.name)
    assert (command(site, other, *remove).status, is_in(visitor)) == (1, True)
    assert (command(site, site.people["boss"], *remove).status, is_in(visitor)) == (0, False)
    assert attempt(visitor, person).url.path == "/account/authenticator"
    site.logged_in("boss").submit(f"/users/{other.name}/reset", authenticator="true")
    assert "has no authenticator" in site.world.refused("sandbox", "code", other.name)


def test_tokens_are_made_listed_and_revoked_at_the_command_line(site):
    person, other = someone(site), someone(site)
    assert "1 to 366 days" in command(site, person, "tokens", "create", "ERP", "--days", 367).err
    token = command(site, person, "tokens", "create", "ERP").out.strip()
    program = site.visitor(Authorization=f"Bearer {token}")
    [row] = program.read("/account/tokens").json()["items"]
    listed = command(site, person, "tokens", "list").out
    assert ("ERP" in listed, token in listed) == (True, False)
    revoke = "tokens", "revoke", row["token"]
    assert (command(site, other, *revoke).status, works(program)) == (1, True)
    assert (command(site, person, *revoke).status, works(program)) == (0, False)


def test_approving_at_the_command_line_takes_a_fresh_code(site):
    world, (asker, approver) = site.world, (someone(site, "treasury") for _ in range(2))
    world.load(parties=book.table(book.party("G001")))
    command(site, asker, "accounts", "change", "G001", clabe_of("072", 5))
    approve, code = ("approvals", "approve", 1), world.ok("sandbox", "code", approver.name).strip()
    assert "CAMARA_CODE" in command(site, approver, *approve).err
    assert "code is wrong" in command(site, approver, *approve, CAMARA_CODE="1").err
    assert world.sql("SELECT state FROM request") == [("pending",)]
    assert command(site, approver, *approve, CAMARA_CODE=code).status == 0
    assert world.sql("SELECT state FROM request") == [("approved",)]
    assert "has been used" in command(site, approver, "tokens", "create", "x", CAMARA_CODE=code).err


def test_production_tells_nobody_a_code(empty_url):
    assert camara("init", CAMARA_DATABASE_URL=empty_url).status == 0
    result = camara("sandbox", "code", "ana", CAMARA_DATABASE_URL=empty_url)
    assert (result.status, "production" in result.err) == (1, True)
