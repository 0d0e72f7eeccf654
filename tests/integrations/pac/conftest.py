import pytest

from camara.integrations.pac import PacAccount, connect
from camara.sandbox.authority import Authority
from camara.sandbox.pac import serve
from camara.sandbox.pac import server as sandbox_server
from tests.sandbox.pac.issuer import Issuer


@pytest.fixture(scope="session")
def issuer(tmp_path_factory):
    return Issuer(Authority(tmp_path_factory.mktemp("authority")))


@pytest.fixture
def sandbox(issuer, tmp_path):
    return issuer.new_pac(tmp_path / "pac")


@pytest.fixture
def waits():
    return []


@pytest.fixture
def account(sandbox, waits):
    with serve(sandbox) as url:
        yield PacAccount(url, sandbox.username, sandbox.password, sleep=waits.append)


@pytest.fixture(params=["finkok", "sw"])
def provider(request):
    return request.param


@pytest.fixture
def pac(provider, account):
    with connect(provider, account) as connected:
        yield connected


@pytest.fixture
def script(monkeypatch):
    """Has one of the sandbox's operations give these replies first. Returns the requests."""

    def play(operation, *replies):
        waiting, seen = list(replies), []

        def answer(pac, request):
            seen.append(request)
            return waiting.pop(0) if waiting else operation(pac, request)

        routes = {
            route: (answer if handler is operation else handler, faults)
            for route, (handler, faults) in sandbox_server._ROUTES.items()
        }
        monkeypatch.setattr(sandbox_server, "_ROUTES", routes)
        return seen

    return play
