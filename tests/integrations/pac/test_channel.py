import socket
from dataclasses import replace

import pytest

from camara.core.errors import SetupError, UnavailableError
from camara.integrations.pac import PacAccount, connect
from camara.sandbox.pac import finkok
from camara.sandbox.pac.wire import Reply


@pytest.fixture
def provider():
    return "finkok"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"url": ""}, "address is not valid"),
        ({"url": "http://pac.invalid"}, "must start with https://"),
        ({"url": "https://user:hunter2@pac.invalid"}, "no user name or password"),
        ({"password": ""}, "needs a user name and a password"),
        ({"password": "hunter2\n"}, "no control characters"),
        ({"attempts": 0}, "at least one attempt"),
    ],
)
def test_unfit_settings_are_refused_before_anything_is_sent(change, message):
    account = replace(PacAccount("https://pac.invalid", "user", "hunter2"), **change)
    with pytest.raises(SetupError, match=message) as caught, connect("finkok", account):
        pass
    assert "hunter2" not in str(caught.value)


def test_an_unknown_provider_is_named():
    account = PacAccount("https://pac.invalid", "user", "hunter2")
    with pytest.raises(SetupError, match="choose finkok or sw"), connect("other", account):
        pass


def test_loopback_is_reached_without_the_environments_proxy(account, sandbox, issuer, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for name in ("http_proxy", "all_proxy"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{deaf.getsockname()[1]}")
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        with connect("finkok", replace(account, url=f"{account.url}/")) as pac:
            assert pac.stamp(issuer.seal()) == sandbox.stamp(issuer.seal())


@pytest.mark.parametrize(("listens", "message"), [(True, "within 0.02 s"), (False, "connect")])
def test_a_server_that_is_silent_or_absent_is_given_up_on(issuer, waits, listens, message):
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listens:
            mute.listen()
        url = f"http://127.0.0.1:{mute.getsockname()[1]}"
        account = PacAccount(url, "user", "hunter2", 0.02 if listens else 5, 4, waits.append)
        with connect("finkok", account) as pac, pytest.raises(UnavailableError, match=message):
            pac.stamp(issuer.seal())
    assert waits == [1, 2, 4]


def test_a_redirect_is_reported_and_not_retried(pac, issuer, script):
    requests = script(finkok.stamp, Reply(307, "text/html", b""))
    with pytest.raises(SetupError, match="a redirect, which is not followed"):
        pac.stamp(issuer.seal())
    assert len(requests) == 1


def test_a_reply_over_the_limit_is_dropped(pac, issuer, script, monkeypatch):
    monkeypatch.setattr("camara.integrations.http.transport.MAX_REPLY_BYTES", 2**20)
    script(finkok.stamp, Reply(200, "text/xml", b" " * (2**20 + 1)))
    with pytest.raises(UnavailableError, match="larger than 1 MiB"):
        pac.stamp(issuer.seal())
