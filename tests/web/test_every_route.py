"""Every route that the application has, tried by every role, against a table written here."""

import re
from contextlib import closing

import pytest
from fastapi import Response

from camara.web.routes import ROUTES
from tests.support import little_book as book
from tests.support.busy_house import ROLES, busy_house
from tests.support.portal import site_of
from tests.support.treasury import C001, G001, G002, S001
from tests.support.world import World

EVERYONE = {None, *ROLES}
STAFF = {"treasury", "auditor"}
# The first pattern that fits a path decides. It is kept apart from the product's own rules.
READERS = [
    ("/(public/.*|login|logout|health|ready|openapi.json|static/.*|language/.*|)", EVERYONE),
    ("/(login/code|account/.*)", set(ROLES)),
    ("/users.*", {"admin"}),
    ("/me(/.*)?", {"participant"}),
    ("/(search|cfdis/{uuid}/.*)", STAFF | {"participant"}),
    ("/doctor", {"treasury", "admin"}),
    ("/(log|metrics)", STAFF | {"admin"}),
    ("/(today|inputs/template|portfolios/{portfolio}/close|.*/identify)", {"treasury"}),
    ("/verification/against", STAFF),
]
AREAS = (
    "/(portfolios|parties|approvals|requests|regulator|inputs|bank-files|cfdis|notices|jobs|explain|archive|credit|"
    "verification|calendar|market|auctions|accounting)(/.*)?"
)


@pytest.fixture(scope="module")
def busy(server, tmp_path_factory):
    with (
        server.database() as url,
        closing(World(tmp_path_factory.mktemp("busy"), url)) as world,
        site_of(world) as site,
    ):
        yield site, busy_house(site)


def allowed(path, writes):
    """Any other page of the house's is for its staff to read, and for treasury alone to act on."""
    path = path.removeprefix("/api/v1")
    for pattern, roles in READERS:
        if re.fullmatch(pattern, path):
            return roles
    assert re.fullmatch(AREAS, path), f"say here who may use {path}"
    return {"treasury"} if writes else STAFF


def requests(site, values):
    """Each route's path, method, URL and query, and whether it is an operation's."""
    written = {each.path for each in site.app.routes if "POST" in each.methods}
    needs = {each.path: [p.name for p in each.fields if p.required] for each in ROUTES}
    for each in site.app.routes:
        filled = values | ({"name": "portal.css"} if each.path.startswith("/static") else {})
        wanted = [] if each.path in written else needs.get(each.path.removeprefix("/api/v1"), [])
        [method], query = each.methods, {name: values[name] for name in wanted}
        yield each.path, method, each.path.format(**filled), query, each.path in written


def is_denied(response):
    to_login = response.headers.get("location", "").startswith("/login?")
    return to_login or response.status_code in (401, 403)


@pytest.mark.parametrize("role", [None, *ROLES])
def test_each_role_opens_its_own_routes_and_no_other(busy, role):
    site, values = busy
    browser = site.logged_in(role) if role else site.visitor()
    program = site.with_token(role) if role else site.visitor()
    form = {"form_token": browser.hidden("/login")["form_token"]}
    for path, method, url, query, writes in requests(site, values):
        if (method, path) == ("POST", "/logout"):
            continue
        in_api = path.startswith(("/api/", "/metrics"))
        # With no key, a write that is let in stops before it does anything.
        data = form if method == "POST" and not in_api else None
        response = (program if in_api else browser).request(
            method, url, params=query, data=data, follow_redirects=False
        )
        assert is_denied(response) == (role not in allowed(path, writes)), (method, path)
        if not is_denied(response):
            fine = {422} if method == "POST" else {200, 303}
            # Treasury has its authenticator already.
            fine |= {409} if (role, path) == ("treasury", "/account/authenticator") else set()
            fine |= {404} if path.endswith("/takeover/report") else set()  # Nobody has asked.
            if "/public/credit/" in path and method == "GET":
                fine |= {404}  # No request has that code.
            assert response.status_code in fine, (method, path, response.text[-1500:])
        assert "default-src 'none'" in response.headers["content-security-policy"]


def test_every_route_has_a_rule_and_one_without_is_closed_to_all(site):
    assert [each.path for each in site.app.routes if not hasattr(each.endpoint, "rule")] == []
    site.app.add_api_route("/forgotten", lambda: Response("secret"))
    site.add("boss", "admin")
    for visitor in (site.visitor(), site.logged_in("boss")):
        assert visitor.get("/forgotten").status_code == 403


def test_a_cookie_opens_no_api_and_a_token_no_page(busy):
    site, _ = busy
    assert site.logged_in("auditor").read("/portfolios").status_code == 401
    assert site.with_token("auditor").get("/portfolios").url.path == "/login"


def test_a_participant_reaches_nothing_of_anothers(busy):
    site, values = busy
    browser, program = site.logged_in("participant"), site.with_token("participant")
    others = dict(site.world.sql("SELECT fuf, uuid FROM audit_documents WHERE party <> 'G001'"))
    secrets = [book.CLABES["G002"], book.RFCS["G002"], G002, S001, C001, "580,000", "580000"]
    secrets += filter(None, others.values())
    tries = [values] + [
        values | {"party": party, "folio": fuf, "fuec": f"{fuf[:7]}{party}{fuf[11:-1]}"}
        | {"uuid": others[fuf], "q": typed, "request": "1"}  # That of G002's account.
        for party, fuf, typed in (("G002", G002, "EMPRESA"), ("S001", S001, "1305000"))
    ]  # fmt: skip
    found = 0
    for tried in tries:
        for path, method, url, query, _ in requests(site, tried):
            if method == "GET" and "/public/" not in path and "{language}" not in path:
                response = (program if path.startswith("/api/") else browser).get(url, params=query)
                found += G001 in response.text
                if tried is not values and re.search("{(fuec|folio|uuid)}|{request}(/doc|$)", path):
                    assert response.status_code in (403, 404), url
                # An error may repeat what was typed.
                shown = [each for each in secrets if each in response.text and each not in url]
                assert shown == [], url
    assert found > 5


def test_openapi_describes_every_route_of_the_api(busy):
    site, _ = busy
    described = site.visitor().get("/openapi.json").json()["paths"]
    served = {each.path: each.methods for each in site.app.routes if each.path.startswith("/api/")}
    assert {path: {m.upper() for m in methods} for path, methods in described.items()} == served
