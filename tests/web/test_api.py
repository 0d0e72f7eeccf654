"""The JSON API, as a program uses it."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest
from prometheus_client.parser import text_string_to_metric_families

from camara.db.database import Database
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.portal import text_of
from tests.support.treasury import G001, G002, Treasury

P = "/portfolios/SLP-1-2017"
BACKUP = clabe_of("072", 5)


@pytest.fixture(scope="module")
def treasury(shared_site):
    parties = (book.party(key, backup_clabe=BACKUP * (key == "G002")) for key in book.KINDS)
    made = Treasury(shared_site.world, parties=book.table(*parties))
    made.collect()
    shared_site.refresh()
    for name in ("ana", "beto"):
        shared_site.add(name, "treasury")
    shared_site.add("boss", "admin")
    return made


@pytest.fixture
def site(shared_site, treasury):
    return shared_site


@pytest.fixture
def ana(site):
    return site.with_token("ana")


def failure(response):
    """Every error has this one shape."""
    assert response.headers["content-type"] == "application/json"
    [(name, error)] = response.json().items()
    assert (name, list(error)) == ("error", ["code", "message", "faults"])
    assert error["message"]
    return response.status_code, error["code"]


def fields_at_fault(response):
    assert failure(response) == (422, "invalid")
    return {each["field"]: each["problem"] for each in response.json()["error"]["faults"]}


def pages(program, path, limit, **query):
    after = 0
    while after is not None:
        page = program.read(path, limit=limit, after=after, **query).json()
        after = page["next"]
        yield page["items"]


def test_a_token_from_the_portal_works_until_it_is_revoked(site):
    browser = site.logged_in("beto")
    shown = text_of(browser.submit("/account/tokens/new", label="ERP", days="2"))
    [token] = (word for word in shown.split() if word.startswith("camara_"))
    program = site.visitor(Authorization=f"bearer {token}")
    [own] = (t for t in program.read("/account/tokens").json()["items"] if t["label"] == "ERP")
    assert token not in str(site.world.sql("SELECT * FROM answered_write, action"))
    browser.submit(f"/account/tokens/{own['token']}/revoke")
    refused = program.read("/portfolios")
    assert failure(refused) == (401, "unauthenticated")
    assert refused.headers["www-authenticate"] == "Bearer"


def test_pages_give_every_row_once_with_amounts_as_text(ana):
    found = list(pages(ana, f"{P}/statements", 3))
    assert list(map(len, found)) == [3, 1]
    assert sorted(row["net"] for page in found for row in page) == [
        "-1305000.00", "-439350.00", "1160000.00", "580000.00",
    ]  # fmt: skip
    assert list(map(len, pages(ana, f"{P}/statements", 2))) == [2, 2]
    assert ana.read(f"{P}/statements", after=9).json()["items"] == []
    for path in ("statements", "journal"):
        for wrong in ({"limit": 0}, {"limit": 1001}, {"after": -1}, {"after": 2**63}):
            assert failure(ana.read(f"{P}/{path}", **wrong)) == (422, "invalid")


@pytest.mark.parametrize("query", [{}, {"party": "G001"}])
def test_the_journal_is_paged_by_whole_entries(ana, query):
    [whole], found = pages(ana, f"{P}/journal", 1000, **query), []
    for page in pages(ana, f"{P}/journal", 1, **query):
        assert len({row["seq"] for row in page}) == 1
        found += page
    assert (found, len({row["seq"] for row in whole}) > 1) == (whole, True)


def test_a_write_is_done_once_for_its_key_even_when_sent_at_once(site, ana):
    path, table = "/inputs/upload", book.table(book.party("C001", email="new@party.example"))

    def upload(program, key="one-and-only", text=table):
        return program.write(path, key, {"files": ("parties.csv", text)}, again="true")

    def loaded():
        return len(ana.read("/inputs").json()["items"])

    before, twins = loaded(), [site.with_token("ana") for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        answers = [each.json() for each in pool.map(upload, twins)] + [upload(ana).json()]
    assert answers == [answers[0]] * 5
    assert (answers[0]["tables"][0]["changed"], loaded()) == (1, before + 1)
    assert failure(upload(ana, text=table.replace("new@", "other@"))) == (422, "key_reused")
    assert failure(ana.write(f"{P}/bank/opening", "one-and-only")) == (422, "key_reused")
    assert failure(upload(ana, "short")) == (422, "invalid")
    assert "Idempotency-Key" in ana.post(f"/api/v1{P}/bank/sync").json()["error"]["message"]
    assert loaded() == before + 1
    # Each user has keys of their own.
    assert upload(site.with_token("beto")).json()["tables"][0]["changed"] == 0


def test_a_failed_write_leaves_its_key_free_and_a_secret_is_told_once(site):
    boss, key = site.with_token("boss"), "adding-a-user"
    assert failure(boss.write("/users/new", key, name="1", role="auditor")) == (422, "invalid")
    first, again = (boss.write("/users/new", key, name="eva", role="auditor") for _ in range(2))
    assert ("secret" in first.json(), first.json()["warnings"]) == (True, [])
    assert "secret" not in again.json()
    assert "shown only the first time" in again.json()["warnings"][0]


def test_every_kind_of_error_has_the_one_format(site, ana):
    def raw(body):
        return ana.post(f"/api/v1{P}/runs/plan", content=body, headers={"Idempotency-Key": "k" * 8})

    assert failure(ana.read("/nowhere")) == (404, "not_found")
    assert failure(ana.read("/portfolios/SLP-9-2017/position")) == (404, "not_found")
    assert failure(ana.read(f"{P}/runs/99")) == (404, "not_found")
    assert failure(ana.delete("/api/v1/portfolios")) == (405, "wrong_method")
    assert failure(ana.read("/users")) == (403, "forbidden")
    assert failure(ana.write(f"{P}/close/2020-05")) == (409, "refused")
    assert failure(raw(b" " * (2**20 + 1))) == (413, "too_large")
    for body in (b"{", b"[]", b"\xff", b"[" * 100_000, b'{"on": "\\ud800"}', b'{"on": {}}'):
        assert failure(raw(body)) == (422, "invalid")


def test_floats_and_misspelt_fields_are_refused_by_name(ana):
    faults = fields_at_fault(ana.write(f"{P}/contracts/advance", contract=1, cel_price=300.1))
    assert faults == {
        "year": "This is required.",
        "cel_price": "Expected text, a whole number, true or false.",
        "capacity_price": "This is required.",
    }
    assert list(fields_at_fault(ana.write(f"{P}/runs/plan", onn="2020-02-25"))) == ["onn"]
    assert list(fields_at_fault(ana.write(f"{P}/runs/plan?on=2020-02-25"))) == ["on"]
    assert list(fields_at_fault(ana.read(f"{P}/statements", partie="G001"))) == ["partie"]


def test_a_faulty_upload_is_answered_by_row_and_stores_nothing(ana):
    before = ana.read("/inputs").json()
    good = book.table(book.party("G002", email="kept@party.example"))
    bad = "series,date,value\nFIX,2020-04-01,20\nFIX,2020-04-02,veinte\n"
    response = ana.write(
        "/inputs/upload", None, [("files", ("a.csv", good)), ("files", ("b", bad))]
    )
    assert failure(response) == (422, "invalid")
    [fault] = response.json()["error"]["faults"]
    assert (fault["file"], fault["row"], fault["value"]) == ("b", 3, "veinte")
    assert fields_at_fault(ana.write("/inputs/upload", files="x")) == {"files": "Expected a file."}
    assert ana.read("/inputs").json() == before


def test_a_run_needs_a_second_persons_code_and_is_void_once_it_changes(site, treasury, ana):
    beto = site.with_token("beto")

    def approve(program, run, **code):
        return program.write(f"{P}/runs/{run}/approve", **code)

    run = ana.write(f"{P}/runs/plan").json()["run"]
    assert failure(approve(ana, run, code=site.code("ana"))) == (409, "refused")
    assert list(fields_at_fault(approve(beto, run))) == ["code"]
    assert failure(approve(beto, run, code="1")) == (401, "unauthenticated")
    assert failure(ana.write(f"{P}/runs/{run}/send")) == (409, "refused")
    code = site.code("beto")
    assert approve(beto, run, code=code).json()["status"] == "approved"

    asked = ana.write("/parties/G002/accounts/promote").json()["request"]
    assert failure(beto.write(f"/approvals/{asked}/approve", code=code))[0] == 401
    beto.write(f"/approvals/{asked}/approve", code=site.code("beto")).raise_for_status()
    for void in (ana.write(f"{P}/runs/{run}/send", "sending-it") for _ in range(2)):
        assert (failure(void), "is void" in void.text) == ((409, "refused"), True)
    assert (ana.read(f"{P}/runs/{run}").json()["status"], treasury.paid()) == ("void", [])

    run = ana.write(f"{P}/runs/plan").json()["run"]
    approve(beto, run, code=site.code("beto"))
    for _ in range(2):
        ana.write(f"{P}/runs/{run}/send")
    assert treasury.paid() == [(G001, "1160000.00"), (G002, "580000.00")]
    assert ana.read(f"{P}/runs/{run}/orders").json()["items"][1]["clabe"] == BACKUP


def test_metrics_count_the_books_and_requests_by_route(site, ana):
    ana.read(f"{P}/statements")
    samples = [
        s for f in text_string_to_metric_families(ana.get("/metrics").text) for s in f.samples
    ]
    [(entries,)] = site.world.sql("SELECT count(*) FROM journal_entry")
    found = {each.name: (each.labels, each.value) for each in samples}
    assert found["camara_journal_entries"] == ({"portfolio": "SLP-1/2017"}, entries)
    assert "/api/v1/portfolios/{portfolio}/statements" in {s.labels.get("route") for s in samples}


def test_with_no_database_it_is_alive_but_not_ready_and_says_no_more(site, ana, monkeypatch):
    anyone = site.visitor()
    assert anyone.get("/ready").json() == {"status": "ready"}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with closing(Database(f"postgresql://u@127.0.0.1:{deaf.getsockname()[1]}/d")) as gone:
            here = replace(site.app.state.installation, database=gone)
            monkeypatch.setattr(site.app.state, "installation", here)
            assert [anyone.get(path).status_code for path in ("/health", "/ready")] == [200, 503]
            for response in (ana.read("/portfolios"), anyone.get("/login")):
                assert (response.status_code, "127.0.0.1" in response.text) == (503, False)
            assert failure(ana.get("/metrics")) == (503, "unavailable")
