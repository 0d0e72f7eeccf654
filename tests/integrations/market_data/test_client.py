from datetime import date

import pytest

from camara.core.calendar import Span
from camara.core.errors import SetupError, UnavailableError
from camara.integrations.market_data import Service, fetch_prices
from tests.support.data_services import (
    CUT,
    DRIP_BODY,
    DRIP_HEADERS,
    DROP,
    FLOOD,
    HANG,
    Canned,
    Cenace,
    message,
)

DAY = Span(date(2017, 6, 1), date(2017, 6, 2))


@pytest.fixture
def fetched(cenace, waits):
    def fetch(url=cenace.url, **settings):
        service = Service(url, sleep=waits.append, **settings)
        return list(fetch_prices(service, "BCA", "MTR", ["07APD-230"], DAY))

    return fetch


def test_passing_failures_are_retried_after_longer_and_longer_waits(cenace, fetched, waits):
    cenace.script += [DROP, CUT, Canned(429), Canned(500), Canned(502), Canned(503)]
    (reply,) = fetched(attempts=7)
    assert b"512.30" in reply.content
    assert waits == [1, 2, 4, 8, 16, 30]


def test_the_last_failure_is_reported_when_the_attempts_run_out(cenace, fetched, waits):
    cenace.script += [DROP, DROP, DROP, Canned(503)]
    with pytest.raises(UnavailableError, match=r"status 503 \(4 attempts\)"):
        fetched()
    assert (len(cenace.requests), waits) == (4, [1, 2, 4])


def test_a_refusal_is_not_retried_and_is_quoted_briefly(cenace, fetched, waits):
    cenace.script.append(message("Nodo inválido. " * 1000))
    with pytest.raises(UnavailableError, match="Nodo inválido") as raised:
        fetched()
    assert len(str(raised.value)) < 500
    assert waits == []


def test_the_wait_that_a_service_asks_for_is_kept(cenace, fetched, waits):
    cenace.script.append(Canned(429, headers={"Retry-After": "45"}))
    assert (len(fetched()), waits) == (1, [45])


@pytest.mark.parametrize("slowness", [HANG, DRIP_HEADERS, DRIP_BODY])
def test_an_answer_that_never_ends_times_out_and_is_retried(cenace, fetched, waits, slowness):
    cenace.script += [slowness] * 2
    with pytest.raises(UnavailableError, match=r"within 0.05 s \(2 attempts\)"):
        fetched(timeout_seconds=0.05, attempts=2)
    assert waits == [1]


def test_an_oversized_answer_is_abandoned(cenace, fetched):
    cenace.script.append(FLOOD)
    with pytest.raises(UnavailableError, match="larger than 32 MiB"):
        fetched()


def test_a_redirect_is_not_followed(cenace, fetched):
    cenace.script.append(Canned(302, headers={"Location": f"{cenace.url}/otra"}))
    with pytest.raises(SetupError, match="a redirect"):
        fetched()
    assert len(cenace.requests) == 1


def test_a_loopback_address_bypasses_the_proxy(fetched, monkeypatch):
    with Cenace() as proxy:
        for name in ("http_proxy", "all_proxy"):
            monkeypatch.setenv(name, proxy.url.removesuffix(proxy.base))
        monkeypatch.setenv("no_proxy", "")
        assert len(fetched()) == 1
    assert proxy.requests == []


def test_an_address_may_end_in_a_slash(cenace, fetched):
    assert len(fetched(f"{cenace.url}/")) == 1


@pytest.mark.parametrize("form", ["", "sin-esquema", "x{url}", "{url}?token=abc", "{url}#a"])
def test_a_malformed_address_is_a_fault_of_the_settings(cenace, fetched, form):
    with pytest.raises(SetupError, match="the service's address"):
        fetched(form.format(url=cenace.url))


def test_a_service_needs_an_attempt(fetched):
    with pytest.raises(SetupError, match="at least one attempt"):
        fetched(attempts=0)
