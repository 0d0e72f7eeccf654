"""A bank that hangs must not take the service with it."""

from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice
from threading import Event

from camara.app import exchange
from camara.db.database import MAX_CONNECTIONS
from camara.web import application
from tests.support.treasury import Treasury

REQUESTS, LET_IN = 45, 4


def test_requests_that_wait_on_a_hung_bank_are_turned_away_and_the_rest_served(site, monkeypatch):
    world, answers_again = Treasury(site.world).world, Event()
    site.refresh()
    site.add("ana", "treasury")
    program = site.with_token("ana")
    monkeypatch.setattr(exchange, "_exchange", lambda *_: answers_again.wait(120))
    with ThreadPoolExecutor(REQUESTS) as pool:
        asked = [
            pool.submit(program.write, "/portfolios/SLP-1-2017/bank/sync") for _ in range(REQUESTS)
        ]
        try:
            refused = [each.result() for each in islice(as_completed(asked), REQUESTS - LET_IN)]
            assert {(n.status_code, n.headers["retry-after"]) for n in refused} == {(503, "30")}
            assert [program.get(each).status_code for each in ("/health", "/ready")] == [200, 200]
            assert program.read("/portfolios").status_code == 200
            [(held,)] = world.sql(
                "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
            )
            assert held <= MAX_CONNECTIONS
        finally:
            answers_again.set()
    assert sum(each.result().status_code == 200 for each in asked) == LET_IN


def test_a_wait_for_a_lock_ends(site):
    site.add("ana", "treasury")
    program, database = site.with_token("ana"), site.world.database
    database.wait_at_most(1)
    with database.transaction() as tx:
        tx.run("LOCK TABLE input_file")
        answer = program.write(
            "/inputs/upload", None, [("files", ("a.csv", "serie,fecha,valor\n"))]
        )
    assert (answer.status_code, "Try again" in answer.text) == (503, True)


def test_only_health_is_answered_once_the_queue_is_full(site, monkeypatch):
    monkeypatch.setattr(application, "_WAITING", 0)
    visitor = site.visitor()
    assert [visitor.get(each).status_code for each in ("/health", "/ready", "/")] == [200, 503, 503]
